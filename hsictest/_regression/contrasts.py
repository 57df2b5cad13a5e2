"""Compare neighbours on a map, for effects of the place that are too rough for any regression.

What two rows' places add to the product of their differences in x and in y grows with their distance, from 0.
What a link within the rows adds does not. So weighting the pairs of each small cell as a regression on their
distance does for its intercept leaves the link alone: the nugget of the cross-variogram.
"""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.curves import standardised
from hsictest._regression.local import cells
from hsictest._typing import Array

_CELL_ROWS = 8
# The degree of the curve in the distances within a cell.
_DEGREE = 2
# Keeps the weights continuous where the distances take few values, as on a grid.
_RIDGE = 1e-6


class Contrasts:
    """Two linear maps, for x's features and y's, whose results multiply to those weighted products."""

    def __init__(self, numbers: Sequence[Column]) -> None:
        self.cells = cells(numbers, _CELL_ROWS)
        points = np.column_stack([standardised(column.values) for column in numbers])
        order = np.argsort(self.cells, kind="stable")
        sizes = np.bincount(self.cells)
        # For each size of cell: the rows of those cells, and a matrix for each.
        self._for_x: list[tuple[Array, Array]] = []
        self._for_y: list[tuple[Array, Array]] = []
        for size in np.unique(sizes).tolist():
            rows = order[sizes[self.cells[order]] == size].reshape(-1, size)
            for_x, for_y = _factors(_laplacians(points[rows]))
            self._for_x.append((rows, for_x))
            self._for_y.append((rows, for_y))

    def of_x(self, features: Array) -> Array:
        return _mapped(features, self._for_x)

    def of_y(self, features: Array) -> Array:
        return _mapped(features, self._for_y)


def _mapped(features: Array, batches: list[tuple[Array, Array]]) -> Array:
    mapped = np.empty(features.shape)
    for rows, matrices in batches:
        mapped[:, rows] = np.einsum("cij,fcj->fci", matrices, features[:, rows], optimize=True)
    return mapped


def _laplacians(points: Array) -> Array:
    """For each cell, return L such that xᵀLy sums the pairs' weights times their two differences."""
    size = points.shape[1]
    first, second = np.triu_indices(size, 1)
    weights = _intercept_weights(np.linalg.norm(points[:, first] - points[:, second], axis=2))
    laplacians = np.zeros((len(points), size, size))
    laplacians[:, first, second] = -weights
    laplacians[:, second, first] = -weights
    laplacians[:, np.arange(size), np.arange(size)] = -laplacians.sum(axis=2)
    return laplacians


def _intercept_weights(distances: Array) -> Array:
    """In each cell, return the residuals of a constant regressed on the powers of the distances."""
    distances = distances / distances.max(axis=1, keepdims=True, initial=0).clip(1e-300)
    powers = distances[:, :, None] ** np.arange(1, _DEGREE + 1)
    gram = powers.transpose(0, 2, 1) @ powers + _RIDGE * np.eye(_DEGREE)
    coefficients = np.linalg.solve(gram, powers.sum(axis=1)[:, :, None])
    return 1 - (powers @ coefficients)[:, :, 0]


def _factors(laplacians: Array) -> tuple[Array, Array]:
    """Split each into two symmetric factors of one size, so that x and y are treated alike."""
    values, vectors = np.linalg.eigh(laplacians)
    values /= np.abs(values).mean() or 1.0
    # The floor keeps the square root from magnifying the rounding error of an eigenvalue of 0.
    roots = (values**2 + _RIDGE) ** 0.25
    transposed = vectors.transpose(0, 2, 1)
    for_x = (vectors * roots[:, None]) @ transposed
    for_y = (vectors * (values / roots)[:, None]) @ transposed
    return for_x - for_x.mean(axis=2, keepdims=True), for_y
