"""The rows that were tested, which a finding keeps for its words and plots."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._findings.shapes import NOT_SOUGHT, describe


@dataclass(frozen=True)
class TestedData:
    __test__ = False
    #: Whether shuffling within the cells shows what chance would give.
    knows_chance: ClassVar[bool] = True

    x_columns: tuple[Column, ...]
    y_columns: tuple[Column, ...]
    cells: Cells
    #: The positions of the two columns that words and plots must speak of, if the others were not compared.
    focus: tuple[int, int] | None = None

    @cached_property
    def shape(self) -> str:
        """The clearest shape in any pair of columns."""
        return describe(self.x_columns, self.y_columns, self.cells)

    def shape_of(self, i: int, j: int) -> str:
        x = self.x_columns[i]
        y = self.y_columns[j]
        return describe([x], [y], self.cells_for(x, y))

    def cells_for(self, x: Column, y: Column) -> Cells:
        return self.cells

    def is_adjusted(self, column: Column) -> bool:
        return False


@dataclass(frozen=True)
class UnfilteredData(TestedData):
    """Two series as they are. The checks behind the words for a shape need independent rows."""

    knows_chance = False

    @cached_property
    def shape(self) -> str:
        return NOT_SOUGHT

    def shape_of(self, i: int, j: int) -> str:
        return NOT_SOUGHT
