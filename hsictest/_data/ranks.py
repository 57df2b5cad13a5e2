"""Ranks, orders and codes of rows, over the whole table or within groups."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._typing import Array


def combined_codes(columns: Sequence[Column]) -> Array | None:
    """Number the combinations of labels that occur, from 0."""
    codes = None
    for column in columns:
        labels = column.values.astype(np.int64)
        joint = labels if codes is None else codes * (labels.max() + 1) + labels
        codes = np.unique(joint, return_inverse=True)[1]
    return codes


def cross_table(rows: Array, columns: Array) -> Array:
    """Count each combination of two codes."""
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    return np.bincount(rows * shape[1] + columns, minlength=shape[0] * shape[1]).reshape(shape)


def mid_ranks(values: Array) -> Array:
    """Return ranks from 1, with their mean for tied values."""
    order = np.argsort(values, kind="stable")
    ascending = values[order]
    bounds = run_bounds(ascending[1:] != ascending[:-1])
    ranks = np.empty(len(values))
    ranks[order] = np.repeat((bounds[:-1] + bounds[1:] + 1) / 2, np.diff(bounds))
    return ranks


def sorted_rows(keys: list[Array], nobs: int, tie_seed: int) -> Array:
    """Return the order of the rows by the first key, then by the second, and so on."""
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


def stable_order(values: Array) -> Array:
    """Return the order of a stable sort, which takes several times as long, and is needed only for ties."""
    order = np.argsort(values)
    ascending = values[order]
    return order if (ascending[1:] != ascending[:-1]).all() else np.argsort(values, kind="stable")


def places_in(groups: Array) -> Array:
    """Return each row's position among the rows of its group, from 0."""
    order = np.argsort(groups, kind="stable")
    sizes = np.bincount(groups)
    starts = np.cumsum(sizes) - sizes
    places = np.empty(len(groups), dtype=np.int64)
    places[order] = np.arange(len(groups)) - np.repeat(starts, sizes)
    return places


def rows_of_groups(groups: Array, count: int = 0) -> list[Array]:
    """Return the rows of each group in turn, for at least `count` groups."""
    return np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups, minlength=count))[:-1])


def centred_ranks(values: Array, cells: Array) -> Array:
    """Return each value's mid-rank within its cell, scaled to lie between −1/2 and 1/2."""
    # The order of tied rows does not matter here, and a plain sort is several times faster.
    order = np.lexsort([values, cells]) if cells.any() else np.argsort(values)
    in_order = values[order]
    bounds = run_bounds((in_order[1:] != in_order[:-1]) | (np.diff(cells[order]) != 0))
    middles = np.empty(len(values))
    middles[order] = np.repeat((bounds[:-1] + bounds[1:]) / 2, np.diff(bounds))
    sizes = np.bincount(cells)
    middles_of_cells = np.cumsum(sizes) - sizes / 2
    return (middles - middles_of_cells[cells]) / sizes[cells]


def weighted_centred_ranks(values: Array, cells: Array, weights: Array) -> Array:
    """The same, where each row takes up as much of its cell as it weighs."""
    order = np.lexsort([values, cells])
    in_order = values[order]
    bounds = run_bounds((in_order[1:] != in_order[:-1]) | (np.diff(cells[order]) != 0))
    ends = np.append(0, np.cumsum(weights[order]))[bounds]
    middles = np.empty(len(values))
    middles[order] = np.repeat((ends[:-1] + ends[1:]) / 2, np.diff(bounds))
    sizes = np.bincount(cells, weights)
    middles_of_cells = np.cumsum(sizes) - sizes / 2
    # Rounding error would make a constant column seem to vary.
    return ((middles - middles_of_cells[cells]) / sizes[cells]).round(9)


def run_bounds(changes: Array) -> Array:
    """Return where each run starts, and where the last ends. `changes` compares each row with the next."""
    return np.flatnonzero(np.concatenate([[True], changes, [True]]))
