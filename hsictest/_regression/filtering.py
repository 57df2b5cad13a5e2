"""Take out of a series what its own past, a trend and the seasons predict, which keeps it independent."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.deterministic import DeterministicTerms, running_mean
from hsictest._regression.responses import DETERMINED, is_discrete, leading_features
from hsictest._regression.selection import Selection
from hsictest._regression.span import Span
from hsictest._regression.ties import first_smallest, with_ties_restored
from hsictest._typing import Array

# Akaike's penalty for a lag.
_LAG_PENALTY = 2.0
# The weight that a running mean gives to all but its latest value.
_MEMORY = 0.9
# The same, for the running means that a fit may choose from.
_MEMORIES = (0.9, 0.7, 0.97)
# A logarithm's zero lies below the least value by one of these shares of that value's distance from the
# median. The column's own zero is of no use, as it moves from Celsius to Fahrenheit.
_LOG_OFFSETS = (2.0, 0.5, 0.12, 0.03, 0.004)


class _Transformed(NamedTuple):
    values: Array
    #: The mean logarithm of the transform's slope, which puts its likelihood on the scale of the data.
    log_jacobian: float


class _Autoregression(NamedTuple):
    residuals: Array
    #: The share of the variance that they keep.
    unexplained: float
    #: Akaike's criterion, for one row.
    criterion: float


def innovations(column: Column, terms: DeterministicTerms) -> Column:
    """Return the residuals of an autoregression, each over the running mean of the earlier ones' sizes.

    A discrete column is returned as it is, and one that the fit determines as 0.
    """
    if is_discrete(column):
        return column
    plain, *others = _transforms(column.values)
    likeliest = others[first_smallest([_rough_criterion(each, terms) for each in others])]
    fits = [_autoregression(plain, terms), _autoregression(likeliest, terms)]
    if any(fit.unexplained < DETERMINED**2 for fit in fits):
        return Column(column.name, np.zeros(len(column.values)))
    residuals = fits[first_smallest([fit.criterion for fit in fits])].residuals
    sizes = np.abs(residuals)
    typical = max(float(np.median(sizes)), 0.01 * float(sizes.mean()))
    volatility = running_mean(sizes - typical, _MEMORY) + 1.1 * typical
    scaled = residuals / volatility
    return Column(column.name, with_ties_restored(scaled / scaled.std(), 1.0))


def own_past(columns: Sequence[Column], of_innovations: Sequence[Column], terms: DeterministicTerms) -> Span:
    """Return what the past still predicts of the innovations' features, such as calm and wild spells."""
    # Beside a curve in time, running means of the residuals of one would give away the future.
    has_discrete = any(is_discrete(column) for column in columns)
    candidates = terms.with_curved_trend if has_discrete else terms.with_linear_trend
    responses = []
    for column, innovation in zip(columns, of_innovations, strict=True):
        if np.ptp(innovation.values) == 0:
            continue
        features = leading_features(innovation)[:3]
        responses.append(features)
        for row in features[:2]:
            candidates = terms.with_lags(candidates, terms.required_span.residuals(row))
            candidates = candidates.extended(np.array([running_mean(row, memory) for memory in _MEMORIES]))
        previous_levels = [terms.lagged(row, [1])[0] for row in leading_features(column)[:3]]
        candidates = candidates.extended(np.array(previous_levels))
    if not responses:
        return terms.required_span
    chosen = Selection(candidates, np.concatenate(responses), terms.required_columns).search()
    return candidates.span(chosen)


def departures(rows: Array) -> Array:
    """Return each value less the running mean of the earlier ones, which cannot wander as a series can."""
    from_start = rows - rows[:, :1]
    return from_start - running_mean(from_start, _MEMORY)


def rough_residuals(values: Array, terms: DeterministicTerms) -> Array:
    """Return the residuals of a quick autoregression of order 3."""
    detrended = terms.required_span.residuals(values)
    lags = terms.lagged(detrended, [1, 2, 3], before_start=detrended[0])
    coefficients = np.linalg.lstsq(lags @ lags.T, lags @ detrended, rcond=1e-8)[0]
    return np.where(terms.has_past, detrended - coefficients @ lags, 0.0)


def _transforms(values: Array) -> Iterator[_Transformed]:
    """Yield the values as they are, asinh-transformed, and as logarithms."""
    values = values / np.abs(values).max()
    centred = values - np.median(values)
    centred /= np.abs(centred).mean()
    yield _Transformed(centred, 0.0)
    scale = 2 * float(np.median(np.abs(centred)))
    yield _Transformed(np.arcsinh(centred / scale), -float(np.log(np.hypot(scale, centred)).mean()))
    for offset in _LOG_OFFSETS:
        logarithms = np.log(centred - (1 + offset) * centred.min())
        yield _Transformed(logarithms - logarithms.mean(), -float(logarithms.mean()))


def _rough_criterion(transformed: _Transformed, terms: DeterministicTerms) -> float:
    variance = float(np.mean(rough_residuals(transformed.values, terms) ** 2))
    return 0.5 * math.log(variance + DETERMINED**2) - transformed.log_jacobian


def _autoregression(transformed: _Transformed, terms: DeterministicTerms) -> _Autoregression:
    values = transformed.values
    detrended = terms.required_span.residuals(values)
    candidates = terms.with_lags(terms.with_curved_trend, detrended, before_start=detrended[0])
    first_lag = terms.with_curved_trend.n_columns
    chosen = Selection(candidates, values[None], [*terms.required_columns, first_lag]).search(_LAG_PENALTY)
    residuals = np.where(terms.has_past, candidates.span(chosen).residuals(values), 0.0)
    variance = float(np.mean(residuals[terms.has_past] ** 2))
    criterion = 0.5 * math.log(variance + 1e-300) + len(chosen) / len(values) - transformed.log_jacobian
    return _Autoregression(residuals, variance / values.var(), criterion)
