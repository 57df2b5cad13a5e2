"""Before the filters: leave out the times that say nothing new, and settle which cycles to take out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._checks.fills import filled_times
from hsictest._data.cycles import Cycle, choose_cycles
from hsictest._data.timed import Series, TimedSample
from hsictest._diagnostics.series import FEWEST_PAIRS, mostly_filled
from hsictest._procedures.series.words import Filters
from hsictest._regression.seasons import with_found_cycles
from hsictest._typing import Array
from hsictest._warnings import Caution

# A given column that has one value at this share of the times marks events with its other values.
_ORDINARY_SHARE = 0.9


@dataclass(frozen=True)
class Prepared:
    timed: TimedSample
    cycles: list[Cycle]
    filters: Filters
    cautions: list[Caution]


def prepare(original: TimedSample, lags: Sequence[int], periods: Sequence[float] | None) -> Prepared:
    timed = _without_events(original, lags)
    n_events = len(original.observed) - len(timed.observed)

    in_x = _fills(timed.x)
    in_y = _fills(timed.y)
    cautions = []
    n_filled = 0
    if len(np.intersect1d(in_x, in_y)):
        measured = _without(timed, in_x, in_y)
        if 2 * len(measured.observed) >= len(timed.observed) and _can_be_tested(measured, lags):
            n_filled = len(timed.observed) - len(measured.observed)
            timed = measured
        else:
            cautions.append(mostly_filled(len(in_x) / len(timed.x.places), len(in_y) / len(timed.y.places)))

    cycles = choose_cycles(timed.timeline, periods, original.observed)
    if periods != [1] and not cautions:
        cycles = with_found_cycles(timed, cycles)
    given = tuple(column.name for column in timed.given)
    filters = Filters(cycles, timed.timeline.step, given, n_events, n_filled)
    return Prepared(timed, cycles, filters, cautions)


def _without_events(timed: TimedSample, lags: Sequence[int]) -> TimedSample:
    """No two holidays are alike, so each gets an effect of its own, which is the same as leaving it out."""
    events = _events(timed)
    if not len(events):
        return timed
    ordinary = _without(timed, events, events)
    return ordinary if _can_be_tested(ordinary, lags) else timed


def _events(timed: TimedSample) -> Array:
    places = timed.observed
    is_event = np.zeros(len(places), dtype=bool)
    for column in timed.given:
        values, counts = np.unique(column.values[places], return_counts=True)
        if counts.max() >= _ORDINARY_SHARE * len(places):
            is_event |= column.values[places] != values[counts.argmax()]
    return places[is_event]


def _fills(series: Series) -> Array:
    is_filled = np.any([filled_times(column) for column in series.columns], axis=0)
    return series.places[is_filled]


def _without(timed: TimedSample, in_x: Array, in_y: Array) -> TimedSample:
    x = timed.x.take(~np.isin(timed.x.places, in_x))
    y = timed.y.take(~np.isin(timed.y.places, in_y))
    return replace(timed, x=x, y=y)


def _can_be_tested(timed: TimedSample, lags: Sequence[int]) -> bool:
    return all(len(timed.pairs_at(lag)[0]) >= FEWEST_PAIRS for lag in lags)
