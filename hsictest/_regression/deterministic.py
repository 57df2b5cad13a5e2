"""The deterministic terms of a series: its trend, its cycles and any given columns, as regressors."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.cycles import Cycle
from hsictest._data.ranks import places_in
from hsictest._regression.candidates import OPTIONAL_PENALTY, CandidateRegressors
from hsictest._regression.curves import coordinate, polynomials
from hsictest._regression.span import Groups, Span
from hsictest._typing import Array

# A curve in time costs more than a lag, as any wandering series seems to follow one.
_CURVE_PENALTY = 1.0
_HIGHEST_TIME_DEGREE = 8
_TIMES_A_DEGREE = 15
_MOST_LAGS = 24
_TIMES_A_LAG = 8
# With fewer cycles, the seasons' means leave a value so like minus its predecessor that the fit is spurious.
_CYCLES_FOR_SEASONAL_LAG = 8
# The weights that a season's running means give to all but its latest value.
_SEASONAL_MEMORIES = (0.0, 0.6, 0.85)
# Of a smooth cycle's harmonics, so many are always taken out, and up to so many where they help.
_REQUIRED_HARMONICS = 3
_MOST_HARMONICS = 16
# A given number has a curve of this degree.
_GIVEN_DEGREE = 4
# A given column enters at so many lags in any case, and at up to so many where they help.
_REQUIRED_GIVEN_LAGS = 2
_MOST_GIVEN_LAGS = 8
# After a longer gap, the latest value says too little, and the series starts afresh.
_LONGEST_BRIDGED = 5


@dataclass(frozen=True, eq=False)
class DeterministicTerms:
    """The cycles and the given columns have an entry for every place on the grid of times."""

    #: Where on that grid this series has values.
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
    def required_columns(self) -> list[int]:
        """The columns that every fit has, in each set of candidates below."""
        return list(range(self._required.n_columns))

    @cached_property
    def required_span(self) -> Span:
        return self._required.span(self.required_columns)

    @cached_property
    def with_linear_trend(self) -> CandidateRegressors:
        """The required columns, and the further harmonics and given lags that a fit may choose."""
        optional = [self._harmonics(cycle)[2 * _required_harmonics(cycle) :] for cycle in self._other_cycles]
        further_lags = range(_REQUIRED_GIVEN_LAGS, _MOST_GIVEN_LAGS)
        optional += [self.lagged(rows[0], further_lags) for rows in self._given_rows]
        candidates = self._required
        for rows in optional:
            if len(rows):
                candidates = candidates.extended(rows, entry_penalty=OPTIONAL_PENALTY)
        return candidates

    @cached_property
    def with_curved_trend(self) -> CandidateRegressors:
        degree = max(2, min(_HIGHEST_TIME_DEGREE, len(self.places) // _TIMES_A_DEGREE))
        return self.with_linear_trend.extended(self._polynomials(degree)[1:], column_penalty=_CURVE_PENALTY)

    def lagged(self, values: Array, lags: Sequence[int], before_start: float = 0.0) -> Array:
        """Return a row for each lag. In a gap, the latest value before it stands."""
        earlier_places = self.places - np.array(lags)[:, None]
        rows = np.searchsorted(self.places, earlier_places, side="right")
        return np.append(before_start, values)[rows]

    def with_lags(
        self, candidates: CandidateRegressors, values: Array, before_start: float = 0.0
    ) -> CandidateRegressors:
        """Offer the latest values, and those of the same season in earlier cycles, which follow its drift."""
        nobs = len(values)
        residual_df = nobs - self.required_span.rank
        n_lags = max(1, min(_MOST_LAGS, round(5 * math.log10(nobs)), residual_df // _TIMES_A_LAG))
        candidates = candidates.extended(self.lagged(values, range(1, n_lags + 1), before_start))
        length = np.ptp(self.places) + 1
        for cycle in self.cycles:
            if cycle.seasons is None or length < _CYCLES_FOR_SEASONAL_LAG * cycle.steps:
                continue
            for means in _seasonal_means(values, cycle.seasons[self.places]):
                candidates = candidates.extended(self.lagged(means, range(4)), entry_penalty=OPTIONAL_PENALTY)
        return candidates

    @cached_property
    def _required(self) -> CandidateRegressors:
        rows = [*self._polynomials(1), *self._gap_indicators()]
        for cycle in self._other_cycles:
            rows.extend(self._harmonics(cycle)[: 2 * _required_harmonics(cycle)])
        for of_column in self._given_rows:
            for row in of_column:
                rows.extend(self.lagged(row, range(_REQUIRED_GIVEN_LAGS), before_start=row[0]))
        return CandidateRegressors(Groups(self.seasons)).extended(np.array(rows))

    @property
    def _other_cycles(self) -> list[Cycle]:
        main = self.main_cycle
        return [cycle for cycle in self.cycles if main is None or not main.repeats(cycle)]

    def _gap_indicators(self) -> Iterator[Array]:
        """After a gap a value is harder to predict, and that is so in both series if they share the gap."""
        follows_gap = np.append(False, np.diff(self.places) > 1)
        follows_short_gap = follows_gap & self.has_past
        if follows_short_gap.any():
            yield follows_short_gap.astype(float)
        if not self.has_past[1:].all():
            yield (~self.has_past).astype(float)

    def _harmonics(self, cycle: Cycle) -> Array:
        """Return a cosine and a sine for each harmonic."""
        count = min(_MOST_HARMONICS, int(cycle.steps / 2))
        angles = 2 * np.pi * np.arange(1, count + 1)[:, None] * cycle.phases[self.places]
        # The shift keeps a wave of two steps from being 0 throughout, but for rounding error.
        return np.stack([np.cos(angles + 1), np.sin(angles + 1)], axis=1).reshape(2 * count, -1)

    @cached_property
    def _given_rows(self) -> list[Array]:
        return [_regressors_of(column, self.places) for column in self.given]

    def _polynomials(self, degree: int) -> Array:
        times = 2 * (self.places - self.places[0]) / np.ptp(self.places) - 1
        return polynomials(times, degree).copy()


def running_mean(values: Array, memory: float) -> Array:
    """Return the exponentially weighted mean of the earlier values along the last axis, starting from 0."""
    from scipy.signal import lfilter

    return lfilter([0, 1 - memory], [1, -memory], values)


def _required_harmonics(cycle: Cycle) -> int:
    return _REQUIRED_HARMONICS if cycle.seasons is None else _MOST_HARMONICS


def _regressors_of(column: Column, places: Array) -> Array:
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
