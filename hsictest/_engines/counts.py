"""Few distinct rows on each side, as in surveys: a permutation matters only through its table of counts.

With C the table, and A and B the centred kernels between distinct rows, the sum is
⟨AC, CB⟩ − Σ C[a, b]·A[a, a]·B[b, b].
"""

import math
from typing import Any

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine, PointMembers
from hsictest._engines.summaries.centring import centred_between
from hsictest._engines.summaries.invariants import largest_sums, root_mean_square
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, variable
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, fill, fma, load, padded, total, widen
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Geometry, PointKernel
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# More distinct rows than this would take over a tenth of a second for one table.
_MOST_DISTINCT = 1_500
_NANOSECONDS_AT_ONCE = 5e7


class Counts(Engine[PointKernel]):
    """Takes members whose kernels share one geometry on each side."""

    def __init__(self, members: PointMembers, accuracy: float) -> None:
        super().__init__(members, accuracy)
        # Terms as large as the counts cancel to about their square root.
        self.dtype: Any = np.dtype(np.float32 if 1e-6 * math.sqrt(self.nobs) < accuracy else np.float64)
        self.lanes = tiles.lanes(self.dtype)

    def cost(self) -> Cost:
        x, y = (padded(int(_runs(kernel.geometry)[-1]) + 1, self.lanes) for kernel in self.members[0])
        if max(x, y) > min(_MOST_DISTINCT, self.nobs / 2):
            return UNFIT
        held = len(self.x_kernels) * x * x + len(self.y_kernels) * y * y
        products = x * y * (len(self.x_kernels) * x + len(self.y_kernels) * y)
        return Cost(
            1e5 + 20 * held,
            3 * self.nobs + 0.32 / self.lanes * products + (2 + 0.3 * len(self.members)) * x * y,
            shared=8 * held,
            scratch=8 * x * y * (2 + len(self.x_kernels) + len(self.y_kernels)),
        )

    def prepare(self) -> None:
        self.runs = _runs(self.x_kernels[0].geometry), _runs(self.y_kernels[0].geometry)
        self.x, self.y = (
            _matrices(self.x_kernels, self.dtype, 8),
            _matrices(self.y_kernels, self.dtype, self.lanes),
        )
        self.slots = np.array([(self.x_kernels.index(x), self.y_kernels.index(y)) for x, y in self.members])
        self.step = max(1, int(_NANOSECONDS_AT_ONCE / self.cost().each))

    def sums(self, permutations: Array) -> Array:
        shape, out = (self.x.shape[1], self.y.shape[1]), np.empty((len(permutations), len(self.members)))
        tables = aligned_zeros(shape, self.dtype), aligned_zeros(shape[::-1], self.dtype)
        sides = (
            aligned_zeros((len(self.x), *shape), self.dtype),
            aligned_zeros((len(self.y), *shape), self.dtype),
        )
        diagonals = self.x.diagonal(axis1=1, axis2=2).copy(), self.y.diagonal(axis1=1, axis2=2).copy()
        for first in range(0, len(out), self.step):
            some = slice(first, first + self.step)
            _sums(
                *self.runs,
                self.x,
                self.y,
                *diagonals,
                self.slots,
                permutations[some],
                *tables,
                *sides,
                out[some],
            )
            checkpoint(min(1.0, some.stop / len(out)))
        return out * largest_sums(self.members) / self.nobs**2

    def rounding(self) -> Array:
        return 16 * np.finfo(self.dtype).eps * min(1.0, 1000 / self.nobs) * largest_sums(self.members)


@remembered
def _runs(geometry: Geometry) -> Array:
    """Number the runs of equal rows."""
    changes = (geometry.points[1:] != geometry.points[:-1]).any(axis=1)
    if geometry.codes is not None:
        changes |= geometry.codes[1:] != geometry.codes[:-1]
    return np.cumsum(np.append(False, changes), dtype=np.int32)


def _matrices(kernels: list[PointKernel], dtype: Any, multiple: int) -> Array:
    """Return the centred kernels between distinct rows, each with a root mean square of 1."""
    counts = np.bincount(_runs(kernels[0].geometry))
    distinct, size = kernels[0].geometry.take(np.cumsum(counts) - 1), len(counts)
    out = aligned_zeros((len(kernels), padded(size, multiple), padded(size, multiple)), dtype)
    for matrix, kernel in zip(out, kernels, strict=True):
        centred = centred_between(kernel, distinct, counts.astype(np.float64)) / root_mean_square(kernel)
        # Far smaller values would give subnormal products.
        matrix[:size, :size] = np.where(np.abs(centred) > 1e-15, centred, 0.0)
    return out


@jit
def _sums(
    x_runs: Array, y_runs: Array, x: Array, y: Array, x_diagonals: Array, y_diagonals: Array, slots: Array,
    permutations: Array, table: Array, transposed: Array, left: Array, right: Array, out: Array,
) -> None:  # fmt: skip
    rows, columns = table.shape
    size, new, lanes = rows * columns, variable(0), 64 // table.itemsize
    for b in range(len(out)):
        for i in range(rows):
            for j in range(columns):
                table[i, j] = 0.0
        for i in range(len(x_runs)):
            table[np.uint32(x_runs[i]), np.uint32(y_runs[np.uint32(permutations[b, i])])] += 1.0
        for i in range(rows):
            for j in range(columns):
                transposed[j, i] = table[i, j]
        for i in range(0, rows, 8):
            for j in range(0, columns, lanes):
                at = i * columns + j
                for k in range(len(x)):
                    block_product(
                        x,
                        k * rows * rows + i,
                        rows,
                        table,
                        j,
                        columns,
                        rows,
                        left,
                        k * size + at,
                        columns,
                        new,
                    )
                for k in range(len(y)):
                    block_product(
                        transposed,
                        i,
                        rows,
                        y,
                        k * columns * columns + j,
                        columns,
                        columns,
                        right,
                        k * size + at,
                        columns,
                        new,
                    )
        for member in range(len(slots)):
            first, second, result = slots[member, 0], slots[member, 1], 0.0
            for i in range(rows):
                both = same = fill(load(table, 0), 0)
                for j in range(0, columns, lanes):
                    at = i * columns + j
                    both = fma(load(left, first * size + at), load(right, second * size + at), both)
                    same = fma(load(table, at), load(y_diagonals, second * columns + j), same)
                result += total(widen(both)) - x_diagonals[first, i] * total(widen(same))
            out[b, member] = result
