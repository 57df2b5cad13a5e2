"""The default test on many pairs of columns at once."""

import itertools
import math
from typing import Any, Literal

import pandas as pd

from hsictest._findings.shapes import NO_SHAPE, describe
from hsictest._inference.adjustment import read_method
from hsictest._limits import check_test_count
from hsictest._procedures.screening.candidates import (
    Candidate,
    group_names,
    positions_of,
    read_candidate,
    read_target,
    target_columns,
)
from hsictest._procedures.screening.preparation import prepare, read_screen_settings
from hsictest._procedures.screening.rounds import screen
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._report.words.claims import NOT_SIGNIFICANT
from hsictest._tables.table import require_table
from hsictest._typing import Seed
from hsictest._warnings import overhear_warnings


def hsic_screen(
    data: Any,
    y: Any,
    x: Any = None,
    *,
    given: Any = None,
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
    y : column name, list of names, or values
        The side that every test shares. Values are an array, Series or table with the rows of `data`.
    x : list of column names, optional
        The columns to test, one at a time. By default all but `y`, `given`, `strata` and `clusters`.
    given : column name, list of names, or array_like, optional
        Covariates to allow for in every test, as `hsic_conditional_test` does.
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
        ``pvalue``, ``pvalue_adjusted``, ``reject``, ``nobs``, ``note`` and ``pattern``, the shape seen in a
        significant row. Its ``attrs`` hold ``seed``, ``alpha`` and ``n_resamples``.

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
    with overhear_warnings() as of_input:
        table = require_table(data)
        y_columns, y_labels = target_columns(table, y)
        target = read_target(y_columns)
    positions = positions_of(table, x, "x", [*y_labels, *group_names(table, strata, clusters, given)])
    check_test_count(len(positions))
    candidates = [read_candidate(table, position) for position in positions]
    if not candidates:
        raise ValueError("There is no column to test against y. Give the table, or x, at least one more.")
    sides, tests = [*candidates, target], [(k, len(candidates)) for k in range(len(candidates))]
    settings = read_screen_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress)
    with overhear_warnings() as of_design:
        workload = prepare(
            table, sides, settings, strata=strata, clusters=clusters, missing=missing, given=given
        )
    return _ranked_table(sides, tests, workload, adjust, n_resamples is None, executor, of_input + of_design)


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
    with overhear_warnings() as of_input:
        table = require_table(data)
    positions = positions_of(table, columns, "columns", group_names(table, strata, clusters))
    check_test_count(math.comb(len(positions), 2))
    candidates = [read_candidate(table, position) for position in positions]
    if len(candidates) < 2:
        raise ValueError(f"Pairwise tests need at least two columns, not {len(candidates)}. Pass more.")
    tests = list(itertools.combinations(range(len(candidates)), 2))
    settings = read_screen_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress)
    with overhear_warnings() as of_design:
        workload = prepare(
            table, candidates, settings, strata=strata, clusters=clusters, missing=missing, has_target=False
        )
    of_all = of_input + of_design
    return _ranked_table(candidates, tests, workload, adjust, n_resamples is None, executor, of_all)


def _ranked_table(
    sides: list[Candidate],
    tests: list[Test],
    workload: Workload,
    adjust: str | None,
    choose_resamples: bool,
    executor: Any,
    of_all: list[Warning],
) -> pd.DataFrame:
    """`of_all` are the warnings that concern every row."""
    method = read_method(adjust)
    frame = screen(sides, tests, workload, method, choose_resamples=choose_resamples, executor=executor)
    frame["note"] = [" ".join([note, *map(str, of_all)]).strip() for note in frame["note"]]
    rows = zip(tests, frame["reject"], frame["pvalue"].notna(), frame["pattern"], strict=True)
    frame["pattern"] = [
        _pattern(workload, test, seen) if is_found else NOT_SIGNIFICANT if is_tested else "not tested"
        for test, is_found, is_tested, seen in rows
    ]
    return frame.sort_values(["pvalue", "effect_size"], ascending=[True, False], ignore_index=True)


def _pattern(workload: Workload, test: Test, seen: object) -> str:
    if workload.needs_regression:
        return seen if isinstance(seen, str) else NO_SHAPE
    dataset = workload.dataset(test)
    return describe(dataset.x.columns, dataset.y.columns, dataset.design.cells)
