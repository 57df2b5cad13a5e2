"""Linear interpolation in many tables at once."""

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._typing import Array


def interpolate(values: Array, knots: Array, tables: Array, chosen: Array) -> Array:
    """Return ``np.interp(values[:, k], knots, tables[chosen[k]])`` for every column k."""
    out = np.empty(values.shape)
    slopes = np.diff(tables) / np.diff(knots)
    _interpolate(np.ascontiguousarray(values), knots, tables, slopes, chosen, out)
    return out


@jit
def _interpolate(
    values: Array, knots: Array, tables: Array, slopes: Array, chosen: Array, out: Array
) -> None:
    last = len(knots) - 1
    per_step = 1 / (knots[1] - knots[0])
    for b in range(len(values)):
        for k in range(len(chosen)):
            value = min(values[b, k], knots[last]) if values[b, k] > knots[0] else knots[0]
            # The first knots are evenly spaced, so this guess is nearly always right.
            j = int(min((value - knots[0]) * per_step, last - 1.0))
            while knots[j] > value:
                j -= 1
            while j < last - 1 and knots[j + 1] <= value:
                j += 1
            out[b, k] = slopes[chosen[k], j] * (value - knots[j]) + tables[chosen[k], j]
