"""The one combination of the covariates along which a response changes most."""

import numpy as np
from numpy.polynomial import chebyshev

from hsictest._regression.curves import coordinate, polynomials
from hsictest._typing import Array

_DEGREE, _ROUNDS = 7, 3


def single_index(linear: Array, response: Array) -> tuple[Array, Array] | None:
    """Return the index, and the slope of the response along it. `linear` has orthonormal, centred rows.

    The search starts from the least-squares direction, or for an even effect, from that of most curvature.
    """
    response = response - response.mean()
    straight = linear @ response
    residuals = response - straight @ linear
    values, vectors = np.linalg.eigh((linear * residuals) @ linear.T)
    starts = [each @ linear for each in (straight, vectors[:, np.abs(values).argmax()])]
    if not all(np.ptp(start) > 0 for start in starts):
        return None
    index, (squares, slope, left) = min(
        ((each, _curve(each, response)) for each in starts), key=lambda f: f[1][0]
    )
    for _ in range(_ROUNDS):
        # A Gauss-Newton step. The curve is held still, so the step along the index itself is left out.
        direction = linear @ index
        across = np.linalg.svd(direction[None])[2][1:] @ linear
        tangents = across * slope
        tangents -= tangents.mean(axis=1, keepdims=True)
        moved = index + np.linalg.lstsq(tangents @ tangents.T, tangents @ left, rcond=1e-10)[0] @ across
        found = _curve(moved, response)
        if found[0] > squares:
            break
        index, is_settled = moved, found[0] > squares * (1 - 1 / len(response))
        squares, slope, left = found
        if is_settled:
            break
    return index, slope


def _curve(index: Array, response: Array) -> tuple[float, Array, Array]:
    places = coordinate(index)
    rows = polynomials(places, max(2, min(_DEGREE, len(index) // 10)))
    rows = rows - rows.mean(axis=1, keepdims=True)
    coefficients = np.linalg.lstsq(rows @ rows.T, rows @ response, rcond=1e-10)[0]
    residuals = response - coefficients @ rows
    distinct, first, back = np.unique(index.astype(np.float32), return_index=True, return_inverse=True)
    stretch = np.gradient(places[first], index[first])[back] if len(distinct) > 1 else 0.0
    slope = chebyshev.chebval(places, chebyshev.chebder(np.append(0, coefficients))) * stretch
    return float(residuals @ residuals), slope, residuals
