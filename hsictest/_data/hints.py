"""What a table says of its rows that the user did not name as a design. It only raises doubts."""

from dataclasses import dataclass, replace

from hsictest._data.columns import Column
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Hints:
    #: Numbers in the order of an index of dates.
    times: Array | None = None
    #: The levels of a MultiIndex, which may name the units and the times of a panel.
    index_levels: tuple[Column, ...] = ()
    #: Labels among the covariates, which may name the units too.
    labels: tuple[Column, ...] = ()
    #: Whether the test is given covariates, which changes the advice.
    has_covariates: bool = False
    #: False for rows that were repeated by their counts, whose order says nothing.
    has_order: bool = True

    def take(self, rows: Array) -> "Hints":
        return replace(
            self,
            times=None if self.times is None else self.times[rows],
            index_levels=tuple(column.take(rows) for column in self.index_levels),
            labels=tuple(column.take(rows) for column in self.labels),
        )
