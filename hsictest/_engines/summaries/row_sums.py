"""Sums over all pairs of rows of one kernel, in float64 and in memory linear in the rows."""

from collections.abc import Callable

import numpy as np

from hsictest._engines.summaries.atoms import atoms
from hsictest._engines.summaries.centring import MAX_KEPT_ROWS, UNDERFLOW, centring_terms
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.simd import aligned_zeros, broadcast, fill, fma, load, padded, total
from hsictest._engines.vectors.tiles import TILE, PackedKernels, add_row_sums, evaluate, next_tile
from hsictest._kernels.features import FeaturesAsPoints
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import PointKernel
from hsictest._limits import check_quadratic_work
from hsictest._typing import Array

_SEGMENTS_AT_ONCE = 2e7
# A kernel value that adds nothing to a float64 sum.
_NEGLIGIBLE = 1e-18
_MOST_ATOMS = 2_000
# Rows that are compared with all the atoms at once.
_ROWS_AT_ONCE = 512


@remembered
def row_sums(kernel: PointKernel) -> Array:
    """Return Σ K[i, j] over j ≠ i."""
    if kernel.nobs <= MAX_KEPT_ROWS:
        values = kernel.between(kernel.geometry, kernel.geometry)
        np.fill_diagonal(values, 0.0)
        return values.sum(axis=1)
    if isinstance(kernel, FeaturesAsPoints):
        points = kernel.geometry.points
        return np.einsum("ik,k->i", points, points.sum(axis=0)) - kernel.diagonal()
    ends = tiles.reach(kernel, _NEGLIGIBLE)
    sums = _row_sums_from_atoms(kernel, ends)
    if sums is not None:
        return sums
    sums = _row_sums(kernel, ends)
    if kernel.decays and sums.sum() < 1:
        return _row_sums(kernel, tiles.reach(kernel, _NEGLIGIBLE * UNDERFLOW))
    return sums


def negligible(kernel: PointKernel, share: float) -> float:
    """Return the value that is `share` of a kernel's scale, which is below 1 if no two rows are close."""
    if not kernel.decays:
        return share
    scale = max(float(row_sums(kernel).sum()), UNDERFLOW)
    return share * min(1.0, scale)


def power_sums(kernel: PointKernel) -> tuple[float, float]:
    """Return the sums of the squares and of the cubes of the U-centred kernel."""
    nobs = kernel.nobs
    sums = row_sums(kernel)
    if kernel.decays and sums.sum() < UNDERFLOW:
        return 0.0, 0.0
    ends = tiles.reach(kernel, negligible(kernel, _NEGLIGIBLE))
    if kernel.decays and sums.mean() > nobs / 4:
        ends = tiles.full_reach(nobs)
    a = centring_terms(sums)
    padded_terms = aligned_zeros((padded(nobs),))
    padded_terms[:nobs] = a
    upper_triangle = np.zeros(4)
    _over_tiles(_add_powers, kernel, ends, padded_terms, upper_triangle)
    square, cube, terms_square, terms_cube = 2 * upper_triangle
    if ends[0] < nobs:
        # Out of reach the centred kernel is −(a[i] + a[j]): take that over all pairs, less those in reach.
        a1 = np.sum(a)
        a2 = np.sum(a**2)
        a3 = np.sum(a**3)
        square += 2 * (nobs - 2) * a2 + 2 * a1**2 - terms_square
        cube -= 2 * (nobs - 4) * a3 + 6 * a1 * a2 - terms_cube
    rounding = 1e-14 * np.abs(sums).mean()
    return (square, cube) if square > rounding**2 else (0.0, 0.0)


def _row_sums_from_atoms(kernel: PointKernel, ends: Array) -> Array | None:
    """Return None unless atoms are both quicker than a pass over the pairs in reach, and accurate."""
    neighbours = float(np.mean(ends - np.arange(kernel.nobs)))
    if neighbours <= 200:
        return None
    found = atoms(kernel, bin_widths=2.0, most=min(_MOST_ATOMS, int(neighbours) // 8))
    if found is None:
        return None
    geometry, counts = found
    parts = []
    for first in range(0, kernel.nobs, _ROWS_AT_ONCE):
        rows = kernel.geometry.take(slice(first, first + _ROWS_AT_ONCE))
        parts.append(np.einsum("ij,j->i", kernel.between(rows, geometry), counts))
    sums = np.concatenate(parts) - kernel.diagonal()
    # Taking the diagonal off again is only accurate if the rest is not dwarfed by it.
    is_accurate = not kernel.decays or sums.mean() > 1
    return sums if is_accurate else None


def _row_sums(kernel: PointKernel, ends: Array) -> Array:
    across = aligned_zeros((1, kernel.nobs, 8))
    down = aligned_zeros((1, padded(kernel.nobs)))
    _over_tiles(_add_rows, kernel, ends, across, down)
    return across[0].sum(axis=1) + down[0, : kernel.nobs]


def _over_tiles(add: Callable[..., None], kernel: PointKernel, ends: Array, *arrays: Array) -> None:
    """Run a compiled loop over all pairs of rows in reach. `arrays` are its last arguments."""
    row_pairs = float(np.sum(ends - np.arange(1, kernel.nobs + 1)))
    check_quadratic_work(row_pairs, kernel.nobs)
    packed = tiles.pack_kernels([kernel], np.float64)
    points = tiles.coordinates(kernel.geometry, np.float64)[None]
    tile, mask = tiles.empty_tile(np.float64)
    values = tiles.tile_buffer(1, np.float64)
    segments = _SEGMENTS_AT_ONCE / (5 + points.shape[1])
    for first, last in tiles.row_chunks(ends, 8, segments):
        add(packed, points, ends, first, last, tile, mask, values, *arrays)


@jit
def _add_rows(
    packed: PackedKernels,
    points: Array,
    ends: Array,
    row: int,
    last: int,
    tile: Array,
    mask: Array,
    values: Array,
    across: Array,
    down: Array,
) -> None:
    start = non_literal(-1)
    while row < last:
        row, start = next_tile(ends, row, start, last, tile, mask)
        evaluate(packed, points, non_literal(0), tile, values)
        add_row_sums(values, tile, mask, across, down)


@jit
def _add_powers(
    packed: PackedKernels,
    points: Array,
    ends: Array,
    row: int,
    last: int,
    tile: Array,
    mask: Array,
    values: Array,
    terms: Array,
    out: Array,
) -> None:
    """Add to `out` the squares and cubes of the centred values, then those of the centring terms alone."""
    start = non_literal(-1)
    while row < last:
        row, start = next_tile(ends, row, start, last, tile, mask)
        evaluate(packed, points, non_literal(0), tile, values)
        square = cube = terms_square = terms_cube = fill(load(mask, 0), 0)
        for s in range(TILE):
            both = (broadcast(terms, tile[0, s]) + load(terms, tile[1, s])) * load(mask, 8 * s)
            centred = load(values, 8 * s) * load(mask, 8 * s) - both
            square = fma(centred, centred, square)
            cube = fma(centred * centred, centred, cube)
            terms_square = fma(both, both, terms_square)
            terms_cube = fma(both * both, both, terms_cube)
        out[0] += total(square)
        out[1] += total(cube)
        out[2] += total(terms_square)
        out[3] += total(terms_cube)
