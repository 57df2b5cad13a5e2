"""A matrix of pairs of rows, standing in a side as one column."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array

_POWER_ITERATIONS = 15


@dataclass(frozen=True, eq=False)
class MatrixColumn(Column):
    """Its values are the rows' places along the matrix's main axis, for sorting and for plots."""

    is_matrix: ClassVar[bool] = True

    matrix: Array = field(default_factory=lambda: np.empty((0, 0)))
    #: Each row's position in the matrix.
    rows: Array = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    holds_distances: bool = True

    def take(self, rows: Array) -> "MatrixColumn":
        return replace(self, values=self.values[rows], rows=self.rows[rows]).placed()

    def placed(self) -> "MatrixColumn":
        """Find the axis anew, as these rows may all lie at one place on that of the whole matrix."""
        known = ~np.isnan(self.values)
        rows = self.rows[known]
        is_whole = np.array_equal(rows, np.arange(len(self.matrix)))
        among_rows = self.matrix if is_whole else self.matrix[rows][:, rows]
        values = self.values.copy()
        values[known] = _main_axis(among_rows, self.holds_distances)
        return replace(self, values=values)


def largest_magnitude(matrix: Array) -> float:
    return max(matrix.max(initial=0), -matrix.min(initial=0))


def _is_flat(matrix: Array) -> bool:
    """Whether all pairs of different rows have one value."""
    if len(matrix) < 2:
        return True
    value = matrix[0, 1]
    return bool((matrix[0, 1:] == value).all() and not np.triu(matrix != value, 1).any())


def _main_axis(matrix: Array, holds_distances: bool) -> Array:
    """Return nearly the first principal coordinate. It is constant only if the rows are all alike."""
    if _is_flat(matrix):
        return np.zeros(len(matrix))
    scaled = matrix / largest_magnitude(matrix)
    if holds_distances:
        np.square(scaled, out=scaled)
        np.negative(scaled, out=scaled)
    # Power iteration from the most outlying row, so that the axis does not depend on the order of the rows.
    means = scaled.mean(axis=1)
    centred_diagonal = scaled.diagonal() - 2 * means + means.mean()
    axis = scaled[np.abs(centred_diagonal).argmax()] - means
    for _ in range(_POWER_ITERATIONS):
        # Row by row, so that equal rows get equal places, whatever BLAS's blocks and threads.
        axis = (scaled[:, None] @ (axis - axis.mean()))[:, 0]
        axis = (axis - axis.mean()) / (axis.std() or 1.0)
    return axis
