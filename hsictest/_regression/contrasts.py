"""Compare neighbours on a map, for effects of the place that are too rough for any regression.

What two rows' places add to the product of their differences in x and in y grows with their distance, from 0.
What a link within the rows adds does not. So weighting the pairs of each small cell as a regression on their
distance does for its intercept leaves the link alone: the nugget of the cross-variogram.
"""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.local import cells
from hsictest._typing import Array

# The rows of a cell, and the degree of the curve in their distances.
_CELL_ROWS, _DEGREE = 8, 2
# Keeps the weights continuous where the distances take few values, as on a grid.
_RIDGE = 1e-6


class Contrasts:
    """Two linear maps, for x's features and y's, whose results multiply to those weighted products."""

    def __init__(self, numbers: Sequence[Column]) -> None:
        self.cells = cells(numbers, _CELL_ROWS)
        scaled = [column.values / np.abs(column.values).max() for column in numbers]
        points = np.column_stack([(values - values.mean()) / values.std() for values in scaled])
        order, sizes = np.argsort(self.cells, kind="stable"), np.bincount(self.cells)
        #: For each size of cell: the cells' rows, and the matrices for x and for y.
        self.batches: list[tuple[Array, Array, Array]] = []
        for size in np.unique(sizes).tolist():
            rows = order[sizes[self.cells[order]] == size].reshape(-1, size)
            self.batches.append((rows, *_factors(_laplacians(points[rows]))))

    def of_x(self, features: Array) -> Array:
        return self._mapped(features, 1)

    def of_y(self, features: Array) -> Array:
        return self._mapped(features, 2)

    def _mapped(self, features: Array, side: int) -> Array:
        mapped = np.empty(features.shape)
        for batch in self.batches:
            mapped[:, batch[0]] = np.einsum("cij,fcj->fci", batch[side], features[:, batch[0]], optimize=True)
        return mapped


def _laplacians(points: Array) -> Array:
    """For each cell, return L such that xᵀLy sums the pairs' weights times their two differences."""
    size = points.shape[1]
    first, second = np.triu_indices(size, 1)
    distances = np.linalg.norm(points[:, first] - points[:, second], axis=2)
    distances /= distances.max(axis=1, keepdims=True, initial=0).clip(1e-300)
    powers = distances[:, :, None] ** np.arange(1, _DEGREE + 1)
    products = powers.transpose(0, 2, 1) @ powers + _RIDGE * np.eye(_DEGREE)
    weights = 1 - (powers @ np.linalg.solve(products, powers.sum(axis=1)[:, :, None]))[:, :, 0]
    laplacians = np.zeros((len(points), size, size))
    laplacians[:, first, second] = laplacians[:, second, first] = -weights
    laplacians[:, np.arange(size), np.arange(size)] = -laplacians.sum(axis=2)
    return laplacians


def _factors(laplacians: Array) -> tuple[Array, Array]:
    """Split each into two symmetric factors of one size, so that x and y are treated alike."""
    values, vectors = np.linalg.eigh(laplacians)
    values /= np.abs(values).mean() or 1.0
    # The floor keeps the square root from magnifying the rounding error of an eigenvalue of 0.
    roots = (values**2 + _RIDGE) ** 0.25
    x, y = ((vectors * scales[:, None]) @ vectors.transpose(0, 2, 1) for scales in (roots, values / roots))
    return x - x.mean(axis=2, keepdims=True), y
