"""Two series on one grid of times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import mid_ranks
from hsictest._data.sample import Sample
from hsictest._data.timeline import Timeline
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Series:
    """One side, at the times at which all of its columns have a value, in order."""

    columns: tuple[Column, ...]
    places: Array

    def take(self, rows: Array) -> "Series":
        return Series(tuple(column.take(rows) for column in self.columns), self.places[rows])

    @cached_property
    def key(self) -> bytes:
        """Puts two series in an order that depends neither on which is called x nor on their units."""
        ranks = [mid_ranks(column.values) for column in self.columns]
        return b"".join(each.tobytes() for each in (*ranks, self.places))


@dataclass(frozen=True, eq=False)
class TimedSample:
    x: Series
    y: Series
    timeline: Timeline
    #: The rows in which nothing is missing.
    complete: Sample
    #: The columns known in advance, with an entry for every place on the grid.
    given: tuple[Column, ...] = ()

    @property
    def length(self) -> int:
        return self.timeline.length

    @cached_property
    def observed(self) -> Array:
        """The places at which both series have a value."""
        return np.intersect1d(self.x.places, self.y.places, assume_unique=True)

    def pairs_at(self, lag: int) -> tuple[Array, Array]:
        return pairs_at(self.x, self.y, lag)


def pairs_at(x: Series, y: Series, lag: int) -> tuple[Array, Array]:
    """Return the rows of x and of y whose times are `lag` apart."""
    _, x_rows, y_rows = np.intersect1d(x.places + lag, y.places, assume_unique=True, return_indices=True)
    return x_rows, y_rows
