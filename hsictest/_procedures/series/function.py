"""Are two time series related, at any of these lags?"""

from collections.abc import Sequence
from typing import Any, Literal

from hsictest import _validation as check
from hsictest._data.timed import TimedSample
from hsictest._diagnostics.series import FEWEST_PAIRS
from hsictest._inference.settings import read_settings
from hsictest._language import argument, in_language
from hsictest._limits import check_series_size
from hsictest._problems.solve import solve
from hsictest._procedures.doubts import keeps_warnings
from hsictest._procedures.series.filtered import filtered_problem
from hsictest._procedures.series.preparation import prepare
from hsictest._procedures.series.shifted import shift_problem
from hsictest._readers.timed import read_lags, read_periods, read_timed
from hsictest._report.result import TestResult, result_of
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._typing import Seed


@keeps_warnings
def hsic_series_test(
    data: Any = None,
    x: Any = None,
    y: Any = None,
    *,
    lags: Any = 0,
    period: float | Sequence[float] | None = None,
    given: Any = None,
    time: Any = None,
    null: Literal["filtered", "shift"] = "filtered",
    n_resamples: int = 999,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    early_stop: bool = False,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> TestResult:
    """Test whether two time series are related in any way, with one p-value for a search over lags.

    By default, each series loses what its own past, a trend and the seasons predict. What is left of the
    later one is tested against the earlier one for trends, curves, fine patterns and dependence in the
    extremes. That level is approximate. The test checks what the filters left, and a rejection that a shared
    cycle, shared memory or a few dates could explain comes with a caution. A series that leads another need
    not cause it.

    Parameters
    ----------
    data, x, y
        As in `hsic_indep_test`.
    lags : int or list of int
        A number stands for all lags from 0 to it; a list names them. At lag 2, x is paired with the y of two
        steps later, so x leads. At a negative lag, y leads. R's ``ccf`` has the opposite sign.
    period : number or list of numbers, optional
        The steps in each cycle of seasons, such as ``(24, 168)`` for hours. By default all that the dates
        imply and the length allows: the day, the week and the year, in local time. A further cycle that
        both series clearly show is taken out too, unless ``period=1``, which takes out none.
    given : column name, list of names, or array_like, optional
        Columns known in advance, such as a holiday flag or a price rise, which are taken out of both series.
    time : column name or array_like, optional
        Evenly spaced dates or numbers, by which the rows are sorted. By default an index of dates or periods,
        or else the order of the rows. Gaps are allowed.
    null : {"filtered", "shift"}
        ``"shift"`` is the truncated time-shift test, for one lag. It fits nothing and has less power, but its
        level is guaranteed if y is stationary.
    n_resamples : int
        The number of resamples; for ``"shift"``, the most shifts.
    missing : {"drop", "raise"}
        What to do with missing values. A dropped one leaves a gap, and never shifts the lags.
    alpha, early_stop, rng, n_jobs, progress, executor
        As in `hsic_indep_test`.

    Returns
    -------
    TestResult
        With the strongest ``lag``, and ``lag_frame()``.

    Notes
    -----
    The default test is hsictest's own. It prewhitens each series by its own past, as Haugh (1976) does for
    cross-correlations. It then compares kernel features of the innovations, and flips the signs of blocks of
    their products. ``null="shift"`` is the test of Yuan and Shou (2024), on a distance correlation of ranks.

    References
    ----------
    Haugh, L. D. (1976). Checking the independence of two covariance-stationary time series: a univariate
    residual cross-correlation approach. *Journal of the American Statistical Association*, 71(354), 378–385.

    Yuan, A. E. and Shou, W. (2024). A rigorous and versatile statistical test for correlations between
    stationary time series. *PLOS Biology*, 22(8), e3002758.

    Examples
    --------
    Sales follow visits after two steps:

    >>> import numpy as np
    >>> from hsictest import hsic_series_test
    >>> steps, noise = np.random.default_rng(0).normal(size=(2, 200))
    >>> table = {"visits": steps.cumsum(), "sales": (np.roll(steps, 2) + noise).cumsum()}
    >>> result = hsic_series_test(table, "visits", "sales", lags=range(-4, 5), rng=0)
    >>> result.reject, result.lag
    (True, 2)
    """
    settings = read_settings(n_resamples, alpha, early_stop, rng, n_jobs, progress, executor)
    check.one_of("null", null, ("filtered", "shift"))
    periods = read_periods(period)
    timed = read_timed(data, x, y, time, given, missing)
    searched = read_lags(lags, timed.length)
    if null == "filtered":
        n_x = len(timed.x.columns)
        n_y = len(timed.y.columns)
        check_series_size(len(searched), n_x * n_y, timed.length, n_x + n_y)
    _check_overlap(timed, searched)
    with showing(settings.progress), one_blas_thread():
        if null == "filtered":
            problem = filtered_problem(prepare(timed, searched, periods), searched, settings)
        else:
            _check_can_shift(timed, searched, periods)
            problem = shift_problem(timed, searched[0], settings)
        return result_of(solve(problem, settings))


def _check_can_shift(timed: TimedSample, lags: list[int], periods: list[float] | None) -> None:
    shift = argument("null", "shift")
    filtered = argument("null", "filtered")
    if len(lags) > 1:
        longest = max(lags, key=abs)
        one_lag = in_language(python=f"lags=[{longest}]", r=f"lags = list({longest})")
        raise ValueError(
            f"{shift} tests one lag, not {len(lags)}. Name it in a list, as in {one_lag}, or search them all "
            f"with {filtered}."
        )
    if periods not in (None, [1]):
        raise ValueError(f"{shift} takes no seasons out. Leave period out, or use {filtered}.")
    if timed.given:
        raise ValueError(f"{shift} takes nothing out. Leave given out, or use {filtered}.")


def _check_overlap(timed: TimedSample, lags: list[int]) -> None:
    for lag in sorted(lags, key=abs):
        pairs = len(timed.pairs_at(lag)[0])
        if pairs < FEWEST_PAIRS:
            remedy = "shorter lags, or a longer series" if lag else "a longer series"
            raise ValueError(
                f"At lag {lag} the series have {pairs} pairs of values, and the test needs {FEWEST_PAIRS}. "
                f"Use {remedy}."
            )
