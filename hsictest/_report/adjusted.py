"""The rows of a test on residuals, arranged so that words and plots show only what the regressions leave."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._kernels.whole_sides import neighbourhoods
from hsictest._report.description import NO_SHAPE, TestedData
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
    cells: Array | None = None

    @property
    def has_approximate_level(self) -> bool:
        return True

    @cached_property
    def description(self) -> str:
        return self.description_of(0, 0) if len(self.x_columns) == len(self.y_columns) == 1 else NO_SHAPE

    def layout_for(self, x: Column, y: Column) -> Layout:
        nobs, kept = self.layout.nobs, [self.predicted[each] for each in (x, y) if each in self.predicted]
        if self.cells is not None:
            cells = self.cells
        elif kept:
            most_rows = max(_SMALLEST_CELL, round(nobs ** (1 / 3)))
            cells = neighbourhoods(np.concatenate(kept).T.round(9), None, most_rows)
        else:
            return Layout(nobs)
        return Layout(nobs, (Column("", cells.astype(float), is_numeric=False),))

    def is_adjusted(self, column: Column) -> bool:
        return column in self.residuals
