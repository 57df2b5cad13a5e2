"""The default test on many pairs of columns at once."""

import itertools
import math
from typing import Any, Literal

import pandas as pd

from hsictest._findings.shapes import NO_SHAPE, describe
from hsictest._inference.adjustment import read_method
from hsictest._language import in_language
from hsictest._limits import check_test_count
from hsictest._procedures.screening.candidates import (
    group_names,
    positions_of,
    read_candidate,
    read_target,
    target_columns,
)
from hsictest._procedures.screening.preparation import prepare, read_screen_settings
from hsictest._procedures.screening.screen import screen
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._readers.weights import Survey, selections_of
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
    freq_weights: Any = None,
    survey: Survey | None = None,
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
        The columns to test, one at a time. By default all that no other argument names.
    given : column name, list of names, or array_like, optional
        Covariates to allow for in every test, as `hsic_conditional_test` does.
    adjust : str or None
        Any method of `statsmodels.stats.multitest.multipletests`, such as ``"holm"``, or None.
    n_resamples : int, optional
        The most permutations for one test. By default, enough for a lone discovery to pass the adjustment.
        A p-value is then measured down to 0.001, and below that only as far as the decision needs.
    alpha : float
        The false discovery rate or family-wise error rate to hold, according to `adjust`.
    missing : {"drop", "raise"}
        Missing rows are dropped test by test.
    strata, clusters, freq_weights, survey, rng, n_jobs, progress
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

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing. *Journal of the Royal Statistical Society, Series B*, 57(1), 289–300.

    Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. *Biometrika*, 78(2), 301–304.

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
    groupings = [strata, clusters, *selections_of(freq_weights, survey)]
    with overhear_warnings() as input_warnings:
        table = require_table(data, named_by=None if x is None else [x, y, given, *groupings])
        y_columns, y_labels = target_columns(table, y)
        target = read_target(y_columns)
    left_out = [*y_labels, *group_names(table, given, *groupings)]
    positions = positions_of(table, x, "x", left_out)
    check_test_count(len(positions))
    candidates = [read_candidate(table, position) for position in positions]
    if not candidates:
        raise ValueError("There is no column to test against y. Give the table, or x, at least one more.")
    sides = [*candidates, target]
    tests = [(k, len(candidates)) for k in range(len(candidates))]

    settings = read_screen_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress)
    with overhear_warnings() as design_warnings:
        workload = prepare(
            table,
            sides,
            settings,
            strata=strata,
            clusters=clusters,
            freq_weights=freq_weights,
            survey=survey,
            missing=missing,
            given=given,
        )
    method = read_method(adjust)
    frame = screen(sides, tests, workload, method, choose_resamples=n_resamples is None, executor=executor)
    return _described_and_ranked(frame, tests, workload, input_warnings + design_warnings)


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
    freq_weights: Any = None,
    survey: Survey | None = None,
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
        By default all that no other argument names.
    strata, clusters, freq_weights, survey
        As in `hsic_indep_test`.
    adjust, n_resamples, alpha, missing, early_stop, rng, n_jobs, progress, executor
        As in `hsic_screen`.

    Returns
    -------
    pandas.DataFrame
        One row for each pair, laid out as by `hsic_screen`.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical and powerful
    approach to multiple testing. *Journal of the Royal Statistical Society, Series B*, 57(1), 289–300.

    Besag, J. and Clifford, P. (1991). Sequential Monte Carlo p-values. *Biometrika*, 78(2), 301–304.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import hsic_pairwise
    >>> a, b = np.random.default_rng(0).normal(size=(2, 100))
    >>> found = hsic_pairwise({"a": a, "b": b, "c": np.abs(a)}, rng=0)
    >>> found.loc[found["reject"], ["x", "y"]].values.tolist()
    [['a', 'c']]
    """
    groupings = [strata, clusters, *selections_of(freq_weights, survey)]
    with overhear_warnings() as input_warnings:
        table = require_table(data, named_by=None if columns is None else [columns, *groupings])
    positions = positions_of(table, columns, "columns", group_names(table, *groupings))
    check_test_count(math.comb(len(positions), 2))
    sides = [read_candidate(table, position) for position in positions]
    _require_two_columns(len(sides))
    tests = list(itertools.combinations(range(len(sides)), 2))

    settings = read_screen_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress)
    with overhear_warnings() as design_warnings:
        workload = prepare(
            table,
            sides,
            settings,
            strata=strata,
            clusters=clusters,
            freq_weights=freq_weights,
            survey=survey,
            missing=missing,
            has_target=False,
        )
    method = read_method(adjust)
    frame = screen(sides, tests, workload, method, choose_resamples=n_resamples is None, executor=executor)
    return _described_and_ranked(frame, tests, workload, input_warnings + design_warnings)


def _require_two_columns(count: int) -> None:
    if count >= 2:
        return
    advice = "Pass more."
    if count == 1:
        advice = in_language(python=advice, r='Pass more, all in one argument: c("a", "b") or ~ a + b.')
    raise ValueError(f"Pairwise tests need at least two columns, not {count}. {advice}")


def _described_and_ranked(
    frame: pd.DataFrame, tests: list[Test], workload: Workload, shared_warnings: list[Warning]
) -> pd.DataFrame:
    """Add each row's pattern and the warnings that concern every row, and put the most significant first."""
    frame["note"] = [" ".join([note, *map(str, shared_warnings)]).strip() for note in frame["note"]]
    rows = zip(tests, frame.itertuples(), strict=True)
    frame["pattern"] = [_pattern(workload, test, row) for test, row in rows]
    return frame.sort_values(["pvalue", "effect_size"], ascending=[True, False], ignore_index=True)


def _pattern(workload: Workload, test: Test, row: Any) -> str:
    if math.isnan(row.pvalue):
        return "not tested"
    if not row.reject:
        return NOT_SIGNIFICANT
    if isinstance(row.pattern, str):
        return row.pattern
    if workload.needs_regression:
        return NO_SHAPE
    dataset = workload.dataset(test)
    return describe(dataset.x.columns, dataset.y.columns, dataset.design.cells)
