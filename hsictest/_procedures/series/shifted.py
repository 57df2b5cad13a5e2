"""The truncated time-shift test of two series at one lag."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.side import Side
from hsictest._data.timed import Series, TimedSample
from hsictest._diagnostics.series import too_few_shifts, trend_in_y
from hsictest._findings.finding import Details, Member
from hsictest._findings.lags import LagTests
from hsictest._findings.patterns import pattern
from hsictest._findings.scales import Scale
from hsictest._findings.tested_data import UnfilteredData
from hsictest._findings.words import Words
from hsictest._inference.corrections.truncated import truncated
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._language import argument
from hsictest._nulls.shifts import TimeShifts
from hsictest._problems.problem import Problem, Question, Resampling
from hsictest._problems.two_sides import constant_side
from hsictest._procedures.series.words import NOT_A_CAUSE, Filters, words_for_series
from hsictest._statistics.windows import WindowCorrelation
from hsictest._warnings import Caution

METHOD = "Truncated time-shift test, distance correlation on ranks"
# The least radius that allows a p-value of 0.05, and the fewest times in the stretch that is compared.
_LEAST_RADIUS = 19
_SHORTEST_WINDOW = 20


def shift_problem(timed: TimedSample, lag: int, settings: Settings) -> Problem:
    first = max(timed.x.places[0] + lag, timed.y.places[0])
    last = min(timed.x.places[-1] + lag, timed.y.places[-1])
    length = int(last - first + 1)
    needed = 2 * _LEAST_RADIUS + _SHORTEST_WINDOW
    if length < needed:
        raise ValueError(
            f"At lag {lag} the series overlap for {max(0, length)} times, and the time-shift test needs "
            f"{needed}. Use a longer series, or {argument('null', 'filtered')}."
        )
    widest = max(_LEAST_RADIUS, length // 4)
    radius = min(widest, max(1, settings.n_resamples // 2))
    stretch = _on_grid(timed.x, first - lag + radius, length - 2 * radius)
    statistic = WindowCorrelation(stretch, _on_grid(timed.y, first, length))
    null = TimeShifts(radius)
    too_few = too_few_shifts(radius, widest, settings.n_resamples, settings.alpha)
    inference = _EveryShift(statistic, null, null.observed, truncated)
    return Problem(METHOD, inference, _Shifted(timed, lag, too_few))


@dataclass(frozen=True)
class _EveryShift(Resampling):
    def outcome(self, settings: Settings) -> Outcome:
        return super().outcome(replace(settings, n_resamples=self.null.count))


class _Shifted(Question):
    def __init__(self, timed: TimedSample, lag: int, too_few_shifts: Caution | None) -> None:
        self.sample = timed.complete
        self.timed = timed
        self.lag = lag
        self.too_few_shifts = too_few_shifts

    def member(self, position: int) -> Member:
        x = _distance_scale(self.sample.x)
        y = _distance_scale(self.sample.y)
        return Member(x, y, 1.0, pattern(x, y, self.sample))

    def effect_size(self, outcome: Outcome) -> float:
        return float(outcome.statistics[0])

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        yield self.too_few_shifts
        if outcome.pvalue <= alpha:
            yield trend_in_y(self.timed.y)
        yield constant_side(self.sample)

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        x_rows, y_rows = self.timed.pairs_at(self.lag)
        x = self.timed.x.take(x_rows).columns
        y = self.timed.y.take(y_rows).columns
        advice = f"For series, use {argument('null', 'filtered')}."
        return Details(
            data=UnfilteredData(x, y, Cells.of_all_rows(len(x_rows))),
            without_columns=f"This test did not look at single columns. {advice}",
            lags=LagTests(
                lags=np.array([self.lag]),
                nobs=np.array([len(x_rows)]),
                effect_sizes=outcome.statistics,
                pvalues=np.array([outcome.pvalue]),
                strongest=self.lag,
            ),
        )

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        words = words_for_series(self.timed, details)
        no_cycle = Filters().in_brief
        measure = (
            "The statistic and effect size are a squared distance correlation, which slow series inflate."
        )
        return replace(
            words,
            preparation=no_cycle,
            statistic_name="squared distance correlation",
            statistic_label="Statistic",
            facts=(*words.facts, ("Filtered out", f"nothing, and so {no_cycle}")),
            notes=(measure,),
            notes_if_rejected=(NOT_A_CAUSE,),
            is_of_numbers=False,
        )


def _distance_scale(side: Side) -> Scale:
    return Scale(None, 1.0 if side.numeric_positions else None, is_distance=True)


def _on_grid(series: Series, first: int, length: int) -> list[Column]:
    """Return the columns at so many times from the first, with NaN in the gaps."""
    inside = (series.places >= first) & (series.places < first + length)
    columns = [replace(column, values=np.full(length, np.nan)) for column in series.columns]
    for column, own in zip(columns, series.columns, strict=True):
        column.values[series.places[inside] - first] = own.values[inside]
    return columns
