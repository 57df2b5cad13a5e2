"""One column, as numbers or as codes of labels."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Column:
    """Float64 values with NaN where missing: numbers less `origin`, or positions in `levels`."""

    #: Whether it only stands for a matrix of pairs of rows.
    is_matrix: ClassVar[bool] = False

    name: Hashable
    values: Array
    is_numeric: bool = True
    levels: tuple[str, ...] = ()
    origin: float = 0.0
    is_date: bool = False

    def take(self, rows: Array) -> "Column":
        return replace(self, values=self.values[rows])


def has_all_values(columns: Sequence[Column]) -> Array:
    """Mark the rows in which none of the columns is missing."""
    return ~np.logical_or.reduce([np.isnan(column.values) for column in columns])
