"""One member of any kind, without a random read for each pair of rows.

With a = π(i), the sum is that of K[π⁻¹(a), j]·L[π(j), a] over a and j. Both factors are then runs along
rows, K's in j and L's in a, and transposing blocks of eight by eight in the registers lines them up. That
visits every pair twice, yet takes less than half the time. L is cut into strips of eight columns, each of
which stays in the cache while the whole batch uses it.
"""

from typing import Any

import numpy as np

from hsictest._engines.base import AnyMembers, Cost, Engine
from hsictest._engines.summaries.centring import centred_matrix
from hsictest._engines.summaries.invariants import largest_sums, rough_invariants
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.shuffling import inverted
from hsictest._engines.vectors.simd import aligned_zeros, fill, fma, load8, padded, total, transposed, widen
from hsictest._kernels.kernel import Kernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# A few hundredths of a second between checkpoints.
_TERMS_AT_ONCE = 1e8
_ROWS_AT_ONCE = 16


class Strips(Engine[Kernel]):
    preferred_batch = 16

    def __init__(self, members: AnyMembers, accuracy: float) -> None:
        super().__init__(members, accuracy)
        self.size = padded(self.nobs)
        self.dtype: Any = np.dtype(np.float32 if accuracy > 1e-6 else np.float64)

    def cost(self) -> Cost:
        terms = self.size**2
        return Cost(
            setup=15 * terms,
            per_resample=12 * self.nobs + 0.15 * terms,
            shared_bytes=(2 * self.dtype.itemsize + 8) * terms,
        )

    def prepare(self) -> None:
        self.rows = aligned_zeros((1, self.size, self.size), self.dtype)
        self.strips = aligned_zeros((self.size // 8, self.size, 8), self.dtype)
        for kernel, out in zip(self.members[0], (self.rows, self.strips), strict=True):
            _cut(centred_matrix(kernel), 1 / rough_invariants(kernel).norm, out)
            checkpoint()

    def sums(self, permutations: Array) -> Array:
        # The rows of padding stay where they are.
        orders = np.tile(np.arange(self.size, dtype=np.int32), (len(permutations), 1))
        orders[:, : self.nobs] = permutations
        inverses = inverted(orders)
        out = np.zeros(len(orders))
        count = len(self.strips)
        step = max(1, int(_TERMS_AT_ONCE / (8 * orders.size)))
        for first in range(0, count, step):
            last = min(first + step, count)
            _add_strips(self.rows[0], self.strips, orders, inverses, first, last, out)
            checkpoint(last / count)
        return out[:, None] * largest_sums(self.members)

    def rounding(self) -> Array:
        return 4 * np.finfo(self.dtype).eps * largest_sums(self.members)


@jit
def _cut(centred: Array, scale: float, out: Array) -> None:
    """Write a matrix in strips as wide as `out`'s. Tiny values would give subnormal products."""
    nobs = len(centred)
    width = out.shape[2]
    for top in range(0, nobs, _ROWS_AT_ONCE):
        for strip in range(len(out)):
            for i in range(top, min(top + _ROWS_AT_ONCE, nobs)):
                source = centred[i, strip * width :]
                target = out[strip, i]
                for j in range(min(width, len(source))):
                    value = source[j] * scale
                    target[j] = value if abs(value) > 1e-18 else 0.0


@jit
def _add_strips(
    rows: Array, strips: Array, permutations: Array, inverses: Array, first: int, last: int, out: Array
) -> None:
    size = len(rows)
    for strip in range(first, last):
        own = strips[strip]
        for b in range(len(out)):
            order = permutations[b]
            i = inverses[b, 8 * strip :]
            k0 = rows[i[0]]
            k1 = rows[i[1]]
            k2 = rows[i[2]]
            k3 = rows[i[3]]
            k4 = rows[i[4]]
            k5 = rows[i[5]]
            k6 = rows[i[6]]
            k7 = rows[i[7]]
            s0 = s1 = s2 = s3 = fill(load8(own, 0), 0)
            for j in range(0, size, 8):
                runs = (
                    load8(k0, j),
                    load8(k1, j),
                    load8(k2, j),
                    load8(k3, j),
                    load8(k4, j),
                    load8(k5, j),
                    load8(k6, j),
                    load8(k7, j),
                )
                block = transposed(runs)
                s0 = fma(block[0], _row(own, order, j), fma(block[4], _row(own, order, j + 4), s0))
                s1 = fma(block[1], _row(own, order, j + 1), fma(block[5], _row(own, order, j + 5), s1))
                s2 = fma(block[2], _row(own, order, j + 2), fma(block[6], _row(own, order, j + 6), s2))
                s3 = fma(block[3], _row(own, order, j + 3), fma(block[7], _row(own, order, j + 7), s3))
            out[b] += total(widen((s0 + s1) + (s2 + s3)))


@jit
def _row(strip: Array, order: Array, j: int) -> Any:
    return load8(strip, 8 * order[np.uint64(j)])
