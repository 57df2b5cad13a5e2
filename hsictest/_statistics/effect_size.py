"""The statistic on the correlation scale, for all rows together or within cells."""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.ranks import rows_of_groups
from hsictest._data.sample import Sample
from hsictest._engines.summaries.invariants import counted_product, exact_norm
from hsictest._kernels.binned import BinnedKernel
from hsictest._kernels.features import FeatureKernel
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.pairs import KernelPairs
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

#: Large cells are cut at random into blocks, so that about this many pairs of rows are compared in all.
ROW_PAIRS = 2**19
# However many the rows, a block may have this many.
_SMALLEST_BLOCK = 16
# For each side, how many centred kernels are kept for further members.
_KERNELS_KEPT = 32
#: U-centring leaves nothing of fewer rows.
FEWEST_ROWS = 4


def effect_size(statistic: float, x: Kernel, y: Kernel) -> float:
    if not statistic:
        return 0.0
    norms = exact_norm(x) * exact_norm(y)
    if not norms:
        return 0.0
    return min(max(float(statistic * x.nobs * (x.nobs - 3) / norms), -1.0), 1.0)


def effect_sizes(statistics: Array, members: Sequence[tuple[Kernel, Kernel]]) -> Array:
    """The same for many members at once."""
    x_norms, y_norms = KernelPairs.of(members).of_each(exact_norm)
    return _scaled(statistics, x_norms * y_norms, members[0][0].nobs)


def effects_within_cells(sample: Sample, members: Sequence[tuple[Kernel, Kernel]], within: Cells) -> Array:
    """Pool the statistic, and each side's with itself, over the cells within which rows can trade places.

    Each cell is centred by itself, so whatever sets the cells apart counts for nothing.
    """
    x_with_y = np.zeros(len(members))
    x_with_x = np.zeros(len(members))
    y_with_y = np.zeros(len(members))
    pairing = sample.pairing
    for blocks in blocks_of_rows(within.codes[sample.x.order]):
        _, n_cells, size = blocks.shape
        # Dividing by this weighs each block's statistic about in proportion to its rows.
        divisor = size - 3 if n_cells == 1 else (n_cells - 1) * (size - 1)
        centred_x = lru_cache(_KERNELS_KEPT)(partial(centred_in_cells, rows=blocks))
        centred_y = lru_cache(_KERNELS_KEPT)(partial(centred_in_cells, rows=pairing[blocks]))
        for k, (x_kernel, y_kernel) in enumerate(members):
            x = centred_x(x_kernel)
            y = centred_y(y_kernel)
            x_with_y[k] += np.sum(x * y) / divisor
            x_with_x[k] += np.sum(x * x) / divisor
            y_with_y[k] += np.sum(y * y) / divisor
            checkpoint()
    norms = np.sqrt(x_with_x) * np.sqrt(y_with_y)
    return np.clip(x_with_y / np.where(norms > 0, norms, np.inf), -1, 1)


def effects_within_counted_strata(
    sample: Sample, members: Sequence[tuple[BinnedKernel, BinnedKernel]], within: Cells
) -> Array:
    """The same for rows with counts. The kernels' bins are each side's distinct rows."""
    assert within.weights is not None
    x_bins = sample.x.distinct[sample.x.places]
    y_bins = sample.y.distinct[sample.y.places]
    strata = [rows for rows in rows_of_groups(within.codes) if within.weights[rows].sum() >= FEWEST_ROWS]
    sums = np.zeros((len(members), 3))
    for own, (x_kernel, y_kernel) in zip(sums, members, strict=True):
        x_features = x_kernel.scaled
        y_features = y_kernel.scaled
        for rows in strata:
            counts = within.weights[rows].astype(float)
            # Less its first row, a side that is constant in the stratum is exactly 0.
            x = x_features[x_bins[rows]] - x_features[x_bins[rows[0]]]
            y = y_features[y_bins[rows]] - y_features[y_bins[rows[0]]]
            products = [counted_product(a, b, counts) for a, b in ((x, y), (x, x), (y, y))]
            own += np.array(products) / (counts.sum() - 3)
        checkpoint()
    norms = np.sqrt(sums[:, 1:].clip(0)).prod(axis=1)
    return np.clip(sums[:, 0] / np.where(norms > 0, norms, np.inf), -1, 1)


def effects_in_population(
    statistics: Array, members: Sequence[tuple[Kernel, Kernel]], weights: Array
) -> Array:
    """For a survey. The kernels are of features, with the rows in the table's order."""

    def norm(kernel: Kernel) -> float:
        """As in the statistic, a row's product with itself is left out."""
        assert isinstance(kernel, FeatureKernel)
        features = kernel.scaled(slice(None))
        gram = np.einsum("i,ia,ib->ab", weights, features, features, optimize=True)
        own = weights * np.sum(features**2, axis=1)
        return math.sqrt(max(0.0, np.sum(gram**2) - own @ own))

    x_norms, y_norms = KernelPairs.of(members).of_each(norm)
    return _scaled(statistics, x_norms * y_norms, len(weights))


def _scaled(statistics: Array, norms: Array, nobs: int) -> Array:
    return np.clip(statistics * nobs * (nobs - 3) / np.where(norms > 0, norms, np.inf), -1, 1)


def blocks_of_rows(cells: Array, row_pairs_in_all: int = ROW_PAIRS) -> Iterator[Array]:
    """Yield the rows, shaped blocks × cells × rows: one large cell to a block, or several small ones."""
    most_rows = max(_SMALLEST_BLOCK, row_pairs_in_all // len(cells))
    by_shape: dict[tuple[int, ...], list[Array]] = {}
    for rows in _cells_by_size(cells):
        for part in _cut_into_blocks(rows, most_rows):
            by_shape.setdefault(part.shape[1:], []).append(part)
    for parts in by_shape.values():
        blocks = np.concatenate(parts)
        row_pairs = blocks.size * blocks[0].size
        n_batches = min(len(blocks), math.ceil(row_pairs / ROW_PAIRS))
        yield from np.array_split(blocks, n_batches)


def _cells_by_size(cells: Array) -> Iterator[Array]:
    """For each size above 1, yield the rows of its cells, shaped cells × rows and shuffled within cells."""
    sizes = np.bincount(cells)
    starts = np.cumsum(sizes) - sizes
    shuffled = np.random.default_rng(0).permutation(len(cells))
    by_cell = shuffled[np.argsort(cells[shuffled], kind="stable")]
    for size in np.unique(sizes[sizes > 1]):
        yield by_cell[starts[sizes == size, None] + np.arange(size)]


def _cut_into_blocks(rows: Array, most_rows: int) -> list[Array]:
    size = rows.shape[1]
    if size >= FEWEST_ROWS:
        parts = np.array_split(rows, math.ceil(size / most_rows), axis=1)
        return [part[:, None] for part in parts]
    # A matched pair has only one contrast, which says something only beside those of other pairs.
    parts = np.array_split(rows, math.ceil(rows.size / most_rows))
    return [part[None] for part in parts if len(part) > 1]


def centred_in_cells(kernel: Kernel, rows: Array) -> Array:
    n_blocks, n_cells, size = rows.shape
    own = kernel.own_rows(rows.reshape(n_blocks, -1))
    values = kernel.block(own, own)
    scale = np.abs(values).max()
    if n_cells == 1:
        _u_centre(values)
    else:
        values = values.reshape(n_blocks, n_cells, size, n_cells, size)
        _centre_between_cells(values)
    # What is left of a side that is constant in each cell is rounding error.
    return values if np.abs(values).max() > 1e-13 * scale else np.zeros_like(values)


def _u_centre(matrices: Array) -> None:
    size = matrices.shape[1]
    diagonal = np.arange(size)
    matrices[:, diagonal, diagonal] = 0.0
    sums = matrices.sum(axis=2)
    totals = sums.sum(axis=1, keepdims=True)
    terms = (sums - totals / (2 * (size - 1))) / (size - 2)
    matrices -= terms[:, :, None] + terms[:, None, :]
    matrices[:, diagonal, diagonal] = 0.0


def _centre_between_cells(values: Array) -> None:
    """Centre the values between each two cells, and drop those within a cell."""
    values -= values.mean(axis=2, keepdims=True)
    values -= values.mean(axis=4, keepdims=True)
    cells = np.arange(values.shape[1])
    values[:, cells, :, cells] = 0.0
