"""How a table's rows are arranged: in strata, in clusters, in time, and along covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.columns import Column, read_groups
from hsictest._data.side import combined_codes
from hsictest._data.tables import RawColumn
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Layout:
    """Every array has one entry for each row, in the table's own order."""

    nobs: int
    strata_columns: tuple[Column, ...] = ()
    cluster_columns: tuple[Column, ...] = ()
    times: Array | None = None
    #: Each row's position in its cluster, if rows have been left out since it was counted.
    original_places: Array | None = None
    #: The covariates of a conditional test. If they serve as its strata, `strata_columns` has them too.
    given_columns: tuple[Column, ...] = ()
    #: The levels of a MultiIndex, which may name the units and the times of a panel. They only raise doubts.
    index_levels: tuple[Column, ...] = ()

    @property
    def columns(self) -> tuple[Column, ...]:
        return *self.strata_columns, *self.cluster_columns, *self.given_columns

    @property
    def is_grouped(self) -> bool:
        return bool(self.strata_columns or self.cluster_columns)

    @property
    def needs_regression(self) -> bool:
        return bool(self.given_columns) and not self.is_grouped

    @cached_property
    def strata(self) -> Array | None:
        return combined_codes(self.strata_columns)

    @cached_property
    def clusters(self) -> Array | None:
        return combined_codes(self.cluster_columns)

    def take(self, rows: Array) -> "Layout":
        """Leave out rows without moving the others up in their clusters, which would misalign the visits."""
        places = self.original_places
        if places is None and self.cluster_columns:
            places = _places_in_clusters(self.cluster_columns)
        return Layout(
            int(rows.sum()),
            tuple(column.take(rows) for column in self.strata_columns),
            tuple(column.take(rows) for column in self.cluster_columns),
            None if self.times is None else self.times[rows],
            None if places is None else places[rows],
            tuple(column.take(rows) for column in self.given_columns),
            tuple(column.take(rows) for column in self.index_levels),
        )

    @cached_property
    def strata_are_visits(self) -> bool:
        """Whether the strata rise through every cluster, and so align its rows better than places do."""
        if self.strata is None or self.clusters is None:
            return False
        rows = np.argsort(self.clusters, kind="stable")
        return bool((np.diff(self.strata[rows]) > 0)[np.diff(self.clusters[rows]) == 0].all())

    @cached_property
    def cluster_classes(self) -> Array:
        """Number each cluster's class: those that have rows in the same places and the same strata."""
        assert self.clusters is not None
        sizes, rows = np.bincount(self.clusters), np.argsort(self.clusters, kind="stable")
        marks = [] if self.strata is None else [self.strata[rows]]
        if self.original_places is not None and not self.strata_are_visits:
            marks.append(self.original_places[rows])
        if not marks:
            return sizes
        seen: dict[bytes, int] = {}
        patterns = np.split(np.column_stack(marks), np.cumsum(sizes)[:-1])
        classes = np.array([seen.setdefault(pattern.tobytes(), len(seen)) for pattern in patterns])
        return classes if self.strata is not None else sizes * len(seen) + classes

    @cached_property
    def cells(self) -> Array:
        """Number the sets of rows that can take each other's place: a stratum, or one visit of a class."""
        if self.clusters is None:
            return np.zeros(self.nobs, dtype=np.int64) if self.strata is None else self.strata
        classes = np.unique(self.cluster_classes, return_inverse=True)[1].astype(np.int64)
        return np.unique(classes[self.clusters] * self.nobs + places_in(self.clusters), return_inverse=True)[
            1
        ]


def read_layout(
    sides: Sequence[RawColumn],
    strata: Sequence[RawColumn],
    clusters: Sequence[RawColumn],
    places: Array | None = None,
) -> Layout:
    """The columns must be aligned, so that any one's index speaks for all."""
    index = next((raw.index for raw in (*sides, *strata, *clusters) if raw.index is not None), None)
    groups = tuple(map(read_groups, strata)), tuple(map(read_groups, clusters))
    return Layout(len(sides[0].values), *groups, row_times(index), places, index_levels=levels_of(index))


def _places_in_clusters(columns: Sequence[Column]) -> Array:
    """Return each row's position in its cluster. Rows whose cluster is missing form one of their own."""
    known = [replace(column, values=np.nan_to_num(column.values + 1)) for column in columns]
    codes = combined_codes(known)
    assert codes is not None
    return places_in(codes)


def places_in(groups: Array) -> Array:
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    places = np.empty(len(groups), dtype=np.int64)
    places[order] = np.arange(len(groups)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return places


def centred_ranks(values: Array, cells: Array) -> Array:
    """Return each value's mid-rank within its cell, scaled to lie between −1/2 and 1/2."""
    order, sizes = np.lexsort([values, cells]), np.bincount(cells)
    changes = (values[order][1:] != values[order][:-1]) | (np.diff(cells[order]) != 0)
    bounds = np.flatnonzero(np.concatenate([[True], changes, [True]]))
    middles = np.empty(len(values))
    middles[order] = np.repeat((bounds[:-1] + bounds[1:]) / 2, np.diff(bounds))
    return (middles - (np.cumsum(sizes) - sizes / 2)[cells]) / sizes[cells]


def row_times(index: Any) -> Array | None:
    """Return numbers in the order of an index of dates or periods, or None for any other index."""
    is_time = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex)
    return np.array(index.asi8) if is_time and not index.hasnans else None


def levels_of(index: Any) -> tuple[Column, ...]:
    """Return each level of a MultiIndex as labels, numbered in the order of their values."""
    if not isinstance(index, pd.MultiIndex):
        return ()
    levels = []
    for position, (name, values, codes) in enumerate(
        zip(index.names, index.levels, index.codes, strict=True)
    ):
        ranks = (
            pd.factorize(values, sort=True)[0] if values.inferred_type != "mixed" else np.arange(len(values))
        )
        numbered = np.append(ranks + 1.0, 0.0)[codes]
        levels.append(Column(f"level {position}" if name is None else name, numbered, is_numeric=False))
    return tuple(levels)
