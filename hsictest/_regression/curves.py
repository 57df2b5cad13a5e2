"""Polynomials that can follow any smooth function of one number, and the scales that they are built on."""

import math
from collections.abc import Callable

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._regression.ties import first_largest
from hsictest._typing import Array

_QUANTILES = (np.arange(41) + 0.5) / 41
# A logarithm must be clearly more symmetric to be worth its steep end.
_LOG_PENALTY = 0.02

_Transform = Callable[[Array], Array]


def coordinate(values: Array) -> Array:
    return coordinate_map(values)(values)


def coordinate_map(values: Array) -> _Transform:
    """Return a smooth rising function that spreads the values over [−1, 1].

    Ranks would be more even, but are jagged: what a steep effect loses to that is shared by both sides.
    """
    transform = _normalising_transform(values)
    transformed = transform(values)
    mean = transformed.mean()
    sd = transformed.std()

    def spread(points: Array) -> Array:
        z = (transform(points) - mean) / sd
        return z / 3 + np.tanh(0.8 * z)

    first, last = spread(np.array([values.min(), values.max()]))
    return lambda points: 2 * (spread(points) - first) / (last - first) - 1


def polynomials(places: Array, degree: int) -> Array:
    """Return Chebyshev's, of degrees 1 to `degree`, as rows."""
    return np.polynomial.chebyshev.chebvander(places, degree).T[1:]


def highest_degree(nobs: int) -> int:
    return min(64, round(3.7 * nobs ** (1 / 3)), nobs // 3)


def standardised(values: Array) -> Array:
    # The squares of huge or tiny values would leave the range of a float.
    scaled = values / np.abs(values).max()
    return (scaled - scaled.mean()) / scaled.std()


def quantile_bins(values: Array, count: int) -> Array:
    return ((mid_ranks(values) - 0.5) * count / len(values)).astype(np.intp)


def _normalising_transform(values: Array) -> _Transform:
    """Of asinh and a logarithm from either end, return the one with the straightest normal quantile plot."""
    from scipy.special import ndtri

    ascending = np.sort(values)
    low = ascending[0]
    high = ascending[-1]
    quantiles = np.interp(_QUANTILES * (len(values) - 1), np.arange(len(values)), ascending)
    median = quantiles[len(quantiles) // 2]
    # Normal data have these two quantiles one standard deviation from the median.
    scale = (quantiles[-7] - quantiles[6]) / 2 or np.abs(values - median).mean()
    options: list[_Transform] = [lambda points: np.arcsinh((points - median) / (2 * scale))]
    if quantiles[0] < median < quantiles[-1]:
        below = max(quantiles[0] - low, 1e-3 * scale)
        above = max(high - quantiles[-1], 1e-3 * scale)
        options.append(lambda points: np.log(points - low + below))
        options.append(lambda points: -np.log(high - points + above))
    normal = ndtri(_QUANTILES)
    merits = np.array([_correlation(option(quantiles), normal) for option in options])
    merits[1:] -= _LOG_PENALTY
    return options[first_largest(merits)]


def _correlation(values: Array, centred: Array) -> float:
    values = values - values.mean()
    lengths = math.sqrt((values @ values) * (centred @ centred))
    return float(values @ centred / (lengths or 1.0))
