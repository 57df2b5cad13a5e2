"""Exact power sums of a U-centred kernel that has few features, in time linear in the rows.

Off the diagonal, that kernel is fᵢ·fⱼ + eᵢ + eⱼ. So it is GJGᵀ, where row i of G is (fᵢ, eᵢ, 1) and J swaps
the last two entries. Its sums follow from G's moments, less what the diagonal adds.
"""

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._kernels.features import FeatureKernel
from hsictest._typing import Array

MOST_FEATURES = 6


def power_sums_of_features(kernel: FeatureKernel) -> tuple[float, float, float, float]:
    """Return Σ K[i, j]² before centring; and after it, Σ A[i, j]², Σ A[i, j]³ and trace(A³)."""
    size = len(kernel.weights) + 2
    return _power_sums(
        kernel.basis.features,
        kernel.span.start,
        np.sqrt(kernel.weights),
        np.zeros((3, size, size)),
        np.zeros((size, size, size)),
    )


@jit
def _power_sums(
    features: Array, first: int, roots: Array, scratch: Array, third: Array
) -> tuple[float, float, float, float]:
    nobs = len(features)
    rank = len(roots)
    size = rank + 2
    row = scratch[0, 0]
    second = scratch[1]
    # The second moments again, with each row weighted by its diagonal entry.
    weighted = scratch[2]

    trace = 0.0
    for i in range(nobs):
        for a in range(rank):
            trace += (features[i, first + a] * roots[a]) ** 2
    diagonal_squares = 0.0
    diagonal_cubes = 0.0
    row[rank + 1] = 1.0
    for i in range(nobs):
        own = 0.0
        for a in range(rank):
            row[a] = features[i, first + a] * roots[a]
            own += row[a] ** 2
        row[rank] = (own - trace / (2 * (nobs - 1))) / (nobs - 2)
        diagonal = own + 2 * row[rank]
        diagonal_squares += diagonal**2
        diagonal_cubes += diagonal**3
        for a in range(size):
            for b in range(a + 1):
                product = row[a] * row[b]
                second[a, b] += product
                weighted[a, b] += diagonal * product
                for c in range(b + 1):
                    third[a, b, c] += product * row[c]
    return _combined(second, weighted, third, diagonal_squares, diagonal_cubes)


@jit
def _combined(
    second: Array, weighted: Array, third: Array, diagonal_squares: float, diagonal_cubes: float
) -> tuple[float, float, float, float]:
    """Each moment is held once, at its indices in falling order."""
    size = len(second)
    uncentred = 0.0
    squares = -diagonal_squares
    cubes = -diagonal_cubes
    triangles = 2 * diagonal_cubes
    for a in range(size):
        for b in range(size):
            swapped = _of_two(second, _swapped(a, size), _swapped(b, size))
            if max(a, b) < size - 2:
                uncentred += swapped**2
            squares += _of_two(second, a, b) * swapped
            triangles -= 3 * _of_two(weighted, a, b) * swapped
            for c in range(size):
                cubes += _of_three(third, a, b, c) * _of_three(
                    third, _swapped(a, size), _swapped(b, size), _swapped(c, size)
                )
                triangles += (
                    _of_two(second, a, _swapped(b, size))
                    * _of_two(second, b, _swapped(c, size))
                    * _of_two(second, c, _swapped(a, size))
                )
    return uncentred, squares, cubes, triangles


@jit
def _swapped(position: int, size: int) -> int:
    return position if position < size - 2 else 2 * size - 3 - position


@jit
def _of_two(moments: Array, a: int, b: int) -> float:
    return moments[max(a, b), min(a, b)]


@jit
def _of_three(moments: Array, a: int, b: int, c: int) -> float:
    highest = max(a, b, c)
    lowest = min(a, b, c)
    return moments[highest, a + b + c - highest - lowest, lowest]
