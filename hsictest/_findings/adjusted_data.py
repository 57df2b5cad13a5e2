"""The rows of a test on residuals, arranged so that words and plots show only what the regressions leave."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._findings.shapes import NO_SHAPE
from hsictest._findings.tested_data import TestedData
from hsictest._kernels.kd_tree import kd_tree_leaves
from hsictest._typing import Array

_SMALLEST_CELL = 10


@dataclass(frozen=True)
class AdjustedData(TestedData):
    """A column with many values is replaced by its residuals.

    One with few values is kept, and compared among rows for which much the same is predicted of it.
    """

    predicted: dict[Column, Array] = field(default_factory=dict)
    residuals: frozenset[Column] = frozenset()
    #: The cells of a map, if the test compared rows only with their neighbours there.
    map_cells: Array | None = None

    @cached_property
    def shape(self) -> str:
        return self.shape_of(0, 0) if len(self.x_columns) == len(self.y_columns) == 1 else NO_SHAPE

    def cells_for(self, x: Column, y: Column) -> Cells:
        if self.map_cells is not None:
            return self._numbered(self.map_cells)
        predictions = [self.predicted[column] for column in (x, y) if column in self.predicted]
        if not predictions:
            return self.cells
        most_rows = max(_SMALLEST_CELL, round(self.cells.nobs ** (1 / 3)))
        points = np.concatenate(predictions).T.round(9)
        return self._numbered(kd_tree_leaves(points, None, most_rows))

    def is_adjusted(self, column: Column) -> bool:
        return column in self.residuals

    def _numbered(self, labels: Array) -> Cells:
        return replace(self.cells, codes=np.unique(labels, return_inverse=True)[1])
