"""Take out of a series what its own past, a trend and the seasons predict, which keeps it independent."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.adjustment import DETERMINED, is_taken_as_it_is, leading_features
from hsictest._regression.clock import Clock, running_mean
from hsictest._regression.dictionary import Span
from hsictest._regression.selection import Selection
from hsictest._regression.ties import first_smallest, with_ties_restored
from hsictest._typing import Array

# Akaike's price for a lag.
_LAG_PRICE = 2.0
#: The weight that a running mean gives to all but its latest value.
MEMORY = 0.9
_MEMORIES = 0.9, 0.7, 0.97
# A logarithm's zero lies below the least value by one of these shares of that value's distance from the
# median. The column's own zero is of no use, as it moves from Celsius to Fahrenheit.
_LOG_OFFSETS = 2.0, 0.5, 0.12, 0.03, 0.004


class _Transformed(NamedTuple):
    values: Array
    #: The mean logarithm of the transform's slope, which puts its likelihood on the scale of the data.
    log_slope: float


class _Autoregression(NamedTuple):
    residuals: Array
    #: The share of the variance that they keep.
    unexplained: float
    #: Akaike's criterion, for one row.
    criterion: float


def surprises(column: Column, clock: Clock) -> Column:
    """Return the residuals of an autoregression, each over the running mean of the earlier ones' sizes.

    A column with few values is returned as it is, and one that the fit determines as 0.
    """
    if is_taken_as_it_is(column):
        return column
    plain, *others = _transforms(column.values)
    likeliest = others[first_smallest([_rough_criterion(each, clock) for each in others])]
    fits = [_autoregression(each, clock) for each in (plain, likeliest)]
    if any(fit.unexplained < DETERMINED**2 for fit in fits):
        return Column(column.name, np.zeros(len(column.values)))
    residuals = fits[first_smallest([fit.criterion for fit in fits])].residuals
    sizes = np.abs(residuals)
    typical = max(float(np.median(sizes)), 0.01 * float(sizes.mean()))
    scaled = residuals / (running_mean(sizes - typical, MEMORY) + 1.1 * typical)
    return Column(column.name, with_ties_restored(scaled / scaled.std(), 1.0))


def own_past(columns: Sequence[Column], of_surprises: Sequence[Column], clock: Clock) -> Span:
    """Return what the past still predicts of the surprises' features, such as calm and wild spells."""
    # Beside a curve in time, running means of the residuals of one would give away the future.
    dictionary = clock.curved if any(map(is_taken_as_it_is, columns)) else clock.straight
    responses = []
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
    return dictionary.span(Selection(dictionary, np.concatenate(responses), clock.always).search())


def departures(rows: Array) -> Array:
    """Return each value less the running mean of the earlier ones, which cannot wander as a series can."""
    return rows - rows[:, :1] - running_mean(rows - rows[:, :1], MEMORY)


def rough_residuals(values: Array, clock: Clock) -> Array:
    """Return the residuals of a quick autoregression of order 3."""
    detrended = clock.fixed.residuals(values)
    lags = clock.earlier(detrended, [1, 2, 3], detrended[0])
    coefficients = np.linalg.lstsq(lags @ lags.T, lags @ detrended, rcond=1e-8)[0]
    return np.where(clock.has_past, detrended - coefficients @ lags, 0.0)


def _transforms(values: Array) -> Iterator[_Transformed]:
    """Yield the values as they are, with their tails pulled in, and as logarithms."""
    values = values / np.abs(values).max()
    centred = values - np.median(values)
    centred /= np.abs(centred).mean()
    yield _Transformed(centred, 0.0)
    scale = 2 * float(np.median(np.abs(centred)))
    yield _Transformed(np.arcsinh(centred / scale), -float(np.log(np.hypot(scale, centred)).mean()))
    for offset in _LOG_OFFSETS:
        logarithms = np.log(centred - (1 + offset) * centred.min())
        yield _Transformed(logarithms - logarithms.mean(), -float(logarithms.mean()))


def _rough_criterion(transformed: _Transformed, clock: Clock) -> float:
    variance = float(np.mean(rough_residuals(transformed.values, clock) ** 2))
    return 0.5 * math.log(variance + DETERMINED**2) - transformed.log_slope


def _autoregression(transformed: _Transformed, clock: Clock) -> _Autoregression:
    values = transformed.values
    detrended = clock.fixed.residuals(values)
    dictionary = clock.with_lags(clock.curved, detrended, detrended[0])
    first_lag = len(clock.curved.products)
    chosen = Selection(dictionary, values[None], [*clock.always, first_lag]).search(_LAG_PRICE)
    residuals = np.where(clock.has_past, dictionary.span(chosen).residuals(values), 0.0)
    variance = float(np.mean(residuals[clock.has_past] ** 2))
    criterion = 0.5 * math.log(variance + 1e-300) + len(chosen) / len(values) - transformed.log_slope
    return _Autoregression(residuals, variance / values.var(), criterion)
