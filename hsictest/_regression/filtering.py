"""Take out of a series what its own past, a trend and the seasons predict, which keeps it independent."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.adjustment import DETERMINED, is_taken_as_it_is, leading_features
from hsictest._regression.curves import polynomials
from hsictest._regression.dictionary import Dictionary, Groups, Span
from hsictest._regression.selection import Selection
from hsictest._regression.ties import with_ties_restored
from hsictest._typing import Array

# Akaike's price for a lag. A curve in time costs more, as any wandering series seems to follow one.
_LAG_PRICE, _CURVE_PRICE = 2.0, 1.0
#: The weight that a running mean gives to all but its latest value.
MEMORY = 0.9
_MEMORIES = 0.9, 0.7, 0.97
_MOST_LAGS, _TIME_DEGREE = 24, 8
# With fewer cycles, the seasons' means leave a value so like minus its predecessor that the fit is spurious.
_CYCLES_FOR_SEASONAL_LAG = 8


@dataclass(frozen=True, eq=False)
class Clock:
    """The times of one series."""

    places: Array
    period: int

    @cached_property
    def straight(self) -> Dictionary:
        """Each season's mean, and a straight line."""
        seasons = np.unique(self.places % self.period, return_inverse=True)[1]
        return Dictionary(Groups(seasons)).extended(self._polynomials(1))

    @cached_property
    def curved(self) -> Dictionary:
        degree = max(2, min(_TIME_DEGREE, len(self.places) // 15))
        return self.straight.extended(self._polynomials(degree)[1:], column_price=_CURVE_PRICE)

    @cached_property
    def fixed(self) -> Span:
        """What every fit takes out."""
        return self.straight.span([0])

    def _polynomials(self, degree: int) -> Array:
        return polynomials(2 * (self.places - self.places[0]) / np.ptp(self.places) - 1, degree).copy()

    def earlier(self, values: Array, lags: Sequence[int], before_start: float = 0.0) -> Array:
        """Return a row for each lag. In a gap, the latest value before it stands."""
        rows = np.searchsorted(self.places, self.places - np.array(lags)[:, None], side="right")
        return np.append(before_start, values)[rows]

    def with_lags(self, dictionary: Dictionary, values: Array, before_start: float = 0.0) -> Dictionary:
        nobs = len(values)
        most = max(1, min(_MOST_LAGS, round(5 * math.log10(nobs)), (nobs - self.period) // 8))
        dictionary = dictionary.extended(self.earlier(values, range(1, most + 1), before_start))
        if self.period > 1 and nobs >= _CYCLES_FOR_SEASONAL_LAG * self.period:
            seasonal = self.earlier(values, [self.period, self.period + 1], before_start)
            dictionary = dictionary.extended(seasonal, entry_price=2.0)
        return dictionary


def surprises(column: Column, clock: Clock) -> Column:
    """Return the residuals of an autoregression, each over the running mean of the earlier ones' sizes.

    A column with few values is returned as it is, and one that the fit determines as 0.
    """
    if is_taken_as_it_is(column):
        return column
    fits = [(*_autoregression(values, clock), log_slope) for values, log_slope in _transforms(column.values)]
    if any(left < DETERMINED**2 for _, left, _, _ in fits):
        return Column(column.name, np.zeros(len(column.values)))
    residuals = min(fits, key=lambda fit: fit[2] - fit[3])[0]
    sizes = np.abs(residuals)
    typical = float(np.median(sizes)) or float(sizes.mean())
    scaled = residuals / (running_mean(sizes - typical, MEMORY) + 1.1 * typical)
    return Column(column.name, with_ties_restored(scaled / scaled.std(), 1.0))


def own_past(columns: Sequence[Column], of_surprises: Sequence[Column], clock: Clock) -> Span:
    """Return what the past still predicts of the surprises' features, such as calm and wild spells."""
    # Beside a curve in time, running means of the residuals of one would give away the future.
    dictionary, responses = clock.curved if any(map(is_taken_as_it_is, columns)) else clock.straight, []
    for column, surprise in zip(columns, of_surprises, strict=True):
        if np.ptp(surprise.values) == 0:
            continue
        responses.append(features := leading_features(surprise)[:3])
        for row in features[:2]:
            dictionary = clock.with_lags(dictionary, clock.fixed.residuals(row))
            dictionary = dictionary.extended(np.array([running_mean(row, memory) for memory in _MEMORIES]))
        levels = [clock.earlier(row, [1])[0] for row in leading_features(column)[:3]]
        dictionary = dictionary.extended(np.array(levels))
    if not responses:
        return clock.fixed
    return dictionary.span(Selection(dictionary, np.concatenate(responses), [0]).search())


def running_mean(values: Array, memory: float) -> Array:
    """Return the exponentially weighted mean of the earlier values along the last axis, starting from 0."""
    from scipy.signal import lfilter

    return lfilter([0, 1 - memory], [1, -memory], values)


def departures(rows: Array) -> Array:
    """Return each value less the running mean of the earlier ones, which cannot wander as a series can."""
    return rows - rows[:, :1] - running_mean(rows - rows[:, :1], MEMORY)


def _transforms(values: Array) -> Iterator[tuple[Array, float]]:
    """Yield the values as they are, with tails pulled in, and as logarithms; each with its mean log slope."""
    values = values / np.abs(values).max()
    centred = values - np.median(values)
    scale = np.abs(centred).mean()
    yield centred / scale, -math.log(scale)
    scale = 2 * float(np.median(np.abs(centred)))
    yield np.arcsinh(centred / scale), -float(np.log(np.hypot(scale, centred)).mean())
    if values.min() > 0:
        yield np.log(values), -float(np.log(values).mean())


def _autoregression(values: Array, clock: Clock) -> tuple[Array, float, float]:
    """Return the residuals, the share of the variance that they keep, and Akaike's criterion for one row."""
    detrended = clock.fixed.residuals(values)
    dictionary = clock.with_lags(clock.curved, detrended, detrended[0])
    first_lag = len(clock.curved.products)
    chosen = Selection(dictionary, values[None], [0, first_lag]).search(_LAG_PRICE)
    residuals = dictionary.span(chosen).residuals(values)
    # The first value has no past, and was fitted by itself.
    residuals[0], variance = 0.0, float(np.mean(residuals[1:] ** 2))
    return residuals, variance / values.var(), 0.5 * math.log(variance + 1e-300) + len(chosen) / len(values)
