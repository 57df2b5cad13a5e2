"""The rows of a residual test, in the user's terms: a factor stands for its dummies."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._findings.shapes import NO_SHAPE, Aspect, describe
from hsictest._findings.tested_data import TestedData
from hsictest._kernels.widths import SPREAD, WIDE

#: What a kernel of each width on the residuals can have seen.
_ASPECTS = {WIDE: [Aspect.LEVEL], SPREAD: [Aspect.SPREAD]}


@dataclass(frozen=True)
class ResidualData(TestedData):
    #: For each regressor, the width at which its strongest member saw the residuals.
    widths_seen: tuple[float | str | None, ...] = ()
    #: And what that member looks for, in words.
    faults: tuple[str, ...] = ()

    @cached_property
    def shape(self) -> str:
        found = (self.shape_of(k, 0) for k in range(len(self.x_columns)))
        return next((words for words in found if words != NO_SHAPE), NO_SHAPE)

    def shape_of(self, i: int, j: int) -> str:
        """The regressors come first, so nothing is said of how they move with the residuals."""
        aspects = _ASPECTS.get(self.widths_seen[i], [Aspect.LEVEL, Aspect.SPREAD])
        shape = describe([self.x_columns[i]], self.y_columns, self.cells, aspects)
        return shape if shape == NO_SHAPE else f"{self.faults[i]} ({shape})"


@dataclass(frozen=True)
class NamedFaults(TestedData):
    """The ranks of most models' residuals show their law, and no misfit, so no shape is sought in them."""

    #: For each term, what its strongest member looks for.
    faults: tuple[str, ...] = ()

    def shape_of(self, i: int, j: int) -> str:
        return self.faults[i]


def flag_as_labels(column: Column) -> Column:
    """Return a regressor with two values as labels, and any other as it is."""
    values, codes = np.unique(column.values, return_inverse=True)
    if len(values) != 2 or not column.is_numeric:
        return column
    levels = tuple(f"{value:g}" for value in values)
    return replace(column, values=codes.astype(float), is_numeric=False, levels=levels)
