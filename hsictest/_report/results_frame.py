"""Several results as one table."""

from collections.abc import Hashable, Iterable, Mapping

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
    index = None
    if isinstance(results, TestResult):
        items = [results]
    elif isinstance(results, pd.Series):
        index, items = results.index, list(results)
    elif isinstance(results, Mapping):
        index, items = pd.Index(list(results)), list(results.values())
    else:
        items = list(results) if isinstance(results, Iterable) else [results]
    for item in items:
        if not isinstance(item, TestResult):
            raise TypeError(
                f"results must hold the results of hsictest's tests, not a {type(item).__name__}."
            )
    rows = [
        [_joined(item.x_names), _joined(item.y_names), *(getattr(item, name) for name in SCALAR_MEMBERS)]
        for item in items
    ]
    frame = pd.DataFrame(rows, index=index, columns=["x", "y", *SCALAR_MEMBERS])
    return frame.assign(note=[wording.note(finding_of(item)) for item in items])


def _joined(names: tuple[Hashable, ...]) -> Hashable:
    return names[0] if len(names) == 1 else ", ".join(map(str, names))
