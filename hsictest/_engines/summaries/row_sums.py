"""Sums over all pairs of rows of one kernel, in float64 and in memory linear in the rows."""

from collections.abc import Callable

import numpy as np

from hsictest._engines.summaries.atoms import atoms
from hsictest._engines.summaries.centring import SMALL, UNDERFLOW, centring_terms
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, variable
from hsictest._engines.vectors.simd import aligned_zeros, broadcast, fill, fma, load, padded, total
from hsictest._engines.vectors.tiles import TILE, Family, add_row_sums, evaluate, next_tile
from hsictest._kernels.features import FeaturesAsPoints
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import PointKernel
from hsictest._limits import check_quadratic_work
from hsictest._typing import Array

_SEGMENTS_AT_ONCE = 2e7
_NEGLIGIBLE = 1e-18
_ATOMS = 2_000


@remembered
def row_sums(kernel: PointKernel) -> Array:
    """Return Σ K[i, j] over j ≠ i."""
    if kernel.nobs <= SMALL:
        values = kernel.between(kernel.geometry, kernel.geometry)
        np.fill_diagonal(values, 0.0)
        return values.sum(axis=1)
    if isinstance(kernel, FeaturesAsPoints):
        points = kernel.geometry.points
        return np.einsum("ik,k->i", points, points.sum(axis=0)) - kernel.diagonal()
    ends = tiles.reach(kernel, _NEGLIGIBLE)
    neighbours = float(np.mean(ends - np.arange(kernel.nobs)))
    if neighbours > 200 and (found := atoms(kernel, 2.0, min(_ATOMS, int(neighbours) // 8))):
        blocks = range(0, kernel.nobs, 512)
        parts = (kernel.between(kernel.geometry.take(slice(at, at + 512)), found[0]) for at in blocks)
        sums = np.concatenate([np.einsum("ij,j->i", part, found[1]) for part in parts]) - kernel.diagonal()
        # Taking the diagonal off again is only accurate if the rest is not dwarfed by it.
        if not kernel.decays or sums.mean() > 1:
            return sums
    sums = _row_sums(kernel, ends)
    if kernel.decays and sums.sum() < 1:
        return _row_sums(kernel, tiles.reach(kernel, _NEGLIGIBLE * UNDERFLOW))
    return sums


def negligible(kernel: PointKernel, share: float) -> float:
    """Return the value that is `share` of a kernel's scale, which is below 1 if no two rows are close."""
    return share * min(1.0, max(float(row_sums(kernel).sum()), UNDERFLOW)) if kernel.decays else share


def power_sums(kernel: PointKernel) -> tuple[float, float]:
    """Return the sums of the squares and of the cubes of the U-centred kernel."""
    nobs, sums = kernel.nobs, row_sums(kernel)
    if kernel.decays and sums.sum() < UNDERFLOW:
        return 0.0, 0.0
    ends = tiles.reach(kernel, negligible(kernel, _NEGLIGIBLE))
    if kernel.decays and sums.mean() > nobs / 4:
        ends = tiles.full_reach(nobs)
    terms = aligned_zeros((padded(nobs),))
    terms[:nobs] = a = centring_terms(sums)
    out = np.zeros(4)
    _run(_add_powers, kernel, ends, terms, out)
    square, cube = 2 * out[:2]
    if ends[0] < nobs:
        # Out of reach the centred kernel is −(a[i] + a[j]): take that over all pairs, less those in reach.
        a1, a2, a3 = (np.sum(a**k) for k in (1, 2, 3))
        square += 2 * (nobs - 2) * a2 + 2 * a1**2 - 2 * out[2]
        cube -= 2 * (nobs - 4) * a3 + 6 * a1 * a2 - 2 * out[3]
    return (square, cube) if square > (1e-14 * np.abs(sums).mean()) ** 2 else (0.0, 0.0)


def _row_sums(kernel: PointKernel, ends: Array) -> Array:
    across, down = aligned_zeros((1, kernel.nobs, 8)), aligned_zeros((1, padded(kernel.nobs)))
    _run(_add_rows, kernel, ends, across, down)
    return across[0].sum(axis=1) + down[0, : kernel.nobs]


def _run(
    step: Callable[..., None], kernel: PointKernel, ends: Array, first_array: Array, second_array: Array
) -> None:
    check_quadratic_work(float(np.sum(ends - np.arange(1, kernel.nobs + 1))), kernel.nobs)
    family, points = tiles.family([kernel], np.float64), tiles.coordinates(kernel.geometry, np.float64)[None]
    tile, mask, values = (
        np.zeros((2, TILE), np.int64),
        aligned_zeros((TILE, 8)),
        tiles.tile_buffer(1, np.float64),
    )
    for first, last in tiles.row_chunks(ends, 8, _SEGMENTS_AT_ONCE / (5 + points.shape[1])):
        step(family, points, ends, first, last, tile, mask, values, first_array, second_array)


@jit
def _add_rows(
    family: Family, points: Array, ends: Array, row: int, last: int,
    tile: Array, mask: Array, values: Array, across: Array, down: Array,
) -> None:  # fmt: skip
    start = variable(-1)
    while row < last:
        row, start = next_tile(ends, row, start, last, tile, mask)
        evaluate(family, points, variable(0), tile, values)
        add_row_sums(values, tile, mask, across, down)


@jit
def _add_powers(
    family: Family, points: Array, ends: Array, row: int, last: int,
    tile: Array, mask: Array, values: Array, terms: Array, out: Array,
) -> None:  # fmt: skip
    start = variable(-1)
    while row < last:
        row, start = next_tile(ends, row, start, last, tile, mask)
        evaluate(family, points, variable(0), tile, values)
        square = cube = terms_square = terms_cube = fill(load(mask, 0), 0)
        for s in range(TILE):
            both = (broadcast(terms, tile[0, s]) + load(terms, tile[1, s])) * load(mask, 8 * s)
            centred = load(values, 8 * s) * load(mask, 8 * s) - both
            square, cube = fma(centred, centred, square), fma(centred * centred, centred, cube)
            terms_square, terms_cube = fma(both, both, terms_square), fma(both * both, both, terms_cube)
        out[0] += total(square)
        out[1] += total(cube)
        out[2] += total(terms_square)
        out[3] += total(terms_cube)
