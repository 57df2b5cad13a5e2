"""The effect size with each of some groups of rows left out. The kernels stay those of all the rows.

Each function returns three inner products for each group: of x with y, of x with x, and of y with y.
"""

from collections.abc import Sequence

import numpy as np

from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.effect_size import FEWEST_ROWS, blocks_of_rows, centred_in_cells
from hsictest._typing import Array

N_GROUPS = 20
_ROWS_AT_ONCE = 20_000


def deal(units: Array, cells: Array, rng: np.random.Generator) -> Array:
    """Return a group for each row. A unit's rows stay together, and a cell's units are spread out."""
    n_units = units.max() + 1
    cell_of_unit = np.full(n_units, cells.max())
    np.minimum.at(cell_of_unit, units, cells)
    groups = np.empty(n_units, dtype=np.intp)
    groups[np.lexsort([rng.random(n_units), cell_of_unit])] = np.arange(n_units)
    return groups[units] % N_GROUPS


def from_pairs_of_rows(
    kernels: tuple[Kernel, Kernel], rows: tuple[Array, Array], cells: Array, groups: Array, row_pairs: int
) -> Array:
    """`rows` has the number that each kernel gives each row. About `row_pairs` pairs of rows are compared."""
    n_groups = groups.max() + 1
    products = np.zeros((3, n_groups))
    for blocks in blocks_of_rows(cells, row_pairs):
        n_blocks, n_cells, size = blocks.shape
        shape = n_blocks, n_cells * size, n_cells * size
        x, y = (
            centred_in_cells(kernel, own[blocks]).reshape(shape)
            for kernel, own in zip(kernels, rows, strict=True)
        )
        is_kept = groups[blocks][..., None] != np.arange(n_groups)
        of_block = _within_a_cell if n_cells == 1 else _between_small_cells
        products += [of_block(a, b, is_kept) for a, b in ((x, y), (x, x), (y, y))]
        checkpoint()
    return products


def _within_a_cell(x: Array, y: Array, is_kept: Array) -> Array:
    """U-centre again among the rows that are kept, by their row sums."""
    kept = is_kept[:, 0].astype(float)
    sizes = kept.sum(axis=1)
    is_large_enough = sizes >= FEWEST_ROWS
    sizes = sizes.clip(FEWEST_ROWS)
    x_sums = x @ kept * kept
    y_sums = x_sums if y is x else y @ kept * kept
    inner = np.sum((x * y) @ kept * kept, axis=1)
    inner -= 2 * np.sum(x_sums * y_sums, axis=1) / (sizes - 2)
    inner += x_sums.sum(axis=1) * y_sums.sum(axis=1) / ((sizes - 1) * (sizes - 2))
    return np.sum(inner / (sizes - 3), axis=0, where=is_large_enough)


def _between_small_cells(x: Array, y: Array, is_kept: Array) -> Array:
    """A cell of two or three rows is left out whole."""
    size = is_kept.shape[2]
    is_whole = is_kept.all(axis=2)
    kept = np.repeat(is_whole, size, axis=1).astype(float)
    inner = np.sum((x * y) @ kept * kept, axis=1)
    return np.sum(inner / ((is_whole.sum(axis=1) - 1).clip(1) * (size - 1)), axis=0)


def from_features(
    features: tuple[Array, Array],
    rows: tuple[Array, Array],
    groups: Sequence[tuple[Array, Array]],
    *,
    are_counts: bool,
) -> Array:
    """Each group is some rows of one cell, and their weights."""
    in_cell = np.concatenate([own for own, _ in groups])
    weights = np.concatenate([own for _, own in groups])
    centred = []
    for table, own in zip(features, rows, strict=True):
        shares = np.bincount(own[in_cell], weights, len(table)) / weights.sum()
        # Less one row of the cell, a side that is constant there is exactly 0.
        shifted = table - table[own[in_cell[0]]]
        centred.append(shifted - shares @ shifted)

    totals = np.array([np.sum(own) for _, own in groups])
    kept = (totals.sum() - totals).clip(1e-300)
    products = []
    for a, b in ((0, 1), (0, 0), (1, 1)):
        sums = [_sums(centred[a], centred[b], rows[a][own], rows[b][own], w, are_counts) for own, w in groups]
        a_sums, b_sums, crossed, with_itself = (
            np.sum(part, axis=0) - np.array(part) for part in zip(*sums, strict=True)
        )
        crossed -= a_sums[:, :, None] * b_sums[:, None] / kept[:, None, None]
        products.append((np.sum(crossed**2, axis=(1, 2)) - with_itself) / kept)
    return np.array(products)


def _sums(
    x: Array, y: Array, x_rows: Array, y_rows: Array, weights: Array, are_counts: bool
) -> tuple[Array, Array, Array, float]:
    """Return the weighted sums of each side's features, of their products, and of each row's with itself."""
    x_sums = np.zeros(x.shape[1])
    y_sums = np.zeros(y.shape[1])
    crossed = np.zeros((x.shape[1], y.shape[1]))
    with_itself = 0.0
    for first in range(0, len(weights), _ROWS_AT_ONCE):
        part = slice(first, first + _ROWS_AT_ONCE)
        own = weights[part]
        of_x = x[x_rows[part]]
        of_y = y[y_rows[part]]
        x_sums += own @ of_x
        y_sums += own @ of_y
        crossed += of_x.T * own @ of_y
        with_itself += (own if are_counts else own**2) @ (np.sum(of_x**2, axis=1) * np.sum(of_y**2, axis=1))
        checkpoint()
    return x_sums, y_sums, crossed, with_itself
