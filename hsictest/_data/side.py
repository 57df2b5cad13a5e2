"""One side of a test, with its rows in an order that does not depend on the other side."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, run_bounds, sorted_rows
from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Side:
    """Rows sorted by label, then by value.

    Everything built from a Side depends on its margin alone, and is thus the same for the observed
    pairing as for any permuted one. That keeps the level exact whatever an engine rounds or approximates.
    """

    columns: tuple[Column, ...]
    #: For each sorted row, its position in `columns`.
    order: Array
    #: Which of `columns` are numbers that vary, and which vary at all.
    numeric_positions: tuple[int, ...]
    varying_positions: tuple[int, ...]
    #: One code for each combination of labels, or None if no label varies.
    codes: Array | None
    #: In the order of `columns`, how many observations each row stands for; None if each is one.
    weights: Array | None = None
    _counts: dict[int, Array] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def places(self) -> Array:
        """For each position in `columns`, its place among the sorted rows."""
        places = np.empty(len(self.order), dtype=np.int32)
        places[self.order] = np.arange(len(self.order), dtype=np.int32)
        return places

    @cached_property
    def nobs(self) -> int:
        return len(self.order) if self.weights is None else round(self.weights.sum())

    @property
    def names(self) -> tuple[Hashable, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def is_matrix(self) -> bool:
        return self.columns[0].is_matrix

    @property
    def is_constant(self) -> bool:
        return self.codes is None and not self.numeric_positions

    @property
    def distinct(self) -> Array:
        """For each sorted row, its position among the distinct rows."""
        keys = list(self.sorted_numbers())
        if self.codes is not None:
            keys.append(self.codes)
        changes = np.zeros(len(self.order) - 1, dtype=bool)
        for key in keys:
            changes |= key[1:] != key[:-1]
        return np.cumsum(np.append(False, changes))

    @property
    def multiplicities(self) -> Array:
        """For each sorted row, the number of rows that equal it."""
        distinct = self.distinct
        return np.bincount(distinct, self.sorted_weights)[distinct]

    @property
    def sorted_weights(self) -> Array | None:
        return None if self.weights is None else self.weights[self.order]

    def counts(self, position: int) -> Array:
        """Return how often each distinct value of a column occurs, from the lowest value up."""
        if position not in self._counts:
            self._counts[position] = self._count(position)
        return self._counts[position]

    def is_constant_within(self, groups: Array) -> bool:
        first_of_group = np.unique(groups, return_index=True)[1][groups]
        return all((column.values == column.values[first_of_group]).all() for column in self.columns)

    def sorted_numbers(self) -> Iterator[Array]:
        return (self.columns[k].values[self.order] for k in self.numeric_positions)

    def _count(self, position: int) -> Array:
        values = self.columns[position].values
        if self.weights is not None:
            return np.bincount(np.unique(values, return_inverse=True)[1], self.weights)
        is_sorted_by_it = self.varying_positions == (position,)
        ascending = values[self.order] if is_sorted_by_it else np.sort(values)
        return np.diff(run_bounds(ascending[1:] != ascending[:-1]))


def make_side(columns: Sequence[Column], *, tie_seed: int, weights: Array | None = None) -> Side:
    varying = [k for k, column in enumerate(columns) if column.values.min() < column.values.max()]
    numeric = [k for k in varying if columns[k].is_numeric]
    codes = combined_codes([columns[k] for k in varying if k not in numeric])
    values = [columns[k].values for k in numeric]
    keys = values if codes is None else [codes, *values]
    order = sorted_rows(keys, len(columns[0].values), tie_seed)
    return Side(
        columns=tuple(columns),
        order=order,
        numeric_positions=tuple(numeric),
        varying_positions=tuple(varying),
        codes=None if codes is None else codes[order],
        weights=weights,
    )
