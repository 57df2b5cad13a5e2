"""The sets of rows that can take each other's place under the null hypothesis."""

from dataclasses import dataclass

import numpy as np

from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Cells:
    """Effect sizes, shapes and plots compare a row only with the others in its cell."""

    #: For each row in the table's order, the number of its cell, from 0.
    codes: Array
    #: The mean number of rows in an independent unit. At worst, they are together worth one row.
    rows_per_unit: float = 1.0
    #: How many observations each row stands for, if not one.
    weights: Array | None = None
    #: Each row's cluster or sampling unit, from 0. Without them, the weights are counts.
    units: Array | None = None

    @classmethod
    def of_all_rows(cls, nobs: int) -> "Cells":
        return cls(np.zeros(nobs, dtype=np.int64))

    @property
    def nobs(self) -> int:
        return len(self.codes)

    @property
    def total_weight(self) -> float:
        return self.nobs if self.weights is None else float(self.weights.sum())
