"""What is known of a series in advance: its trend, its cycles and any given columns, as regressors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.cycles import Cycle
from hsictest._data.ranks import places_in
from hsictest._regression.curves import coordinate, polynomials
from hsictest._regression.dictionary import Dictionary, Groups, Span
from hsictest._typing import Array

# A curve in time costs more than a lag, as any wandering series seems to follow one.
_CURVE_PRICE = 1.0
_MOST_LAGS, _TIME_DEGREE = 24, 8
# With fewer cycles, the seasons' means leave a value so like minus its predecessor that the fit is spurious.
_CYCLES_FOR_SEASONAL_LAG = 8
# The weights that a season's running means give to all but its latest value.
_SEASONAL_MEMORIES = 0.0, 0.6, 0.85
# Of a smooth cycle's harmonics, so many are always taken out, and up to so many where they help.
_FIXED_HARMONICS, _MOST_HARMONICS = 3, 16
# A given number has a curve of this degree, at so many lags in any case, and up to so many where they help.
_GIVEN_DEGREE, _FIXED_GIVEN_LAGS, _MOST_GIVEN_LAGS = 4, 2, 8
# After a longer gap, the latest value says too little, and the series starts afresh.
_LONGEST_BRIDGED = 5


@dataclass(frozen=True, eq=False)
class Clock:
    """The times of one series. The cycles and the given columns have an entry for every place on the grid."""

    places: Array
    #: The shortest first.
    cycles: Sequence[Cycle] = ()
    given: Sequence[Column] = ()

    @cached_property
    def main_cycle(self) -> Cycle | None:
        """The cycle whose seasons each get a mean. It holds any shorter ones that it repeats."""
        main = None
        for cycle in self.cycles:
            if cycle.seasons is not None and (main is None or cycle.repeats(main)):
                main = cycle
        return main

    @cached_property
    def seasons(self) -> Array:
        if self.main_cycle is None or self.main_cycle.seasons is None:
            return np.zeros(len(self.places), dtype=np.intp)
        return np.unique(self.main_cycle.seasons[self.places], return_inverse=True)[1]

    @cached_property
    def has_past(self) -> Array:
        return np.append(False, np.diff(self.places) <= _LONGEST_BRIDGED + 1)

    @property
    def always(self) -> list[int]:
        """The columns that every fit has, in each of the dictionaries below."""
        return list(range(len(self._required.products)))

    @cached_property
    def fixed(self) -> Span:
        """What every fit takes out."""
        return self._required.span(self.always)

    @cached_property
    def straight(self) -> Dictionary:
        """That, and the further harmonics and lags that a fit may choose."""
        dictionary = self._required
        for cycle in self._other_cycles:
            dictionary = _extended(dictionary, self._harmonics(cycle)[2 * _fixed_harmonics(cycle) :])
        for rows in self._given_rows:
            dictionary = _extended(
                dictionary, self.earlier(rows[0], range(_FIXED_GIVEN_LAGS, _MOST_GIVEN_LAGS))
            )
        return dictionary

    @cached_property
    def curved(self) -> Dictionary:
        degree = max(2, min(_TIME_DEGREE, len(self.places) // 15))
        return self.straight.extended(self._polynomials(degree)[1:], column_price=_CURVE_PRICE)

    def earlier(self, values: Array, lags: Sequence[int], before_start: float = 0.0) -> Array:
        """Return a row for each lag. In a gap, the latest value before it stands."""
        rows = np.searchsorted(self.places, self.places - np.array(lags)[:, None], side="right")
        return np.append(before_start, values)[rows]

    def with_lags(self, dictionary: Dictionary, values: Array, before_start: float = 0.0) -> Dictionary:
        """Offer the latest values, and those of the same season in earlier cycles, which follow its drift."""
        nobs = len(values)
        most = max(1, min(_MOST_LAGS, round(5 * math.log10(nobs)), (nobs - self.fixed.rank) // 8))
        dictionary = dictionary.extended(self.earlier(values, range(1, most + 1), before_start))
        for cycle in self.cycles:
            if cycle.seasons is None or np.ptp(self.places) + 1 < _CYCLES_FOR_SEASONAL_LAG * cycle.steps:
                continue
            for means in _seasonal_means(values, cycle.seasons[self.places]):
                dictionary = dictionary.extended(self.earlier(means, range(4)), entry_price=2.0)
        return dictionary

    @cached_property
    def _required(self) -> Dictionary:
        rows = [*self._polynomials(1), *self._gap_marks()]
        for cycle in self._other_cycles:
            rows += list(self._harmonics(cycle)[: 2 * _fixed_harmonics(cycle)])
        for row in (row for curve in self._given_rows for row in curve):
            rows += list(self.earlier(row, range(_FIXED_GIVEN_LAGS), row[0]))
        return Dictionary(Groups(self.seasons)).extended(np.array(rows))

    @property
    def _other_cycles(self) -> list[Cycle]:
        main = self.main_cycle
        return [cycle for cycle in self.cycles if main is None or not main.repeats(cycle)]

    def _gap_marks(self) -> Iterator[Array]:
        """After a gap a value is harder to predict, and that is so in both series if they share the gap."""
        follows_gap = np.append(False, np.diff(self.places) > 1)
        if (follows_gap & self.has_past).any():
            yield (follows_gap & self.has_past).astype(float)
        if not self.has_past[1:].all():
            yield (~self.has_past).astype(float)

    def _harmonics(self, cycle: Cycle) -> Array:
        count = min(_MOST_HARMONICS, int(cycle.steps / 2))
        angles = 2 * np.pi * np.arange(1, count + 1)[:, None] * cycle.phases[self.places]
        # The shift keeps a wave of two steps from being 0 throughout, but for rounding error.
        return np.stack([np.cos(angles + 1), np.sin(angles + 1)], axis=1).reshape(2 * count, -1)

    @cached_property
    def _given_rows(self) -> list[Array]:
        return [_given_rows(column, self.places) for column in self.given]

    def _polynomials(self, degree: int) -> Array:
        return polynomials(2 * (self.places - self.places[0]) / np.ptp(self.places) - 1, degree).copy()


def _fixed_harmonics(cycle: Cycle) -> int:
    return _FIXED_HARMONICS if cycle.seasons is None else _MOST_HARMONICS


def _extended(dictionary: Dictionary, rows: Array) -> Dictionary:
    return dictionary.extended(rows, entry_price=2.0) if len(rows) else dictionary


def _given_rows(column: Column, places: Array) -> Array:
    """Return a number's line and curve, or a label's indicators."""
    values = column.values[places]
    levels = np.unique(values)
    if len(levels) == 1:
        return np.zeros((1, len(places)))
    if not column.is_numeric or len(levels) <= _GIVEN_DEGREE + 1:
        return np.equal.outer(levels[1:], values).astype(float)
    line = (values - np.median(values)) / np.ptp(values)
    return np.vstack([line, polynomials(coordinate(line), _GIVEN_DEGREE)[1:]])


def _seasonal_means(values: Array, seasons: Array) -> Iterator[Array]:
    """Yield exponentially weighted means of the earlier values in each time's own season."""
    turns = places_in(seasons)
    by_season = np.zeros((seasons.max() + 1, turns.max() + 1))
    by_season[seasons, turns] = values
    for memory in _SEASONAL_MEMORIES:
        yield running_mean(by_season, memory)[seasons, turns]


def running_mean(values: Array, memory: float) -> Array:
    """Return the exponentially weighted mean of the earlier values along the last axis, starting from 0."""
    from scipy.signal import lfilter

    return lfilter([0, 1 - memory], [1, -memory], values)
