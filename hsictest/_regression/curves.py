"""Polynomials that can follow any smooth function of one number."""

import math
from collections.abc import Callable

import numpy as np

from hsictest._regression.ties import first_largest
from hsictest._typing import Array

_QUANTILES = (np.arange(41) + 0.5) / 41


def coordinate(values: Array) -> Array:
    return coordinate_map(values)(values)


def coordinate_map(values: Array) -> Callable[[Array], Array]:
    """Return a smooth rising function that spreads the values over [−1, 1].

    Ranks would be more even, but are jagged: what a steep effect loses to that is shared by both sides.
    """
    from scipy.special import ndtri

    ascending = np.sort(values)
    sample = np.interp(_QUANTILES * (len(values) - 1), np.arange(len(values)), ascending)
    normal = ndtri(_QUANTILES)
    centre, low, high = sample[len(sample) // 2], ascending[0], ascending[-1]
    scale = (sample[-7] - sample[6]) / 2 or np.abs(values - centre).mean()
    options: list[Callable[[Array], Array]] = [lambda v: np.arcsinh((v - centre) / (2 * scale))]
    if sample[0] < centre < sample[-1]:
        floor, ceiling = (max(gap, 1e-3 * scale) for gap in (sample[0] - low, high - sample[-1]))
        options += [lambda v: np.log(v - low + floor), lambda v: -np.log(high - v + ceiling)]
    # A logarithm must be clearly more symmetric to be worth its steep end.
    merits = [_correlation(option(sample), normal) - 0.02 * bool(k) for k, option in enumerate(options)]
    transform = options[first_largest(np.array(merits))]
    transformed = transform(values)
    mean, sd = transformed.mean(), transformed.std()

    def spread(points: Array) -> Array:
        standardised = (transform(points) - mean) / sd
        return standardised / 3 + np.tanh(0.8 * standardised)

    first, last = spread(np.array([low, high]))
    return lambda points: 2 * (spread(points) - first) / (last - first) - 1


def polynomials(places: Array, degree: int) -> Array:
    """Return Chebyshev's, of degrees 1 to `degree`, as rows."""
    return np.polynomial.chebyshev.chebvander(places, degree).T[1:]


def highest_degree(nobs: int) -> int:
    return min(64, round(3.7 * nobs ** (1 / 3)), nobs // 3)


def _correlation(a: Array, b: Array) -> float:
    a = a - a.mean()
    return float(a @ b / (math.sqrt((a @ a) * (b @ b)) or 1.0))
