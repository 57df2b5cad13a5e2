"""The statistic on the correlation scale, for all rows together or within cells."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.sample import Sample
from hsictest._engines.summaries.invariants import exact_norm
from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# Large cells are cut at random into blocks, so that about this many pairs of rows are compared in all.
_ROW_PAIRS, _SMALLEST_BLOCK = 2**19, 16
_KERNELS_KEPT = 32
# U-centring leaves nothing of fewer rows.
_FEWEST_ROWS = 4


def effect_size(statistic: float, x: Kernel, y: Kernel) -> float:
    norms = exact_norm(x) * exact_norm(y) if statistic else 0.0
    return float(np.clip(statistic * x.nobs * (x.nobs - 3) / norms, -1, 1)) if norms else 0.0


def effects_within_cells(sample: Sample, members: Sequence[tuple[Kernel, Kernel]], within: Cells) -> Array:
    """Pool the statistic, and each side's with itself, over the cells within which rows can trade places.

    Each cell is centred by itself, so whatever sets the cells apart counts for nothing.
    """
    sums, pairing = np.zeros((len(members), 3)), sample.pairing
    for blocks in _blocks(within.codes[sample.x.order]):
        cells, size = blocks.shape[1:]
        partners = size - 3 if cells == 1 else (cells - 1) * (size - 1)
        of_x, of_y = (
            lru_cache(_KERNELS_KEPT)(partial(_centred, rows=rows)) for rows in (blocks, pairing[blocks])
        )
        for k, (x, y) in enumerate(members):
            left, right = of_x(x), of_y(y)
            sums[k] += [np.sum(a * b) / partners for a, b in ((left, right), (left, left), (right, right))]
            checkpoint()
    norms = np.sqrt(sums[:, 1]) * np.sqrt(sums[:, 2])
    return np.clip(sums[:, 0] / np.where(norms > 0, norms, np.inf), -1, 1)


def _blocks(cells: Array) -> Iterator[Array]:
    """Yield the rows, shaped blocks × cells × rows: one large cell to a block, or several small ones."""
    nobs, sizes = len(cells), np.bincount(cells)
    most = max(_SMALLEST_BLOCK, _ROW_PAIRS // nobs)
    scrambled = np.random.default_rng(0).permutation(nobs)
    rows, starts = scrambled[np.argsort(cells[scrambled], kind="stable")], np.cumsum(sizes) - sizes
    by_shape: dict[tuple[int, ...], list[Array]] = {}
    for size in np.unique(sizes[sizes > 1]):
        alike, pieces = rows[starts[sizes == size, None] + np.arange(size)], -(-size // most)
        if size >= _FEWEST_ROWS:
            parts = [part[:, None] for part in np.array_split(alike, pieces, axis=1)]
        else:
            # A matched pair has only one contrast, which says something only beside those of other pairs.
            parts = [part[None] for part in np.array_split(alike, -(-alike.size // most)) if len(part) > 1]
        for part in parts:
            by_shape.setdefault(part.shape[1:], []).append(part)
    for parts in by_shape.values():
        blocks = np.concatenate(parts)
        yield from np.array_split(blocks, min(len(blocks), -(-blocks.size * blocks[0].size // _ROW_PAIRS)))


def _centred(kernel: Kernel, rows: Array) -> Array:
    count, cells, size = rows.shape
    own = kernel.own_rows(rows.reshape(count, -1))
    values = kernel.block(own, own)
    scale = np.abs(values).max()
    if cells == 1:
        diagonal = np.arange(size)
        values[:, diagonal, diagonal] = 0.0
        sums = values.sum(axis=2)
        terms = (sums - sums.sum(axis=1, keepdims=True) / (2 * (size - 1))) / (size - 2)
        values -= terms[:, :, None] + terms[:, None, :]
        values[:, diagonal, diagonal] = 0.0
    else:
        values = values.reshape(count, cells, size, cells, size)
        values -= values.mean(axis=2, keepdims=True)
        values -= values.mean(axis=4, keepdims=True)
        values[:, np.arange(cells), :, np.arange(cells)] = 0.0
    # What is left of a side that is constant in each cell is rounding error.
    return values if np.abs(values).max() > 1e-13 * scale else np.zeros_like(values)
