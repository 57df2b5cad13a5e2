"""One side of a test, with its rows in an order that does not depend on the other side."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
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
    #: The numeric columns that vary, centred and divided by `units`.
    numbers: Array
    units: Array
    #: Which of `columns` are in `numbers`.
    numeric_positions: tuple[int, ...]
    #: One code for each combination of labels, or None if no label varies.
    codes: Array | None

    @property
    def names(self) -> tuple[Hashable, ...]:
        return tuple(column.name for column in self.columns)

    @property
    def is_constant(self) -> bool:
        return self.codes is None and not self.numeric_positions

    @property
    def multiplicities(self) -> Array:
        """For each sorted row, the number of rows that equal it."""
        changes = (np.diff(self.numbers, axis=0) != 0).any(axis=1)
        if self.codes is not None:
            changes |= np.diff(self.codes) != 0
        runs = np.cumsum(np.append(False, changes))
        return np.bincount(runs)[runs]

    @property
    def margin(self) -> tuple[Hashable, ...]:
        """Equal for two sides whose sorted rows are the same."""
        codes = None if self.codes is None else self.codes.tobytes()
        return self.numbers.shape, self.numbers.tobytes(), self.units.tobytes(), codes


def make_side(columns: Sequence[Column], *, ranked: bool, tie_seed: int) -> Side:
    nobs = len(columns[0].values)
    varying = [k for k, column in enumerate(columns) if column.values.min() < column.values.max()]
    numeric = [k for k in varying if columns[k].is_numeric]
    codes = combined_codes([columns[k] for k in varying if k not in numeric])
    values = [columns[k].values for k in numeric]
    order = sorted_rows(values if codes is None else [codes, *values], nobs, tie_seed)
    numbers, units = np.empty((nobs, len(numeric))), np.empty(len(numeric))
    for k, column in enumerate(values):
        numbers[:, k], units[k] = _normalised(mid_ranks(column[order]) if ranked else column[order])
    return Side(
        tuple(columns), order, numbers, units, tuple(numeric), None if codes is None else codes[order]
    )


def combined_codes(columns: Sequence[Column]) -> Array | None:
    """Number the combinations of labels that occur, from 0."""
    codes = None
    for column in columns:
        labels = column.values.astype(np.int64)
        joint = labels if codes is None else codes * (labels.max() + 1) + labels
        codes = np.unique(joint, return_inverse=True)[1]
    return codes


def mid_ranks(values: Array) -> Array:
    order = np.argsort(values, kind="stable")
    ascending = values[order]
    bounds = np.flatnonzero(np.concatenate([[True], ascending[1:] != ascending[:-1], [True]]))
    ranks = np.empty(len(values))
    ranks[order] = np.repeat((bounds[:-1] + bounds[1:] + 1) / 2, np.diff(bounds))
    return ranks


def sorted_rows(keys: list[Array], nobs: int, tie_seed: int) -> Array:
    if not keys:
        return np.arange(nobs)
    order = np.argsort(keys[0])
    first = keys[0][order]
    if (first[1:] != first[:-1]).all():
        return order
    # Tied rows are scrambled: in a sorted file the observed pairing would otherwise come in long runs,
    # and round differently from the shuffled pairings that it ties with.
    scrambled = np.random.default_rng(tie_seed).permutation(nobs)
    return scrambled[np.lexsort([key[scrambled] for key in reversed(keys)])]


def _normalised(values: Array) -> tuple[Array, float]:
    """Centre on a middle value and scale by powers of two, so that no digit is lost and nothing overflows."""
    size = int(np.frexp(np.abs(values).max())[1])
    shrunk = np.ldexp(values, -size)
    centred = shrunk - np.partition(shrunk, len(values) // 2)[len(values) // 2]
    extent = int(np.frexp(np.abs(centred).max())[1])
    exponent = min(max(size + extent, -1022), 1023)
    return np.ldexp(centred, size - exponent), 2.0**exponent
