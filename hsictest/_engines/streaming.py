"""No matrices: kernel values are worked out as needed, in memory linear in the rows.

Fits any kernel. One side is held in its sorted order, so each of its tiles serves a whole batch of
permutations, and where its kernels are narrow only rows that are near neighbours need be visited.
"""

import math
from typing import Any

import numpy as np

from hsictest._engines.base import Cost, Engine, PointMembers
from hsictest._engines.summaries.centring import centring_terms
from hsictest._engines.summaries.forecasts import band_condition, condition, mean_neighbours
from hsictest._engines.summaries.invariants import largest_sums, rough_invariants
from hsictest._engines.summaries.row_sums import negligible, row_sums
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.shuffling import inverted
from hsictest._engines.vectors.simd import aligned_zeros, broadcast, fill, fma, load, store, widen
from hsictest._engines.vectors.tiles import TILE, PackedKernels, evaluate, next_tile
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

_NANOSECONDS_AT_ONCE = 2e6


class Streaming(Engine[PointKernel]):
    """Takes members whose kernels share one geometry and one formula on each side."""

    preferred_batch = 16

    def __init__(self, members: PointMembers, accuracy: float, *, hold_y: bool = False) -> None:
        super().__init__(members, accuracy)
        self.hold_y = hold_y
        self.held = self.y_kernels if hold_y else self.x_kernels
        self.moving = self.x_kernels if hold_y else self.y_kernels
        widest = self.held[0]
        within_reach = mean_neighbours(widest, _cutoff(widest, accuracy))
        self.banded = within_reach < self.nobs / 4
        conditions = [condition(kernel) for kernel in self.held + self.moving]
        if self.banded:
            conditions += [band_condition(widest, kernel) for kernel in self.moving]
        self.condition = max(conditions)
        self.dtype: Any = np.dtype(np.float32 if 1.2e-7 * self.condition < accuracy else np.float64)
        self.lanes = tiles.lanes(self.dtype)
        pairs_a_row = within_reach if self.banded else self.nobs / 2
        self.segments = self.nobs * (pairs_a_row / self.lanes + 1)

    def cost(self) -> Cost:
        kernels = len(self.held) + len(self.moving)
        moved_a_row = self.moving[0].geometry.points.shape[1] + 1 + len(self.moving)
        held_time = self.segments * (4 + self._segment_cost(self.held))
        moving_time = self.segments * self._segment_cost(self.moving)
        gathering_time = 0.5 * self.nobs * moved_a_row
        return Cost(
            setup=1e5 * kernels + kernels * self.nobs * min(self.nobs / 2, 500) + held_time,
            per_resample=moving_time + gathering_time + held_time / self.preferred_batch,
            shared_bytes=8 * self.nobs * 2 * (moved_a_row + kernels),
            scratch_bytes=self.dtype.itemsize * self.nobs * moved_a_row * self.preferred_batch,
            accurate=2.2e-16 * self.condition < max(self.accuracy, 1e-5),
        )

    def prepare(self) -> None:
        widest = self.held[0]
        if self.banded:
            self.ends = tiles.reach(widest, _cutoff(widest, self.accuracy))
        else:
            self.ends = tiles.full_reach(self.nobs)
        held_gains = np.array([_gain(kernel) for kernel in self.held])
        moving_gains = np.array([_gain(kernel) for kernel in self.moving])
        self.held_packed = tiles.pack_kernels(self.held, self.dtype, held_gains)
        self.moving_packed = tiles.pack_kernels(self.moving, self.dtype, moving_gains)

        # Centring one side is enough on paper. Centring both, where possible, keeps rounding from adding up.
        held_factors = np.zeros(len(self.held)) if self.banded else 2**held_gains
        self.held_rows = self._rows(self.held, held_factors)
        self.moving_rows = self._rows(self.moving, 2**moving_gains)

        slots = self.kernel_slots()
        #: For each member, the position of its held kernel and then of its moving one.
        self.slots = slots[:, ::-1].copy() if self.hold_y else slots
        gains = held_gains[self.slots[:, 0]] + moving_gains[self.slots[:, 1]]
        self.scale = 2 * 2.0**-gains

    def sums(self, permutations: Array) -> Array:
        orders = inverted(permutations) if self.hold_y else permutations
        moved = aligned_zeros((len(orders), *self.moving_rows.shape), self.dtype)
        _gather(self.moving_rows, orders, moved)
        tile, mask = tiles.empty_tile(self.dtype)
        left = tiles.tile_buffer(len(self.held), self.dtype)
        right = tiles.tile_buffer(len(self.moving), self.dtype)
        out = aligned_zeros((len(orders), len(self.members), 8))
        at_once = _NANOSECONDS_AT_ONCE / self._segment_cost(self.moving)
        for first, last in tiles.row_chunks(self.ends, self.lanes, at_once):
            _add_tiles(
                held=self.held_packed,
                moving=self.moving_packed,
                rows=self.held_rows[None],
                moved=moved,
                ends=self.ends,
                row=first,
                last=last,
                slots=self.slots,
                tile=tile,
                mask=mask,
                left=left,
                right=right,
                out=out,
            )
        return out.sum(axis=2) * self.scale

    def rounding(self) -> Array:
        share = np.finfo(self.dtype).eps * (2 + 8 * self.condition / self.nobs)
        return share * largest_sums(self.members)

    def _rows(self, kernels: list[PointKernel], factors: Array) -> Array:
        """Return the coordinates, followed by each kernel's centring terms."""
        terms = [factor * centring_terms(row_sums(k)) for k, factor in zip(kernels, factors, strict=True)]
        return tiles.coordinates(kernels[0].geometry, self.dtype, terms)

    def _segment_cost(self, kernels: list[PointKernel]) -> float:
        per_kernel = 4.5 if self.dtype == np.float32 else 6.0
        columns = kernels[0].geometry.points.shape[1]
        return 3 + 0.7 * columns + per_kernel * len(kernels) + 0.8 * len(self.members)


def _gain(kernel: PointKernel) -> float:
    """Return the power of two that lifts a kernel with no close rows back into float32's range."""
    scale = negligible(kernel, 1.0)
    return float(max(0, math.floor(-math.log2(scale))))


def _cutoff(kernel: PointKernel, accuracy: float) -> float:
    """Return the kernel value below which a pair of rows is left out."""
    return 5e-3 * accuracy * min(1.0, rough_invariants(kernel).norm)


@jit
def _gather(points: Array, orders: Array, out: Array) -> None:
    for b in range(len(orders)):
        for column in range(len(points)):
            for i in range(orders.shape[1]):
                out[b, column, i] = points[column, np.uint32(orders[b, i])]


@jit
def _add_tiles(
    held: PackedKernels,
    moving: PackedKernels,
    rows: Array,
    moved: Array,
    ends: Array,
    row: int,
    last: int,
    slots: Array,
    tile: Array,
    mask: Array,
    left: Array,
    right: Array,
    out: Array,
) -> None:
    width = mask.shape[1]
    size = TILE * width
    zero = fill(load(mask, 0), 0)
    start = non_literal(-1)
    while row < last:
        row, start = next_tile(ends, row, start, last, tile, mask)
        _evaluate_centred(held, rows, non_literal(0), tile, left)
        for at in range(0, len(held.rates) * size, size):
            for s in range(0, size, width):
                store(left, at + s, load(left, at + s) * load(mask, s))
        for b in range(len(moved)):
            _evaluate_centred(moving, moved, b, tile, right)
            for member in range(len(slots)):
                i = slots[member, 0] * size
                j = slots[member, 1] * size
                even = odd = zero
                for s in range(0, TILE, 2):
                    even = fma(load(left, i + s * width), load(right, j + s * width), even)
                    odd = fma(load(left, i + (s + 1) * width), load(right, j + (s + 1) * width), odd)
                at = 8 * (b * len(slots) + member)
                store(out, at, load(out, at) + widen(even + odd))


@jit
def _evaluate_centred(kernels: PackedKernels, rows: Array, b: int, tile: Array, out: Array) -> None:
    count = len(kernels.rates)
    width = out.shape[2]
    stride = rows.shape[2]
    evaluate(kernels, rows, b * rows.shape[1] * stride, tile, out)
    for k in range(count):
        terms = ((b + 1) * rows.shape[1] - count + k) * stride
        for s in range(TILE):
            at = (k * TILE + s) * width
            centring = broadcast(rows, terms + tile[0, s]) + load(rows, terms + tile[1, s])
            store(out, at, load(out, at) - centring)
