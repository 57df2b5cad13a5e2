"""Both centred matrices held in memory. Fits any kernel; wins on few rows or very many columns.

The loops are ordered for the cache. One row of L, which a permutation reads at random, stays in the
fastest cache while the whole batch uses it. K is read in sequence, and only its upper triangle is kept.
Eight bandwidths lie side by side in each entry, so that one vector instruction serves them all.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hsictest._engines.base import AnyMembers, Cost, Engine
from hsictest._engines.summaries.centring import MAX_KEPT_ROWS, centred_matrix
from hsictest._engines.summaries.invariants import largest_sums, rough_invariants
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.shuffling import inverted
from hsictest._engines.vectors.simd import aligned_zeros, broadcast8, fill, fma, load8, store, widen
from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

LANES = 8
# A few hundredths of a second between checkpoints.
_TERMS_AT_ONCE = 2e7


class Dense(Engine[Kernel]):
    """Takes one member, up to eight members, or any members among up to eight kernels a side.

    The compiled loop fills 64 sums for each permutation, and `slots` says which of them is each member's.
    """

    preferred_batch = 16

    def __init__(self, members: AnyMembers, accuracy: float) -> None:
        super().__init__(members, accuracy)
        self.lanes = 1 if len(members) == 1 else LANES
        self.dtype: Any = np.dtype(np.float32 if accuracy > 1e-6 else np.float64)
        if len(members) <= LANES:
            self._lay_out_by_member()
        else:
            self._lay_out_by_kernel()

    def _lay_out_by_member(self) -> None:
        self.x_lanes = [x for x, _ in self.members]
        self.y_lanes = [y for _, y in self.members]
        self.slots = list(range(len(self.members)))
        if len(self.members) == 1:
            self.add_rows = _add_single
            self.per_term = 0.6
        else:
            self.add_rows = _add_matched
            self.per_term = 0.7

    def _lay_out_by_kernel(self) -> None:
        self.x_lanes = self.x_kernels
        self.y_lanes = self.y_kernels
        lanes = self.kernel_slots().tolist()
        if all(i == j or i == 0 or j == 0 for i, j in lanes):
            self.add_rows = _add_star
            self.per_term = 1.3
            self.slots = [_star_slot(i, j) for i, j in lanes]
        else:
            self.add_rows = _add_crossed
            self.per_term = 1.8
            self.slots = [LANES * i + j for i, j in lanes]

    def cost(self) -> Cost:
        terms = self.nobs**2 / 2
        stored = 3 * terms * self.lanes * self.dtype.itemsize
        per_term = self.per_term + self.lanes * _cache_penalty(stored)
        kernels = self.x_kernels + self.y_kernels
        columns = sum(kernel.n_columns for kernel in kernels)
        per_kernel_value = 12 if self.nobs <= MAX_KEPT_ROWS else 50
        return Cost(
            setup=3e4 * len(kernels) + terms * (per_kernel_value * len(kernels) + 3 * columns),
            per_resample=12 * self.nobs + per_term * terms,
            shared_bytes=stored + 48 * terms,
        )

    def prepare(self) -> None:
        nobs = self.nobs
        self.upper = self._packed(self.x_lanes, entries=nobs * (nobs - 1) // 2)
        self.full = self._packed(self.y_lanes, entries=nobs**2).reshape(nobs, nobs, self.lanes)
        self.scale = 2 * largest_sums(self.members)

    def _packed(self, kernels: list[Kernel], entries: int) -> Array:
        out = aligned_zeros((entries, self.lanes), self.dtype)
        for lane, kernel in enumerate(kernels):
            _pack(centred_matrix(kernel), 1 / rough_invariants(kernel).norm, lane, out)
            checkpoint()
        return out

    def sums(self, permutations: Array) -> Array:
        out = aligned_zeros((len(permutations), LANES**2))
        inverses = inverted(permutations)
        step = max(1, int(_TERMS_AT_ONCE / permutations.size))
        for first in range(0, self.nobs, step):
            last = min(first + step, self.nobs)
            self.add_rows(self.upper, self.full, permutations, inverses, first, last, out)
            checkpoint(last / self.nobs)
        return out[:, self.slots] * self.scale

    def rounding(self) -> Array:
        return 4 * np.finfo(self.dtype).eps * largest_sums(self.members)


def partition(members: AnyMembers, accuracy: float) -> list[Engine[Any]]:
    """Split members among as few Dense engines as will hold them."""
    x_blocks = _block_numbers(x for x, _ in members)
    y_blocks = _block_numbers(y for _, y in members)
    blocks: dict[tuple[int, int], list[tuple[Kernel, Kernel]]] = {}
    for x, y in members:
        blocks.setdefault((x_blocks[x], y_blocks[y]), []).append((x, y))
    groups = [block for block in blocks.values() if len(block) > LANES]
    rest = [member for block in blocks.values() if len(block) <= LANES for member in block]
    groups += [rest[k : k + LANES] for k in range(0, len(rest), LANES)]
    return [Dense(group, accuracy) for group in groups]


def _block_numbers(kernels: Iterable[Kernel]) -> dict[Kernel, int]:
    return {kernel: k // LANES for k, kernel in enumerate(dict.fromkeys(kernels))}


def _star_slot(x_lane: int, y_lane: int) -> int:
    if x_lane == y_lane:
        return x_lane
    return LANES + x_lane if y_lane == 0 else 2 * LANES + y_lane


def _cache_penalty(stored_bytes: float) -> float:
    """Each lane costs more as the matrices outgrow the second and the third cache."""
    if stored_bytes < 3e6:
        return 0.0
    return 0.08 if stored_bytes < 1.5e7 else 0.3


@jit
def _pack(centred: Array, scale: float, lane: int, out: Array) -> None:
    """Write a matrix, or its upper triangle, to one lane. Tiny values would give subnormal products."""
    is_whole = len(out) == centred.size
    at = 0
    for i in range(len(centred)):
        for j in range(0 if is_whole else i + 1, len(centred)):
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
            at = _row_offset(i, nobs)
            order = permutations[b]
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
    """Match lane with lane."""
    nobs = len(full)
    for row in range(first, last):
        for b in range(len(out)):
            i = inverses[b, row]
            at = _row_offset(i, nobs)
            order = permutations[b]
            base = row * nobs
            s0 = s1 = s2 = s3 = fill(load8(upper, 0), 0)
            j = i + 1
            while j + 4 <= nobs:
                place0 = 8 * (base + order[np.uint32(j)])
                s0 = fma(load8(upper, 8 * (at + j)), load8(full, place0), s0)
                place1 = 8 * (base + order[np.uint32(j + 1)])
                s1 = fma(load8(upper, 8 * (at + j + 1)), load8(full, place1), s1)
                place2 = 8 * (base + order[np.uint32(j + 2)])
                s2 = fma(load8(upper, 8 * (at + j + 2)), load8(full, place2), s2)
                place3 = 8 * (base + order[np.uint32(j + 3)])
                s3 = fma(load8(upper, 8 * (at + j + 3)), load8(full, place3), s3)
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
    nobs = len(full)
    zero = fill(load8(upper, 0), 0)
    for row in range(first, last):
        base = row * nobs
        held = non_literal(0)
        j = inverses[0, row] + 1
        at = _row_offset(j - 1, nobs)
        sums = (zero, zero, zero)
        for b in range(1, len(out)):
            k = inverses[b, row] + 1
            new_at = _row_offset(k - 1, nobs)
            new_sums = (zero, zero, zero)
            steps = nobs - max(j, k)
            order = permutations[held, j:]
            new_order = permutations[b, k:]
            for step in range(steps):
                place = base + order[np.uint32(step)]
                sums = _star_terms(upper, at + j + step, full, place, sums)
                new_place = base + new_order[np.uint32(step)]
                new_sums = _star_terms(upper, new_at + k + step, full, new_place, new_sums)
            if j >= k:
                _add_three(out, held, sums)
                held = b
                j = k + steps
                at = new_at
                sums = new_sums
            else:
                _add_three(out, b, new_sums)
                j += steps
        for k in range(j, nobs):
            sums = _star_terms(upper, at + k, full, base + permutations[held, np.uint32(k)], sums)
        _add_three(out, held, sums)


@jit
def _star_terms(upper: Array, k: int, full: Array, m: int, sums: Any) -> Any:
    x = load8(upper, 8 * k)
    y = load8(full, 8 * m)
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
    """Match every lane with every lane."""
    nobs = len(full)
    for row in range(first, last):
        for b in range(len(out)):
            i = inverses[b, row]
            at = _row_offset(i, nobs)
            order = permutations[b]
            base = row * nobs
            s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = fill(load8(upper, 0), 0)
            for j in range(i + 1, nobs):
                values = load8(full, 8 * (base + order[np.uint32(j)]))
                k = 8 * (at + j)
                s0 = fma(broadcast8(upper, k), values, s0)
                s1 = fma(broadcast8(upper, k + 1), values, s1)
                s2 = fma(broadcast8(upper, k + 2), values, s2)
                s3 = fma(broadcast8(upper, k + 3), values, s3)
                s4 = fma(broadcast8(upper, k + 4), values, s4)
                s5 = fma(broadcast8(upper, k + 5), values, s5)
                s6 = fma(broadcast8(upper, k + 6), values, s6)
                s7 = fma(broadcast8(upper, k + 7), values, s7)
            k = 64 * b
            store(out, k, load8(out, k) + widen(s0))
            store(out, k + 8, load8(out, k + 8) + widen(s1))
            store(out, k + 16, load8(out, k + 16) + widen(s2))
            store(out, k + 24, load8(out, k + 24) + widen(s3))
            store(out, k + 32, load8(out, k + 32) + widen(s4))
            store(out, k + 40, load8(out, k + 40) + widen(s5))
            store(out, k + 48, load8(out, k + 48) + widen(s6))
            store(out, k + 56, load8(out, k + 56) + widen(s7))
