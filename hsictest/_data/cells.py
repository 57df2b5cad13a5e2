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

    @classmethod
    def of_all_rows(cls, nobs: int) -> "Cells":
        return cls(np.zeros(nobs, dtype=np.int64))

    @property
    def nobs(self) -> int:
        return len(self.codes)
