"""The truncated time-shift test of two series at one lag."""

from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._data.timed import Series, TimedSample
from hsictest._diagnostics.series import too_few_shifts, trend_in_y
from hsictest._inference.corrections.truncated import Truncated
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members, blank_members
from hsictest._nulls.shifts import TimeShifts
from hsictest._procedures.results import build_result
from hsictest._report.lags import LagTests
from hsictest._report.result import TestResult
from hsictest._report.unfiltered import UnfilteredData
from hsictest._statistics.windows import WindowCorrelation

METHOD = "Truncated time-shift test, distance correlation on ranks"
# The least radius that allows a p-value of 0.05, and the fewest times in the stretch that is compared.
_LEAST_RADIUS, _SHORTEST_WINDOW = 19, 20


def shift_test(timed: TimedSample, lag: int, settings: Settings) -> TestResult:
    x, y = timed.x, timed.y
    first, last = max(x.places[0] + lag, y.places[0]), min(x.places[-1] + lag, y.places[-1])
    length = int(last - first + 1)
    if length < (needed := 2 * _LEAST_RADIUS + _SHORTEST_WINDOW):
        raise ValueError(
            f"At lag {lag} the series overlap for {max(0, length)} times, and the time-shift test needs "
            f'{needed}. Use a longer series, or null="filtered".'
        )
    widest = max(_LEAST_RADIUS, length // 4)
    radius = min(widest, max(1, settings.n_resamples // 2))
    stretch = _on_grid(x, first - lag + radius, length - 2 * radius)
    statistic, null = WindowCorrelation(stretch, _on_grid(y, first, length)), TimeShifts(radius)
    every_shift = replace(settings, n_resamples=null.count)
    [outcome] = run(statistic, null, lambda resampler, _: Truncated(resampler), [null.observed], every_shift)

    rows = timed.pairs_at(lag)
    data = UnfilteredData(x.take(rows[0]).columns, y.take(rows[1]).columns, Layout(len(rows[0])))
    cautions = [too_few_shifts(radius, widest, settings.n_resamples, settings.alpha)]
    if outcome.pvalue <= settings.alpha:
        cautions.append(trend_in_y(y))
    result = build_result(
        timed.complete, _described(timed), outcome, outcome.statistics, [each for each in cautions if each],
        METHOD, settings, data=data, effect=float(outcome.statistics[0]),
    )  # fmt: skip
    critical = outcome.reference.critical_values
    tests = LagTests(
        np.array([lag]), np.array([len(rows[0])]), outcome.statistics, np.array([outcome.pvalue]),
        outcome.statistics / np.where(critical > 0, critical, np.inf), lag, timed.timeline.step, filters=None,
    )  # fmt: skip
    return replace(result, _lags=tests, _columns=None)


def _on_grid(series: Series, first: int, length: int) -> list[Column]:
    inside = (series.places >= first) & (series.places < first + length)
    columns = [replace(column, values=np.full(length, np.nan)) for column in series.columns]
    for column, own in zip(columns, series.columns, strict=True):
        column.values[series.places[inside] - first] = own.values[inside]
    return columns


def _described(timed: TimedSample) -> Members:
    """The one member, for the report alone: its kernel on y is made anew for each window."""
    blank = blank_members(timed.complete.nobs)
    x, y = (
        [replace(blank.x[0], multiple=1.0 if side.numeric_positions else None, is_distance=True)]
        for side in (timed.complete.x, timed.complete.y)
    )
    return replace(blank, x=x, y=y)
