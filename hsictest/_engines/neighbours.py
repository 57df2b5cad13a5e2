"""Narrow bandwidths on one number a side: only rows that are close on the narrow side are visited.

That side's kernel is a band once its rows are sorted, and is stored by diagonals, so that a vector of
consecutive rows meets the rows a fixed step ahead. The other kernel is worked out in registers.
"""

import math

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine, PointMembers
from hsictest._engines.summaries.centring import centring_terms
from hsictest._engines.summaries.forecasts import band_condition, condition, mean_neighbours
from hsictest._engines.summaries.invariants import largest_sums, rough_invariants
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.shuffling import inverted
from hsictest._engines.vectors.simd import aligned_zeros, exp2, fill, fma, load, maximum, padded, total, widen
from hsictest._kernels.points import Gaussian, PointKernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# The float32 values in one vector.
_LANES = 16


class Neighbours(Engine[PointKernel]):
    """Takes one member, in float32. `Streaming` covers the same ground more slowly, with nothing stored."""

    def __init__(self, members: PointMembers, accuracy: float, *, hold_y: bool = False) -> None:
        super().__init__(members, accuracy)
        self.hold_y = hold_y
        x, y = members[0]
        self.held = y if hold_y else x
        self.moving = x if hold_y else y
        # Cutting the band off only changes the kernel slightly: its centring follows the band as stored.
        self.cutoff = 0.3 * accuracy

    def cost(self) -> Cost:
        if len(self.members) > 1 or not all(map(_fits, self.members[0])):
            return UNFIT
        worst = max(condition(self.held), condition(self.moving), band_condition(self.held, self.moving))
        if 1.2e-7 * worst > self.accuracy:
            return UNFIT
        stored = self.nobs * (mean_neighbours(self.held, self.cutoff) + 2)
        per_value = 0.21 if stored < 2e6 else 0.45
        return Cost(
            setup=2e5 + 12 * stored,
            per_resample=1.5 * self.nobs + per_value * stored,
            shared_bytes=28 * stored,
        )

    def prepare(self) -> None:
        later_in_reach = tiles.reach(self.held, self.cutoff) - np.arange(1, self.nobs + 1)
        block_starts = np.arange(0, self.nobs, _LANES)
        #: For each block of rows, how many diagonals are stored.
        self.steps = padded(np.maximum.reduceat(later_in_reach, block_starts), 2)
        self.band = aligned_zeros((self.steps.sum(), _LANES), np.float32)
        self.band_sums = np.zeros(self.nobs)
        held_line = self.held.geometry.points[:, 0] / self.held.width
        _fill_band(held_line, self.steps, self.band, self.band_sums)

        # On this scale the moving kernel is 2 ** −(difference²).
        scale = math.sqrt(math.log2(math.e) / 2) / self.moving.width
        self.line = (scale * self.moving.geometry.points[:, 0]).astype(np.float32)
        self.terms = centring_terms(row_sums(self.moving))

    def sums(self, permutations: Array) -> Array:
        orders = inverted(permutations) if self.hold_y else permutations
        moved = aligned_zeros((self.nobs + 2 * _LANES + self.steps.max(),), np.float32)
        out = np.empty(len(orders))
        _sums(self.band, self.steps, self.band_sums, self.line, self.terms, orders, moved, out)
        checkpoint(1.0)
        return out[:, None]

    def rounding(self) -> Array:
        share = np.finfo(np.float32).eps * (2 + 8 * band_condition(self.held, self.moving) / self.nobs)
        return share * largest_sums(self.members)


def _fits(kernel: PointKernel) -> bool:
    return (
        isinstance(kernel, Gaussian) and kernel.geometry.is_one_number and rough_invariants(kernel).norm > 1
    )


@jit
def _fill_band(line: Array, steps: Array, band: Array, sums: Array) -> None:
    at = 0
    for block in range(len(steps)):
        for step in range(1, steps[block] + 1):
            for i in range(block * _LANES, min((block + 1) * _LANES, len(line) - step)):
                exponent = 0.5 * (line[i + step] - line[i]) ** 2
                value = np.float32(math.exp(-exponent) if exponent < 30 else 0.0)
                band[at, i % _LANES] = value
                sums[i] += value
                sums[i + step] += value
            at += 1


@jit
def _sums(
    band: Array,
    steps: Array,
    band_sums: Array,
    line: Array,
    terms: Array,
    orders: Array,
    moved: Array,
    out: Array,
) -> None:
    zero = fill(load(moved, 0), 0)
    # Lower exponents would give subnormal products.
    floor = fill(load(moved, 0), -60)
    for b in range(len(orders)):
        centring = 0.0
        for i in range(len(line)):
            row = np.uint32(orders[b, i])
            moved[i] = line[row]
            centring += band_sums[i] * terms[row]
        at = 0
        products = widen(zero)
        for block in range(len(steps)):
            first = block * _LANES
            own = load(moved, first)
            even = odd = zero
            for double_step in range(steps[block] // 2):
                ahead = first + 2 * double_step
                one = load(moved, ahead + 1)
                two = load(moved, ahead + 2)
                even = fma(load(band, at), exp2(maximum((one - own) * (own - one), floor)), even)
                odd = fma(load(band, at + _LANES), exp2(maximum((two - own) * (own - two), floor)), odd)
                at += 2 * _LANES
            products = products + widen(even + odd)
        out[b] = 2 * (total(products) - centring)
