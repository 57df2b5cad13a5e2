"""One pass over all pairs of rows in float64, with no set-up: for a single pairing, or for fresh samples.

The kernels are not centred. With r and s their row sums, the diagonal left out, the sum is

    Σ K[i, j]·L[i, j] − 2·Σ r[i]·s[i]/(n − 2) + Σr·Σs/((n − 1)(n − 2)).
"""

import numpy as np

from hsictest._engines.base import Cost, Engine
from hsictest._engines.summaries.forecasts import cancellation
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.simd import aligned_zeros, fill, fma, load, store, total
from hsictest._engines.vectors.tiles import TILE, PackedKernels, add_row_sums, evaluate, next_tile
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

_NANOSECONDS_AT_ONCE = 5e7


class Direct(Engine[PointKernel]):
    """Takes members whose kernels share one geometry and one formula on each side."""

    def cost(self) -> Cost:
        columns = sum(kernel.geometry.points.shape[1] for kernel in self.members[0])
        kernels = len(self.x_kernels) + len(self.y_kernels)
        # Nothing is centred before it is summed, so wide kernels lose digits.
        noise = max(1e-15 * self.nobs * cancellation(x) * cancellation(y) for x, y in self.members)
        return Cost(
            setup=5e4,
            per_resample=1e5 + self.nobs**2 / 16 * _segment_cost(columns, kernels, len(self.members)),
            scratch_bytes=80 * self.nobs * kernels,
            accurate=noise < max(self.accuracy, 1e-6),
        )

    def prepare(self) -> None:
        self.packed = (
            tiles.pack_kernels(self.x_kernels, np.float64),
            tiles.pack_kernels(self.y_kernels, np.float64),
        )
        self.slots = self.kernel_slots()

    def sums(self, permutations: Array) -> Array:
        x, y = self.members[0]
        x_rows = tiles.coordinates(x.geometry, np.float64)[None]
        sums = []
        for order in permutations:
            y_rows = tiles.coordinates(y.geometry.take(order), np.float64)[None]
            sums.append(sample_sums(self.packed, x_rows, y_rows, self.nobs, self.slots))
        return np.vstack(sums)

    def rounding(self) -> Array:
        magnifications = np.array([cancellation(x) * cancellation(y) for x, y in self.members])
        return 1e-15 * (10 + self.nobs / 10) * magnifications * largest_sums(self.members)


def _segment_cost(columns: int, kernels: int, members: int) -> float:
    return 10 + 0.7 * columns + 5 * kernels + 0.8 * members


def sample_sums(
    packed: tuple[PackedKernels, PackedKernels], x_rows: Array, y_rows: Array, nobs: int, slots: Array
) -> Array:
    """Return each member's sum for each of a stack of samples, given as `tiles.coordinates` lays them out."""
    x, y = packed
    samples, _, padded_rows = x_rows.shape
    x_count = len(x.rates)
    y_count = len(y.rates)
    tile, mask = tiles.empty_tile(np.float64)
    left = tiles.tile_buffer(x_count, np.float64)
    right = tiles.tile_buffer(y_count, np.float64)
    x_across = aligned_zeros((samples, x_count, nobs, 8))
    y_across = aligned_zeros((samples, y_count, nobs, 8))
    x_down = aligned_zeros((samples, x_count, padded_rows))
    y_down = aligned_zeros((samples, y_count, padded_rows))
    products = aligned_zeros((samples, len(slots), 8))

    ends = tiles.full_reach(nobs)
    cost = _segment_cost(x_rows.shape[1] + y_rows.shape[1], x_count + y_count, len(slots))
    for first, last in tiles.row_chunks(ends, 8, _NANOSECONDS_AT_ONCE / cost):
        _add_tiles(
            x=x,
            y=y,
            x_rows=x_rows,
            y_rows=y_rows,
            ends=ends,
            first=first,
            last=last,
            slots=slots,
            tile=tile,
            mask=mask,
            left=left,
            right=right,
            x_across=x_across,
            y_across=y_across,
            x_down=x_down,
            y_down=y_down,
            products=products,
        )
    out = np.empty((samples, len(slots)))
    _centred_sums(x_across, y_across, x_down, y_down, slots, products, out)
    return out


@jit
def _add_tiles(
    x: PackedKernels,
    y: PackedKernels,
    x_rows: Array,
    y_rows: Array,
    ends: Array,
    first: int,
    last: int,
    slots: Array,
    tile: Array,
    mask: Array,
    left: Array,
    right: Array,
    x_across: Array,
    y_across: Array,
    x_down: Array,
    y_down: Array,
    products: Array,
) -> None:
    for b in range(len(products)):
        row = first
        start = non_literal(-1)
        while row < last:
            row, start = next_tile(ends, row, start, last, tile, mask)
            evaluate(x, x_rows, b * x_rows.shape[1] * x_rows.shape[2], tile, left)
            evaluate(y, y_rows, b * y_rows.shape[1] * y_rows.shape[2], tile, right)
            add_row_sums(left, tile, mask, x_across[b], x_down[b])
            add_row_sums(right, tile, mask, y_across[b], y_down[b])
            for member in range(len(slots)):
                i = 8 * TILE * slots[member, 0]
                j = 8 * TILE * slots[member, 1]
                even = odd = fill(load(mask, 0), 0)
                for s in range(0, 8 * TILE, 16):
                    even = fma(load(left, i + s), load(right, j + s), even)
                    odd = fma(load(left, i + s + 8), load(right, j + s + 8), odd)
                at = 8 * (b * len(slots) + member)
                store(products, at, load(products, at) + (even + odd))


@jit
def _centred_sums(
    x_across: Array, y_across: Array, x_down: Array, y_down: Array, slots: Array, products: Array, out: Array
) -> None:
    n = x_across.shape[2]
    for b in range(len(out)):
        for across, down in ((x_across[b], x_down[b]), (y_across[b], y_down[b])):
            for k in range(len(down)):
                for i in range(n):
                    down[k, i] += total(load(across, 8 * (k * n + i)))
        for member in range(len(slots)):
            x_sums = x_down[b, slots[member, 0]]
            y_sums = y_down[b, slots[member, 1]]
            both = x_total = y_total = 0.0
            for i in range(n):
                both += x_sums[i] * y_sums[i]
                x_total += x_sums[i]
                y_total += y_sums[i]
            raw = 2 * total(load(products, 8 * (b * len(slots) + member)))
            out[b, member] = raw - 2 * both / (n - 2) + x_total * y_total / ((n - 1) * (n - 2))
