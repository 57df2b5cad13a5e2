"""The default test on many pairs of columns at once."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from hsictest import _validation as check
from hsictest._data.arguments import check_aligned, grouping, selected_labels
from hsictest._data.columns import read_column
from hsictest._data.layout import Layout, read_layout
from hsictest._data.tables import RawColumn, Table, require_table
from hsictest._inference.adjustment import read_method
from hsictest._inference.settings import read_settings
from hsictest._limits import check_test_count
from hsictest._procedures.screening.rounds import Candidate, read_candidate, screen
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._typing import Seed


def hsic_screen(
    data: Any,
    y: Any,
    x: Any = None,
    *,
    adjust: str | None = "fdr_bh",
    n_resamples: int | None = None,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    strata: Any = None,
    clusters: Any = None,
    early_stop: bool = True,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> pd.DataFrame:
    """Test each of many columns against y, as `hsic_indep_test` would, and adjust for their number.

    A column that cannot be tested gets a row with a note, and stays out of the adjustment.

    Parameters
    ----------
    data : DataFrame or other table
        As in `hsic_indep_test`.
    y : column name or list of names
        The side that every test shares.
    x : list of column names, optional
        The columns to test, one at a time. By default all but `y`, `strata` and `clusters`.
    adjust : str or None
        Any method of `statsmodels.stats.multitest.multipletests`, such as ``"holm"``, or None.
    n_resamples : int, optional
        The most permutations for one test. By default, enough for a lone discovery to pass the adjustment;
        a test that has passed may then end early, with a note that its p-value is an upper bound.
    alpha : float
        The false discovery rate or family-wise error rate to hold, according to `adjust`.
    missing : {"drop", "raise"}
        Missing rows are dropped test by test.
    strata, clusters, rng, n_jobs, progress
        As in `hsic_indep_test`.
    early_stop : bool
        Whether to stop resampling a test once its outcome is clear. Every p-value stays valid.
    executor : distributed.Client or concurrent.futures.Executor, optional
        Run there in place of local threads, with the same result.

    Returns
    -------
    pandas.DataFrame
        Most significant first, ties broken by effect size: ``x``, ``y``, ``statistic``, ``effect_size``,
        ``pvalue``, ``pvalue_adjusted``, ``reject``, ``nobs`` and ``note``. Its ``attrs`` hold ``seed``,
        ``alpha`` and ``n_resamples``.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from hsictest import hsic_screen
    >>> table = pd.DataFrame(np.random.default_rng(0).normal(size=(100, 4)), columns=list("abcd"))
    >>> table["y"] = table["c"] ** 2
    >>> found = hsic_screen(table, "y", rng=0)
    >>> found.loc[found["reject"], "x"].tolist()
    ['c']
    """
    table = require_table(data)
    y_labels = selected_labels(table, y, "y")
    if not y_labels:
        raise ValueError("y has no columns. Give it at least one.")
    target = Candidate(
        y_labels[0] if len(y_labels) == 1 else tuple(y_labels),
        [read_column(table.column(k)) for k in y_labels],
        [],
    )
    groups = grouping(table, strata, "strata"), grouping(table, clusters, "clusters")
    positions = _positions(table, x, "x", [*y_labels, *_names(table, strata, clusters)])
    check_test_count(len(positions))
    candidates = [read_candidate(table, position) for position in positions]
    if not candidates:
        raise ValueError("There is no column to test against y. Give the table, or x, at least one more.")
    tests = [(k, len(candidates)) for k in range(len(candidates))]
    options = n_resamples, alpha, early_stop, rng, n_jobs, progress
    return _run(table, [*candidates, target], tests, groups, adjust, missing, executor, options)


def hsic_pairwise(
    data: Any,
    columns: Any = None,
    *,
    adjust: str | None = "fdr_bh",
    n_resamples: int | None = None,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    strata: Any = None,
    clusters: Any = None,
    early_stop: bool = True,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> pd.DataFrame:
    """Test every pair of columns, as `hsic_indep_test` would, and adjust for the number of pairs.

    Parameters
    ----------
    data : DataFrame or other table
        As in `hsic_indep_test`.
    columns : list of column names, optional
        By default all but `strata` and `clusters`.
    adjust, n_resamples, alpha, missing, strata, clusters, early_stop, rng, n_jobs, progress, executor
        As in `hsic_screen`.

    Returns
    -------
    pandas.DataFrame
        One row for each pair, laid out as by `hsic_screen`.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import hsic_pairwise
    >>> a, b = np.random.default_rng(0).normal(size=(2, 100))
    >>> found = hsic_pairwise({"a": a, "b": b, "c": np.abs(a)}, rng=0)
    >>> found.loc[found["reject"], ["x", "y"]].values.tolist()
    [['a', 'c']]
    """
    table = require_table(data)
    groups = grouping(table, strata, "strata"), grouping(table, clusters, "clusters")
    positions = _positions(table, columns, "columns", _names(table, strata, clusters))
    check_test_count(math.comb(len(positions), 2))
    candidates = [read_candidate(table, position) for position in positions]
    if len(candidates) < 2:
        raise ValueError(f"Pairwise tests need at least two columns, not {len(candidates)}. Pass more.")
    tests = list(itertools.combinations(range(len(candidates)), 2))
    options = n_resamples, alpha, early_stop, rng, n_jobs, progress
    return _run(table, candidates, tests, groups, adjust, missing, executor, options)


def _names(table: Table, *groupings: Any) -> list[Any]:
    """Return the table's columns that serve as strata or clusters."""
    named = (groups for groups in groupings if groups is not None)
    return [
        column.name for groups in named for column in grouping(table, groups, "") if table.has(column.name)
    ]


def _positions(table: Table, selection: Any, argument: str, left_out: Sequence[Any]) -> list[int]:
    if selection is None:
        return [k for k, label in enumerate(table.labels) if label not in left_out]
    return [table.position(label) for label in selected_labels(table, selection, argument)]


def _run(
    table: Table, candidates: list[Candidate], tests: list[Test],
    groups: tuple[list[RawColumn], list[RawColumn]], adjust: str | None, missing: str, executor: Any,
    options: tuple[Any, ...],
) -> pd.DataFrame:  # fmt: skip
    n_resamples, *others = options
    settings, method = read_settings(1 if n_resamples is None else n_resamples, *others), read_method(adjust)
    used = [table.column(column.name) for candidate in candidates for column in candidate.columns]
    if used:
        check_aligned([*used, *groups[0], *groups[1]])
    workload = Workload(
        [candidate.columns for candidate in candidates],
        read_layout(used, *groups) if used else Layout(0),
        check.one_of("missing", missing, ("drop", "raise")),
        settings,
    )
    return screen(
        candidates, tests, workload, method, choose_resamples=n_resamples is None, executor=executor
    )
