"""Single numbers that sum up the covariates: the combination that matters most, and the radius."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from hsictest._regression.curves import coordinate, coordinate_map, highest_degree, polynomials, quantile_bins
from hsictest._regression.ties import TOLERANCE, first_largest, first_smallest, with_ties_restored
from hsictest._typing import Array

_INDEX_DEGREE = 7
_RADIAL_DEGREE = 12
_GAUSS_NEWTON_STEPS = 3
# A curve in the radius is offered if the means of so many rings explain so many error variances.
_RINGS = 12
_RADIAL_GAIN = 30.0
# Directions with less than this share of the largest one's squares are left out of a fit.
_RCOND = 1e-6
# The step of the numerical slope, in standard deviations of the index.
_STEP = 1e-2


class IndexFit(NamedTuple):
    """A curve in one index. Each array has an entry for each row."""

    along: Array
    slope: Array
    residuals: Array

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals)


def single_index(linear: Array, response: Array) -> IndexFit | None:
    """Fit a single-index model. `linear` has orthonormal, centred rows.

    The search starts from the least-squares direction, or for an even effect, from that of most curvature.
    """
    response = response - response.mean()
    straight = linear @ response
    if straight @ straight <= TOLERANCE**2 * (response @ response):
        return None
    curved = _principal_hessian_direction(linear, response - straight @ linear)
    starts = [_fit_curve(_with_ties(direction @ linear), response) for direction in (straight, curved)]
    fit = starts[first_smallest([start.squares for start in starts])]
    for _ in range(_GAUSS_NEWTON_STEPS):
        moved = _fit_curve(_gauss_newton_step(linear, fit), response)
        if moved.squares >= fit.squares * (1 - TOLERANCE):
            break
        is_settled = moved.squares > fit.squares * (1 - 1 / len(response))
        fit = moved
        if is_settled:
            break
    return fit


def radial_curve(numbers: Array, response: Array, unexplained: Array) -> Array:
    """Return regressors for a curve in the distance from the centre, or none if that would add little.

    `numbers` are standardised, and `unexplained` is what a curve in each leaves of the response. The first
    rows let the fit move the centre, and stretch each number.
    """
    none = np.empty((0, len(response)))
    if len(numbers) < 2:
        return none
    radius = _with_ties(np.linalg.norm(numbers, axis=0))
    rings = quantile_bins(radius, _RINGS)
    explained = np.sum(np.bincount(rings, unexplained) ** 2 / np.bincount(rings).clip(1))
    if explained <= _RADIAL_GAIN * unexplained.var() + TOLERANCE * (response @ response):
        return none
    slope = _fit_curve(radius, response - response.mean(), _RADIAL_DEGREE).slope
    curve = polynomials(coordinate(radius), min(_RADIAL_DEGREE + 4, highest_degree(len(radius))))
    tangents = numbers * slope / np.maximum(radius, 0.1)
    return np.vstack([tangents, tangents * numbers, curve])


def _principal_hessian_direction(linear: Array, residuals: Array) -> Array:
    values, vectors = np.linalg.eigh((linear * residuals) @ linear.T)
    direction = vectors[:, first_largest(np.abs(values))]
    # An eigenvector's sign is arbitrary.
    return direction * np.sign(direction[first_largest(np.abs(direction))])


def _gauss_newton_step(linear: Array, fit: IndexFit) -> Array:
    """Return a better index. The curve is held still, so the step along the index itself is left out."""
    direction = linear @ fit.along
    _, _, rotation = np.linalg.svd(direction[None])
    across = rotation[1:] @ linear
    tangents = across * fit.slope
    tangents -= tangents.mean(axis=1, keepdims=True)
    step = np.linalg.lstsq(tangents @ tangents.T, tangents @ fit.residuals, rcond=_RCOND)[0]
    return _with_ties(fit.along + step @ across)


def _with_ties(index: Array) -> Array:
    return with_ties_restored(index, float(index.std()))


def _fit_curve(index: Array, response: Array, degree: int = _INDEX_DEGREE) -> IndexFit:
    to_places = coordinate_map(index)
    places = to_places(index)
    rows = polynomials(places, max(2, min(degree, len(index) // 10)))
    rows = rows - rows.mean(axis=1, keepdims=True)
    coefficients = np.linalg.lstsq(rows @ rows.T, rows @ response, rcond=_RCOND)[0]
    residuals = response - coefficients @ rows

    below = np.maximum(index - _STEP * index.std(), index.min())
    above = np.minimum(index + _STEP * index.std(), index.max())
    slope_of_places = (to_places(above) - to_places(below)) / (above - below)
    slope_in_places = chebyshev.chebval(places, chebyshev.chebder(np.append(0, coefficients)))
    return IndexFit(index, slope_in_places * slope_of_places, residuals)
