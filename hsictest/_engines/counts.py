"""Few distinct rows on each side, as in surveys: a permutation matters only through its contingency table.

With C the table, and A and B the centred kernels between distinct rows, the sum is
⟨AC, CB⟩ − Σ C[a, b]·A[a, a]·B[b, b].
"""

import math
from typing import Any

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine, PointMembers
from hsictest._engines.summaries.atoms import differs_from_next
from hsictest._engines.summaries.centring import centred_between
from hsictest._engines.summaries.invariants import largest_sums, root_mean_square
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.compiling import jit, non_literal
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
        x_kernel, y_kernel = self.members[0]
        rows = padded(_count_distinct(x_kernel.geometry), self.lanes)
        columns = padded(_count_distinct(y_kernel.geometry), self.lanes)
        if max(rows, columns) > min(_MOST_DISTINCT, self.nobs / 2):
            return UNFIT
        x_count = len(self.x_kernels)
        y_count = len(self.y_kernels)
        stored = x_count * rows * rows + y_count * columns * columns
        products = rows * columns * (x_count * rows + y_count * columns)
        inner_products = (2 + 0.3 * len(self.members)) * rows * columns
        return Cost(
            setup=1e5 + 20 * stored,
            per_resample=3 * self.nobs + 0.32 / self.lanes * products + inner_products,
            shared_bytes=8 * stored,
            scratch_bytes=8 * rows * columns * (2 + x_count + y_count),
        )

    def prepare(self) -> None:
        self.x_runs = _runs(self.x_kernels[0].geometry)
        self.y_runs = _runs(self.y_kernels[0].geometry)
        self.x_matrices = _matrices(self.x_kernels, self.dtype, multiple=8)
        self.y_matrices = _matrices(self.y_kernels, self.dtype, multiple=self.lanes)
        self.slots = self.kernel_slots()
        self.tables_at_once = max(1, int(_NANOSECONDS_AT_ONCE / self.cost().per_resample))

    def sums(self, permutations: Array) -> Array:
        rows = self.x_matrices.shape[1]
        columns = self.y_matrices.shape[1]
        table = aligned_zeros((rows, columns), self.dtype)
        transposed = aligned_zeros((columns, rows), self.dtype)
        left = aligned_zeros((len(self.x_kernels), rows, columns), self.dtype)
        right = aligned_zeros((len(self.y_kernels), rows, columns), self.dtype)
        x_diagonals = self.x_matrices.diagonal(axis1=1, axis2=2).copy()
        y_diagonals = self.y_matrices.diagonal(axis1=1, axis2=2).copy()
        out = np.empty((len(permutations), len(self.members)))
        for first in range(0, len(out), self.tables_at_once):
            some = slice(first, first + self.tables_at_once)
            _sums(
                x_runs=self.x_runs,
                y_runs=self.y_runs,
                x=self.x_matrices,
                y=self.y_matrices,
                x_diagonals=x_diagonals,
                y_diagonals=y_diagonals,
                slots=self.slots,
                permutations=permutations[some],
                table=table,
                transposed=transposed,
                left=left,
                right=right,
                out=out[some],
            )
            checkpoint(min(1.0, some.stop / len(out)))
        return out * largest_sums(self.members) / self.nobs**2

    def rounding(self) -> Array:
        return 16 * np.finfo(self.dtype).eps * min(1.0, 1000 / self.nobs) * largest_sums(self.members)


@remembered
def _runs(geometry: Geometry) -> Array:
    """Number the runs of equal rows."""
    starts_a_run = np.append(False, differs_from_next(geometry))
    return np.cumsum(starts_a_run, dtype=np.int32)


def _count_distinct(geometry: Geometry) -> int:
    return int(_runs(geometry)[-1]) + 1


def _matrices(kernels: list[PointKernel], dtype: Any, multiple: int) -> Array:
    """Return the centred kernels between distinct rows, each with a root mean square of 1."""
    counts = np.bincount(_runs(kernels[0].geometry))
    distinct = kernels[0].geometry.take(np.cumsum(counts) - 1)
    size = len(counts)
    out = aligned_zeros((len(kernels), padded(size, multiple), padded(size, multiple)), dtype)
    for matrix, kernel in zip(out, kernels, strict=True):
        centred = centred_between(kernel, distinct, counts.astype(np.float64)) / root_mean_square(kernel)
        # Far smaller values would give subnormal products.
        matrix[:size, :size] = np.where(np.abs(centred) > 1e-15, centred, 0.0)
    return out


@jit
def _sums(
    x_runs: Array,
    y_runs: Array,
    x: Array,
    y: Array,
    x_diagonals: Array,
    y_diagonals: Array,
    slots: Array,
    permutations: Array,
    table: Array,
    transposed: Array,
    left: Array,
    right: Array,
    out: Array,
) -> None:
    """`table` is scratch space for C, `transposed` for Cᵀ, `left` for each AC and `right` for each CB."""
    rows, columns = table.shape
    size = rows * columns
    lanes = 64 // table.itemsize
    for b in range(len(out)):
        for i in range(rows):
            for j in range(columns):
                table[i, j] = 0.0
        for i in range(len(x_runs)):
            partner = np.uint32(permutations[b, i])
            table[np.uint32(x_runs[i]), np.uint32(y_runs[partner])] += 1.0
        for i in range(rows):
            for j in range(columns):
                transposed[j, i] = table[i, j]

        for i in range(0, rows, 8):
            for j in range(0, columns, lanes):
                at = i * columns + j
                for k in range(len(x)):
                    block_product(
                        a=x,
                        a_at=k * rows * rows + i,
                        a_step=rows,
                        b=table,
                        b_at=j,
                        b_step=columns,
                        rows=rows,
                        out=left,
                        out_at=k * size + at,
                        out_step=columns,
                        add=non_literal(0),
                    )
                for k in range(len(y)):
                    block_product(
                        a=transposed,
                        a_at=i,
                        a_step=rows,
                        b=y,
                        b_at=k * columns * columns + j,
                        b_step=columns,
                        rows=columns,
                        out=right,
                        out_at=k * size + at,
                        out_step=columns,
                        add=non_literal(0),
                    )

        for member in range(len(slots)):
            x_slot = slots[member, 0]
            y_slot = slots[member, 1]
            result = 0.0
            for i in range(rows):
                inner = diagonal = fill(load(table, 0), 0)
                for j in range(0, columns, lanes):
                    at = i * columns + j
                    inner = fma(load(left, x_slot * size + at), load(right, y_slot * size + at), inner)
                    diagonal = fma(load(table, at), load(y_diagonals, y_slot * columns + j), diagonal)
                result += total(widen(inner)) - x_diagonals[x_slot, i] * total(widen(diagonal))
            out[b, member] = result
