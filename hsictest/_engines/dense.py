"""Both centred matrices held in memory. Fits any kernel; wins on few rows or very many columns.

The loops are ordered for the cache. One row of L, which a permutation reads at random, stays in the
fastest cache while the whole batch uses it. K is read in sequence, and only its upper triangle is kept.
Eight bandwidths lie side by side in each entry, so that one vector instruction serves them all.
"""

from typing import Any

import numpy as np

from hsictest._engines.base import AnyMembers, Cost, Engine
from hsictest._engines.summaries.centring import SMALL, centred_matrix
from hsictest._engines.summaries.invariants import largest_sums, rough_invariants
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.shuffling import inverted
from hsictest._engines.vectors.simd import aligned_zeros, broadcast8, fill, fma, load8, store, widen
from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

LANES = 8
# A few hundredths of a second between checkpoints.
_TERMS_AT_ONCE = 2e7


class Dense(Engine[Kernel]):
    """Takes one member, up to eight members, or any members among up to eight kernels a side."""

    preferred_batch = 16

    def __init__(self, members: AnyMembers, accuracy: float) -> None:
        super().__init__(members, accuracy)
        self.lanes = 1 if len(members) == 1 else LANES
        if len(members) <= LANES:
            self.x_lanes, self.y_lanes = [x for x, _ in members], [y for _, y in members]
            self.step, self.per_term = (_add_single, 0.6) if len(members) == 1 else (_add_matched, 0.7)
            self.slots = list(range(len(members)))
        else:
            self.x_lanes, self.y_lanes = self.x_kernels, self.y_kernels
            lanes = [(self.x_lanes.index(x), self.y_lanes.index(y)) for x, y in members]
            if all(i == j or i * j == 0 for i, j in lanes):
                self.step, self.per_term = _add_star, 1.3
                self.slots = [i if i == j else LANES + i if j == 0 else 2 * LANES + j for i, j in lanes]
            else:
                self.step, self.per_term = _add_crossed, 1.8
                self.slots = [LANES * i + j for i, j in lanes]
        self.dtype: Any = np.dtype(np.float32 if accuracy > 1e-6 else np.float64)

    def cost(self) -> Cost:
        terms = self.nobs**2 / 2
        held = 3 * terms * self.lanes * self.dtype.itemsize
        # Each lane costs more as the matrices outgrow the second and the third cache.
        per_term = self.per_term + self.lanes * (0.0 if held < 3e6 else 0.08 if held < 1.5e7 else 0.3)
        columns = sum(kernel.n_columns for kernel in (*self.x_kernels, *self.y_kernels))
        kernels = len(self.x_kernels) + len(self.y_kernels)
        setup = 3e4 * kernels + terms * ((12 if self.nobs <= SMALL else 50) * kernels + 3 * columns)
        return Cost(setup, 12 * self.nobs + per_term * terms, shared=held + 48 * terms)

    def prepare(self) -> None:
        self.upper = aligned_zeros((self.nobs * (self.nobs - 1) // 2, self.lanes), self.dtype)
        self.full = aligned_zeros((self.nobs**2, self.lanes), self.dtype)
        for kernels, out in ((self.x_lanes, self.upper), (self.y_lanes, self.full)):
            for lane, kernel in enumerate(kernels):
                _pack(centred_matrix(kernel), 1 / rough_invariants(kernel).norm, lane, out)
                checkpoint()
        self.full = self.full.reshape(self.nobs, self.nobs, self.lanes)
        self.scale = 2 * largest_sums(self.members)

    def sums(self, permutations: Array) -> Array:
        out, inverses = aligned_zeros((len(permutations), LANES**2)), inverted(permutations)
        rows = max(1, int(_TERMS_AT_ONCE / permutations.size))
        for first in range(0, self.nobs, rows):
            self.step(self.upper, self.full, permutations, inverses, first, min(first + rows, self.nobs), out)
            checkpoint(min(1.0, (first + rows) / self.nobs))
        return out[:, self.slots] * self.scale

    def rounding(self) -> Array:
        return 4 * np.finfo(self.dtype).eps * largest_sums(self.members)


def partition(members: AnyMembers, accuracy: float) -> list[Engine[Any]]:
    """Split members among as few Dense engines as will hold them."""
    x_blocks, y_blocks = (
        {kernel: k // LANES for k, kernel in enumerate(dict.fromkeys(side))}
        for side in zip(*members, strict=True)
    )
    blocks: dict[tuple[int, int], list[tuple[Kernel, Kernel]]] = {}
    for x, y in members:
        blocks.setdefault((x_blocks[x], y_blocks[y]), []).append((x, y))
    rest = [member for block in blocks.values() if len(block) <= LANES for member in block]
    groups = [block for block in blocks.values() if len(block) > LANES]
    return [
        Dense(group, accuracy) for group in groups + [rest[k : k + LANES] for k in range(0, len(rest), LANES)]
    ]


@jit
def _pack(centred: Array, scale: float, lane: int, out: Array) -> None:
    """Write a matrix, or its upper triangle, to one lane. Tiny values would give subnormal products."""
    at, whole = 0, len(out) == centred.size
    for i in range(len(centred)):
        for j in range(0 if whole else i + 1, len(centred)):
            value = centred[i, j] * scale
            out[at, lane] = value if abs(value) > 1e-18 else 0.0
            at += 1


@jit
def _row_offset(i: int, nobs: int) -> int:
    """Return the number that, added to j, gives the place of entry (i, j) in the upper triangle."""
    return i * (2 * nobs - i - 3) // 2 - 1


@jit
def _add_single(
    upper: Array, full: Array, permutations: Array, inverses: Array, first: int, last: int, out: Array
) -> None:
    nobs = len(full)
    for row in range(first, last):
        for b in range(len(out)):
            i = inverses[b, row]
            at, order = _row_offset(i, nobs), permutations[b]
            even = odd = 0.0
            for j in range(i + 1, nobs - 1, 2):
                even += upper[np.uint64(at + j), 0] * full[row, np.uint32(order[np.uint32(j)]), 0]
                odd += upper[np.uint64(at + j + 1), 0] * full[row, np.uint32(order[np.uint32(j + 1)]), 0]
            if (nobs - 1 - i) % 2:
                even += upper[at + nobs - 1, 0] * full[row, order[nobs - 1], 0]
            out[b, 0] += even + odd


@jit
def _add_matched(
    upper: Array, full: Array, permutations: Array, inverses: Array, first: int, last: int, out: Array
) -> None:
    nobs = len(full)
    for row in range(first, last):
        for b in range(len(out)):
            i = inverses[b, row]
            at, order, base = _row_offset(i, nobs), permutations[b], row * nobs
            s0 = s1 = s2 = s3 = fill(load8(upper, 0), 0)
            j = i + 1
            while j + 4 <= nobs:
                s0 = fma(load8(upper, 8 * (at + j)), load8(full, 8 * (base + order[np.uint32(j)])), s0)
                s1 = fma(
                    load8(upper, 8 * (at + j + 1)), load8(full, 8 * (base + order[np.uint32(j + 1)])), s1
                )
                s2 = fma(
                    load8(upper, 8 * (at + j + 2)), load8(full, 8 * (base + order[np.uint32(j + 2)])), s2
                )
                s3 = fma(
                    load8(upper, 8 * (at + j + 3)), load8(full, 8 * (base + order[np.uint32(j + 3)])), s3
                )
                j += 4
            for k in range(j, nobs):
                s0 = fma(load8(upper, 8 * (at + k)), load8(full, 8 * (base + order[np.uint32(k)])), s0)
            store(out, 64 * b, load8(out, 64 * b) + widen((s0 + s1) + (s2 + s3)))


@jit
def _add_star(
    upper: Array, full: Array, permutations: Array, inverses: Array, first: int, last: int, out: Array
) -> None:
    """Match lane with lane, and each lane with the other side's first.

    Each multiply-add waits for the one before, so two permutations advance together. Whichever has terms
    left stays for the next one, and every sum keeps its order.
    """
    nobs, zero = len(full), fill(load8(upper, 0), 0)
    for row in range(first, last):
        held, j, sums, base = 0, inverses[0, row] + 1, (zero, zero, zero), row * nobs
        at = _row_offset(j - 1, nobs)
        for b in range(1, len(out)):
            k, new_sums = inverses[b, row] + 1, (zero, zero, zero)
            new_at, steps = _row_offset(k - 1, nobs), nobs - max(j, k)
            order, new_order = permutations[held, j:], permutations[b, k:]
            for step in range(steps):
                sums = _star_terms(upper, at + j + step, full, base + order[np.uint32(step)], sums)
                new_sums = _star_terms(
                    upper, new_at + k + step, full, base + new_order[np.uint32(step)], new_sums
                )
            if j >= k:
                _add_three(out, held, sums)
                held, j, at, sums = b, k + steps, new_at, new_sums
            else:
                _add_three(out, b, new_sums)
                j += steps
        for k in range(j, nobs):
            sums = _star_terms(upper, at + k, full, base + permutations[held, np.uint32(k)], sums)
        _add_three(out, held, sums)


@jit
def _star_terms(upper: Array, k: int, full: Array, m: int, sums: Any) -> Any:
    x, y = load8(upper, 8 * k), load8(full, 8 * m)
    return (
        fma(x, y, sums[0]),
        fma(x, broadcast8(full, 8 * m), sums[1]),
        fma(broadcast8(upper, 8 * k), y, sums[2]),
    )


@jit
def _add_three(out: Array, b: int, sums: Any) -> None:
    for k in range(3):
        store(out, 64 * b + 8 * k, load8(out, 64 * b + 8 * k) + widen(sums[k]))


@jit
def _add_crossed(
    upper: Array, full: Array, permutations: Array, inverses: Array, first: int, last: int, out: Array
) -> None:
    nobs = len(full)
    for row in range(first, last):
        for b in range(len(out)):
            i = inverses[b, row]
            at, order, base = _row_offset(i, nobs), permutations[b], row * nobs
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = fill(load8(upper, 0), 0)
            for j in range(i + 1, nobs):
                values, k = load8(full, 8 * (base + order[np.uint32(j)])), 8 * (at + j)
                s0, s1 = fma(broadcast8(upper, k), values, s0), fma(broadcast8(upper, k + 1), values, s1)
                s2, s3 = fma(broadcast8(upper, k + 2), values, s2), fma(broadcast8(upper, k + 3), values, s3)
                s4, s5 = fma(broadcast8(upper, k + 4), values, s4), fma(broadcast8(upper, k + 5), values, s5)
                s6, s7 = fma(broadcast8(upper, k + 6), values, s6), fma(broadcast8(upper, k + 7), values, s7)
            k = 64 * b
            store(out, k, load8(out, k) + widen(s0))
            store(out, k + 8, load8(out, k + 8) + widen(s1))
            store(out, k + 16, load8(out, k + 16) + widen(s2))
            store(out, k + 24, load8(out, k + 24) + widen(s3))
            store(out, k + 32, load8(out, k + 32) + widen(s4))
            store(out, k + 40, load8(out, k + 40) + widen(s5))
            store(out, k + 48, load8(out, k + 48) + widen(s6))
            store(out, k + 56, load8(out, k + 56) + widen(s7))
