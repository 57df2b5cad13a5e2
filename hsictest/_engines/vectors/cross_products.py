"""Products of two sides' float32 features, under many permutations."""

import numpy as np

from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import LANES, aligned_zeros, fill, load, padded, prefetch, store
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# This many rows of both sides stay in the first cache.
_TILE = 48
# This many rows of x stay in the second cache for the whole batch, and are few enough to add up in float32.
_RUN = 1008
# A few hundredths of a second between checkpoints.
_PRODUCTS_AT_ONCE = 2e9


def side_by_side(parts: list[Array], multiple: int = LANES) -> Array:
    """Return the matrices as one, padded to a multiple of 8 columns for x, and of 16 for y."""
    width = sum(part.shape[1] for part in parts)
    if len(parts) == 1 and width % multiple == 0 and parts[0].dtype == np.float32:
        return np.ascontiguousarray(parts[0])
    out = aligned_zeros((len(parts[0]), padded(width, multiple)), np.float32)
    np.concatenate(parts, axis=1, out=out[:, :width], casting="same_kind")
    return out


def cross_products(x: Array, y: Array, permutations: Array, bounds: Array | None = None) -> Array:
    """Return Σᵢ x[i]ᵀ·y[π(i)] for each permutation π, in float64.

    With `bounds`, row k of x stands for the equal rows from ``bounds[k]`` up to ``bounds[k + 1]``.
    """
    bounds = np.empty(0, dtype=np.int64) if bounds is None else bounds
    out = np.zeros((len(permutations), x.shape[1], y.shape[1]))
    moved = aligned_zeros((_TILE, y.shape[1]), np.float32)
    sums = aligned_zeros(out.shape[1:], np.float32)
    step = _RUN * max(1, int(_PRODUCTS_AT_ONCE / _RUN / out.size))
    for first in range(0, len(x), step):
        last = min(first + step, len(x))
        _add_runs(x, y, permutations, bounds, first, last, moved, sums, out)
        checkpoint()
    return out


@jit
def _add_runs(
    x: Array,
    y: Array,
    permutations: Array,
    bounds: Array,
    first: int,
    last: int,
    moved: Array,
    sums: Array,
    out: Array,
) -> None:
    """Add the products of rows `first` to `last` to `out`. `moved` and `sums` are scratch space."""
    x_width = x.shape[1]
    y_width = y.shape[1]
    for start in range(first, last, _RUN):
        stop = min(start + _RUN, last)
        for b in range(len(out)):
            order = permutations[b]
            for top in range(start, stop, _TILE):
                rows = min(_TILE, stop - top)
                add = non_literal(top > start)
                if len(bounds):
                    _sum_rows(y, order, bounds[top : top + rows + 1], moved)
                else:
                    _fetch_rows(y, order, top, rows, stop - 1, moved)
                for j in range(0, x_width, 8):
                    for k in range(0, y_width, LANES):
                        block_product(
                            a=x,
                            a_at=top * x_width + j,
                            a_step=x_width,
                            b=moved,
                            b_at=k,
                            b_step=y_width,
                            rows=rows,
                            out=sums,
                            out_at=j * y_width + k,
                            out_step=y_width,
                            add=add,
                        )
            for j in range(x_width):
                row = out[b, j]
                added = sums[j]
                for k in range(y_width):
                    row[k] += added[k]


@jit
def _fetch_rows(y: Array, order: Array, top: int, rows: int, last: int, out: Array) -> None:
    """Copy one tile of the permuted rows of y, and prefetch the next."""
    width = y.shape[1]
    for i in range(rows):
        source = np.int64(order[np.uint32(top + i)]) * width
        coming = np.int64(order[np.uint32(min(top + i + _TILE, last))]) * width
        for k in range(0, width, LANES):
            prefetch(y, coming + k)
            store(out, i * width + k, load(y, source + k))


@jit
def _sum_rows(y: Array, order: Array, bounds: Array, out: Array) -> None:
    """Sum the permuted rows of y over each run of equal rows of x."""
    width = y.shape[1]
    for i in range(len(bounds) - 1):
        for k in range(0, width, LANES):
            sums = fill(load(out, 0), 0)
            for row in range(bounds[i], bounds[i + 1]):
                sums = sums + load(y, np.int64(order[np.uint32(row)]) * width + k)
            store(out, i * width + k, sums)
