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
    #: Where an interaction accounts for the dependence, that in words.
    interaction: str | None = None

    @cached_property
    def shape(self) -> str:
        """Of several regressors none was singled out, so a fault is named only where its shape is seen."""
        if len(self.x_columns) == 1:
            return self.shape_of(0, 0)
        seen = (k for k in range(len(self.x_columns)) if self._shape_along(k) != NO_SHAPE)
        return next((self.shape_of(k, 0) for k in seen), NO_SHAPE)

    def shape_of(self, i: int, j: int) -> str:
        shape = self._shape_along(i)
        return self.faults[i] if shape == NO_SHAPE else f"{self.faults[i]} ({shape})"

    def _shape_along(self, i: int) -> str:
        """The regressors come first, so nothing is said of how they move with the residuals."""
        aspects = _ASPECTS.get(self.widths_seen[i], [Aspect.LEVEL, Aspect.SPREAD])
        return describe([self.x_columns[i]], self.y_columns, self.cells, aspects)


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
