"""Single numbers that sum up the covariates: the combination that matters most, and the radius."""

import numpy as np
from numpy.polynomial import chebyshev

from hsictest._data.ranks import mid_ranks
from hsictest._regression.curves import coordinate_map, highest_degree, polynomials
from hsictest._regression.ties import TOLERANCE, first_largest, first_smallest, with_ties_restored
from hsictest._typing import Array

_DEGREE, _ROUNDS = 7, 3
# A curve in the radius is offered if the means of so many rings explain so many error variances.
_RINGS, _RADIAL_GAIN = 12, 30.0
_RADIAL_DEGREE = 12
# Directions with less than this share of the largest one's squares are left out of a fit.
_FAINTEST = 1e-6
# The step of the numerical slope, in standard deviations of the index.
_STEP = 1e-2


def single_index(linear: Array, response: Array) -> tuple[Array, Array] | None:
    """Return the index, and the slope of the response along it. `linear` has orthonormal, centred rows.

    The search starts from the least-squares direction, or for an even effect, from that of most curvature.
    """
    response = response - response.mean()
    straight = linear @ response
    residuals = response - straight @ linear
    values, vectors = np.linalg.eigh((linear * residuals) @ linear.T)
    if straight @ straight <= TOLERANCE**2 * (response @ response):
        return None
    curved = vectors[:, first_largest(np.abs(values))]
    # An eigenvector's sign is arbitrary.
    curved = curved * np.sign(curved[first_largest(np.abs(curved))])
    starts = [_with_ties(direction @ linear) for direction in (straight, curved)]
    curves = [_curve(start, response) for start in starts]
    best = first_smallest([squares for squares, _, _ in curves])
    index = starts[best]
    squares, slope, left = curves[best]
    for _ in range(_ROUNDS):
        # A Gauss-Newton step. The curve is held still, so the step along the index itself is left out.
        direction = linear @ index
        across = np.linalg.svd(direction[None])[2][1:] @ linear
        tangents = across * slope
        tangents -= tangents.mean(axis=1, keepdims=True)
        step = np.linalg.lstsq(tangents @ tangents.T, tangents @ left, rcond=_FAINTEST)[0]
        moved = _with_ties(index + step @ across)
        found = _curve(moved, response)
        if found[0] >= squares * (1 - TOLERANCE):
            break
        index, is_settled = moved, found[0] > squares * (1 - 1 / len(response))
        squares, slope, left = found
        if is_settled:
            break
    return index, slope


def _with_ties(index: Array) -> Array:
    return with_ties_restored(index, float(index.std()))


def _curve(index: Array, response: Array, degree: int = _DEGREE) -> tuple[float, Array, Array]:
    to_places = coordinate_map(index)
    places = to_places(index)
    rows = polynomials(places, max(2, min(degree, len(index) // 10)))
    rows = rows - rows.mean(axis=1, keepdims=True)
    coefficients = np.linalg.lstsq(rows @ rows.T, rows @ response, rcond=_FAINTEST)[0]
    residuals = response - coefficients @ rows
    below = np.maximum(index - _STEP * index.std(), index.min())
    above = np.minimum(index + _STEP * index.std(), index.max())
    stretch = (to_places(above) - to_places(below)) / (above - below)
    slope = chebyshev.chebval(places, chebyshev.chebder(np.append(0, coefficients))) * stretch
    return float(residuals @ residuals), slope, residuals


def radial_curve(numbers: Array, response: Array, unexplained: Array) -> Array:
    """Return regressors for a curve in the distance from the centre, or none if that would add little.

    `numbers` are standardised, and `unexplained` is what a curve in each leaves of the response. The first
    rows let the fit move the centre, and stretch each number.
    """
    none = np.empty((0, len(response)))
    if len(numbers) < 2:
        return none
    radius = _with_ties(np.linalg.norm(numbers, axis=0))
    rings = ((mid_ranks(radius) - 0.5) * _RINGS / len(radius)).astype(np.intp)
    explained = np.sum(np.bincount(rings, unexplained) ** 2 / np.bincount(rings).clip(1))
    if explained <= _RADIAL_GAIN * unexplained.var() + TOLERANCE * (response @ response):
        return none
    slope = _curve(radius, response - response.mean(), _RADIAL_DEGREE)[1]
    curve = polynomials(coordinate_map(radius)(radius), min(_RADIAL_DEGREE + 4, highest_degree(len(radius))))
    tangents = numbers * slope / np.maximum(radius, 0.1)
    return np.vstack([tangents, tangents * numbers, curve])
