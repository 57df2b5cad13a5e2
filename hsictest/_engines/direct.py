"""One pass over all pairs of rows in float64, with no set-up: for a single pairing, or for fresh samples."""

import numpy as np

from hsictest._engines.base import Cost, Engine
from hsictest._engines.summaries.forecasts import height
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, variable
from hsictest._engines.vectors.simd import aligned_zeros, fill, fma, load, store, total
from hsictest._engines.vectors.tiles import TILE, Family, add_row_sums, evaluate, next_tile
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

_NANOSECONDS_AT_ONCE = 5e7


class Direct(Engine[PointKernel]):
    """Takes members whose kernels share one geometry and one formula on each side."""

    def cost(self) -> Cost:
        columns = sum(kernel.geometry.points.shape[1] for kernel in self.members[0])
        kernels = len(self.x_kernels) + len(self.y_kernels)
        # Nothing is centred before it is summed, so wide kernels lose digits.
        noise = max(1e-15 * self.nobs * height(x) * height(y) for x, y in self.members)
        return Cost(
            5e4,
            1e5 + self.nobs**2 / 16 * segment_cost(columns, kernels, len(self.members)),
            scratch=80 * self.nobs * kernels,
            accurate=noise < max(self.accuracy, 1e-6),
        )

    def prepare(self) -> None:
        x, y = self.x_kernels, self.y_kernels
        self.families = tiles.family(x, np.float64), tiles.family(y, np.float64)
        self.slots = np.array([(x.index(a), y.index(b)) for a, b in self.members])

    def sums(self, permutations: Array) -> Array:
        x, y = self.members[0]
        x_rows = tiles.coordinates(x.geometry, np.float64)[None]
        y_rows = (tiles.coordinates(y.geometry.take(order), np.float64)[None] for order in permutations)
        return np.vstack([sample_sums(self.families, x_rows, rows, self.nobs, self.slots) for rows in y_rows])

    def rounding(self) -> Array:
        heights = np.array([height(x) * height(y) for x, y in self.members])
        return 1e-15 * (10 + self.nobs / 10) * heights * largest_sums(self.members)


def segment_cost(columns: int, kernels: int, members: int) -> float:
    return 10 + 0.7 * columns + 5 * kernels + 0.8 * members


def sample_sums(
    families: tuple[Family, Family], x_rows: Array, y_rows: Array, nobs: int, slots: Array
) -> Array:
    """Return each member's sum for each of a stack of samples, given as `tiles.coordinates` lays them out."""
    counts = [len(family.rates) for family in families]
    left, right = (tiles.tile_buffer(count, np.float64) for count in counts)
    x_across, y_across = (aligned_zeros((len(x_rows), count, nobs, 8)) for count in counts)
    x_down, y_down = (aligned_zeros((len(x_rows), count, x_rows.shape[2])) for count in counts)
    row_sums = x_across, y_across, x_down, y_down
    tile, mask, ends = np.zeros((2, TILE), np.int64), aligned_zeros((TILE, 8)), tiles.full_reach(nobs)
    products, out = aligned_zeros((len(x_rows), len(slots), 8)), np.empty((len(x_rows), len(slots)))
    cost = segment_cost(x_rows.shape[1] + y_rows.shape[1], sum(counts), len(slots))
    for first, last in tiles.row_chunks(ends, 8, _NANOSECONDS_AT_ONCE / cost):
        _add_tiles(
            *families, x_rows, y_rows, ends, first, last, slots, tile, mask, left, right, *row_sums, products
        )
    _finish(*row_sums, slots, products, out)
    return out


@jit
def _add_tiles(
    x: Family, y: Family, x_rows: Array, y_rows: Array, ends: Array, first: int, last: int, slots: Array,
    tile: Array, mask: Array, left: Array, right: Array,
    x_across: Array, y_across: Array, x_down: Array, y_down: Array, products: Array,
) -> None:  # fmt: skip
    for b in range(len(products)):
        row, start = first, variable(-1)
        while row < last:
            row, start = next_tile(ends, row, start, last, tile, mask)
            evaluate(x, x_rows, b * x_rows.shape[1] * x_rows.shape[2], tile, left)
            evaluate(y, y_rows, b * y_rows.shape[1] * y_rows.shape[2], tile, right)
            add_row_sums(left, tile, mask, x_across[b], x_down[b])
            add_row_sums(right, tile, mask, y_across[b], y_down[b])
            for member in range(len(slots)):
                i, j = 8 * TILE * slots[member, 0], 8 * TILE * slots[member, 1]
                even = odd = fill(load(mask, 0), 0)
                for s in range(0, 8 * TILE, 16):
                    even = fma(load(left, i + s), load(right, j + s), even)
                    odd = fma(load(left, i + s + 8), load(right, j + s + 8), odd)
                at = 8 * (b * len(slots) + member)
                store(products, at, load(products, at) + (even + odd))


@jit
def _finish(
    x_across: Array, y_across: Array, x_down: Array, y_down: Array, slots: Array, products: Array, out: Array
) -> None:
    n = x_across.shape[2]
    for b in range(len(out)):
        for across, down in ((x_across[b], x_down[b]), (y_across[b], y_down[b])):
            for k in range(len(down)):
                for i in range(n):
                    down[k, i] += total(load(across, 8 * (k * n + i)))
        for member in range(len(slots)):
            x_sums, y_sums = x_down[b, slots[member, 0]], y_down[b, slots[member, 1]]
            both = x_total = y_total = 0.0
            for i in range(n):
                both, x_total, y_total = (
                    both + x_sums[i] * y_sums[i],
                    x_total + x_sums[i],
                    y_total + y_sums[i],
                )
            raw = 2 * total(load(products, 8 * (b * len(slots) + member)))
            out[b, member] = raw - 2 * both / (n - 2) + x_total * y_total / ((n - 1) * (n - 2))
