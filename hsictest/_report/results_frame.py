"""Several results as one table."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import pandas as pd

from hsictest._report.result import SCALAR_MEMBERS, TestResult, finding_of
from hsictest._report.words import wording


def results_frame(results: Iterable[TestResult] | Mapping[Hashable, TestResult] | TestResult) -> pd.DataFrame:
    """Lay out results as a table, with one row for each.

    ``pd.DataFrame(results)`` would keep only each result's statistic and p-value.

    Parameters
    ----------
    results : list, dict or Series of TestResult
        The keys of a dict, or the index of a Series, become the index.

    Returns
    -------
    pandas.DataFrame
        ``x`` and ``y`` (the column names, joined by commas), ``statistic``, ``pvalue``, ``reject``,
        ``alpha``, ``effect_size``, ``nobs``, ``nobs_dropped``, ``nobs_fixed``, ``method``,
        ``n_resamples``, ``seed`` and ``note``, which holds the result's ``cautions``.

    Examples
    --------
    One test for each group:

    >>> import numpy as np
    >>> import pandas as pd
    >>> from hsictest import hsic_indep_test, results_frame
    >>> df = pd.DataFrame({"site": ["a", "b"] * 30, "x": np.arange(60), "y": np.arange(60) ** 2})
    >>> by_site = results_frame(df.groupby("site")[["x", "y"]].apply(hsic_indep_test, "x", "y", rng=0))
    >>> by_site["pvalue"].to_dict()
    {'a': 0.001, 'b': 0.001}
    """
    items, index = read_results(results)
    frame = pd.DataFrame([_row(item) for item in items], index=index, columns=["x", "y", *SCALAR_MEMBERS])
    frame["note"] = [wording.note(finding_of(item)) for item in items]
    return frame


def read_results(results: Any) -> tuple[list[TestResult], pd.Index | None]:
    """Return the results, and any labels that they came with."""
    items, index = _items_and_index(results)
    for item in items:
        if not isinstance(item, TestResult):
            raise TypeError(
                f"results must hold the results of hsictest's tests, not a {type(item).__name__}."
            )
    return items, index


def _items_and_index(results: Any) -> tuple[list[Any], pd.Index | None]:
    if isinstance(results, pd.Series):
        return list(results), results.index
    if isinstance(results, Mapping):
        return list(results.values()), pd.Index(list(results))
    # A result is iterable too, as its statistic and p-value.
    if isinstance(results, Iterable) and not isinstance(results, TestResult):
        return list(results), None
    return [results], None


def _row(result: TestResult) -> list[Any]:
    scalars = [getattr(result, name) for name in SCALAR_MEMBERS]
    return [_joined(result.x_names), _joined(result.y_names), *scalars]


def _joined(names: tuple[Hashable, ...]) -> Hashable:
    return names[0] if len(names) == 1 else ", ".join(map(str, names))
