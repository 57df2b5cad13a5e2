"""One column a side, numbers or labels, in time linear in the rows.

Each row adds an 8×8 block of products of powers to the grid of its two cells (see `axes`). Banded maps
turn that grid into each member's cross-products of features, the wider members from the narrower ones, and
the sum follows as in `low_rank`. Only the first step depends on the number of rows.
"""

import threading

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine, PointMembers
from hsictest._engines.gridded import axes
from hsictest._engines.gridded.axes import TERMS, Axis, Lattice
from hsictest._engines.gridded.program import CELLS, Program, Route, Stage, Tables
from hsictest._engines.summaries.invariants import largest_sums, root_mean_square
from hsictest._engines.vectors.compiling import jit, variable
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, broadcast, fill, fma, load, prefetch, store, total
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

_AHEAD = 32
#: Lane k of a power vector is the product of u, u² and u⁴ as the bits of k say.
_BITS = np.array([[k >> bit & 1 for k in range(TERMS)] for bit in range(3)], dtype=np.float64)


class Gridded(Engine[PointKernel]):
    """Takes members whose kernels share one geometry on each side."""

    def __init__(self, members: PointMembers, accuracy: float) -> None:
        super().__init__(members, accuracy)
        x_faintest, y_faintest = (
            min(map(root_mean_square, side)) for side in (self.x_kernels, self.y_kernels)
        )
        # A far outlier leaves its kernel faint but its own diagonal entry large. That entry cancels only
        # as well as the other side's diagonal is known, so the other side must be more accurate too.
        for_x, for_y = (accuracy * min(1.0, self.nobs * other / 10) for other in (y_faintest, x_faintest))
        self.lattice = Lattice.within(0.01 * min(for_x * x_faintest, for_y * y_faintest))
        self.widths = axes.cell_width(self.x_kernels, for_x), axes.cell_width(self.y_kernels, for_y)

    def cost(self) -> Cost:
        if not all(map(axes.fits, (*self.x_kernels, *self.y_kernels))):
            return UNFIT
        sizes, each, features = self._sizes(), 0.0, 0
        for source, target in self._route(sizes):
            (x_old, y_old), (x_new, y_new) = sizes[source], sizes[target]
            each += 0.045 * (x_old * _band_work(y_old, y_new) + y_new * _band_work(x_old, x_new))
            features += x_new + y_new
        cells = sizes[CELLS][0] * sizes[CELLS][1]
        area = sum(sizes[member][0] * sizes[member][1] for member in self.members)
        noise = 1e-15 * np.array([1 / root_mean_square(x) / root_mean_square(y) for x, y in self.members])
        return Cost(
            3e5 + 2e5 * len(self.members) + 600 * features + 60 * self.nobs + 4 * area,
            each + 0.1 * cells + 0.25 * area + 10 * self.nobs,
            shared=16 * self.nobs + 800 * features,
            scratch=8 * (2 * area + sizes[CELLS][0] * max(sizes[member][1] for member in self.members)),
            accurate=bool(noise.max() < max(self.accuracy, 1e-5)),
        )

    def prepare(self) -> None:
        self.x = x = Axis(self.x_kernels, self.widths[0], self.lattice)
        shared = self.x_kernels == self.y_kernels
        self.y = y = x if shared else Axis(self.y_kernels, self.widths[1], self.lattice)
        program = Program(x, y, self._route(self._sizes()))
        self.tables, self.scratch_size = program.tables(self.members), program.scratch_used
        self.traces = np.array([program.traces[x, a] * program.traces[y, b] for a, b in self.members])
        self.margins, self.scratch = (x.totals() / -self.nobs, y.totals()), threading.local()

    def sums(self, permutations: Array) -> Array:
        if not hasattr(self.scratch, "grids"):
            self.scratch.grids = aligned_zeros((self.scratch_size,))
        out = np.empty((len(permutations), len(self.members)))
        _sums(
            self.x.places, self.x.bounds, self.y.places, permutations, *self.margins,
            self.tables, self.scratch.grids, out,
        )  # fmt: skip
        return out - self.traces / (self.nobs - 1)

    def rounding(self) -> Array:
        noise = 1e-15 * (self.nobs * np.sqrt(np.abs(self.traces)) + np.abs(self.traces))
        return (1e-12 + 0.1 * self.accuracy / self.nobs) * largest_sums(self.members) + noise

    def _sizes(self) -> dict[Stage, tuple[int, int]]:
        x, y = (
            {kernel: axes.feature_count(kernel, width, self.lattice) for kernel in side}
            for side, width in zip((self.x_kernels, self.y_kernels), self.widths, strict=True)
        )
        rows, columns = (
            TERMS * len(axes.cells(kernel.geometry, width)[1])
            for kernel, width in zip(self.members[0], self.widths, strict=True)
        )
        return {CELLS: (rows, columns)} | {(a, b): (x[a], y[b]) for a, b in self.members}

    def _route(self, sizes: dict[Stage, tuple[int, int]]) -> Route:
        """Order the members from narrow to wide, each with the smallest grid that it can be made from."""
        route: Route = []
        for x, y in sorted(self.members, key=lambda member: member[0].width * member[1].width):
            sources: list[Stage] = [
                (a, b)
                for _, (a, b) in route
                if axes.can_smooth(a, x, sizes[CELLS][0]) and axes.can_smooth(b, y, sizes[CELLS][1])
            ]
            route.append(
                (min([*sources, CELLS], key=lambda stage: sizes[stage][0] * sizes[stage][1]), (x, y))
            )
        return route


def _band_work(old: int, new: int) -> float:
    return 8 * new if old == new else min(old * new, 24 * old)


@jit
def _sums(
    x: Array, x_bounds: Array, y: Array, permutations: Array, x_margin: Array, y_margin: Array,
    tables: Tables, grids: Array, out: Array,
) -> None:  # fmt: skip
    for b in range(len(out)):
        # One x cell at a time, so that its strip of the grid never leaves the cache.
        for cell in range(len(x_bounds) - 1):
            # Starting from minus the product of the margins centres every grid made from this one.
            for j in range(len(y_margin)):
                store(grids, 8 * j, broadcast(y_margin, j) * load(x_margin, 8 * cell))
            _add_rows(x, x_bounds[cell], x_bounds[cell + 1], y, permutations[b], grids)
            for step in range(len(tables.strip_steps)):
                _multiply(tables, tables.strip_steps[step], cell, grids)
        for step in range(len(tables.steps)):
            _multiply(tables, tables.steps[step], variable(0), grids)
        for member in range(out.shape[1]):
            out[b, member] = _norm_less_diagonal(tables.numbers, tables.ends[member], grids, len(x))


@jit
def _add_rows(x: Array, first_row: int, last_row: int, y: Array, order: Array, strip: Array) -> None:
    first, second, fourth = load(_BITS, 0), load(_BITS, 8), load(_BITS, 16)
    one, last, middle = fill(first, 1), len(x) - 1, (np.int64(x[first_row]) & -4) + 2
    for i in range(first_row, last_row):
        prefetch(y, order[np.uint32(min(i + _AHEAD, last))])
        place = y[np.uint32(order[np.uint32(i)])]
        cell = np.int64(place) >> 2
        u, v = fill(one, x[np.uint32(i)] - middle), fill(one, place - (4 * cell + 2))
        u2, v2 = u * u, v * v
        even = fma(u, first, one - first) * fma(u2, second, one - second) * fma(u2 * u2, fourth, one - fourth)
        odd = even * v
        for k in range(0, TERMS, 2):
            at = 8 * (TERMS * cell + k)
            store(strip, at, load(strip, at) + even)
            store(strip, at + 8, load(strip, at + 8) + odd)
            even, odd = even * v2, odd * v2


@jit
def _multiply(tables: Tables, step: Array, row_block: int, grids: Array) -> None:
    source, columns, count = step[0], step[1], step[4]
    to = step[2] + 64 * row_block * count
    for k in range(count):
        block = tables.blocks[step[3] + k]
        for j in range(0, columns, 8):
            block_product(
                grids, source + block[0] * columns + j, columns, tables.numbers, block[2], variable(8),
                block[1], grids, to + 8 * (j * count + k), 8 * count, variable(0),
            )  # fmt: skip


@jit
def _norm_less_diagonal(numbers: Array, end: Array, grids: Array, nobs: int) -> float:
    at, rows, rows_at, columns, columns_at = end[0], end[1], end[2], end[3], end[4]
    norm = diagonal = zero = fill(load(grids, 0), 0)
    for i in range(rows):
        row_norm = row_diagonal = zero
        for j in range(0, columns, 8):
            value = load(grids, at + i * columns + j)
            row_norm = fma(value * load(numbers, columns_at + j), value, row_norm)
            row_diagonal = fma(value, load(numbers, columns_at + columns + j), row_diagonal)
        norm = fma(row_norm, broadcast(numbers, rows_at + i), norm)
        diagonal = fma(row_diagonal, broadcast(numbers, rows_at + rows + i), diagonal)
    return total(norm) - nobs / (nobs - 2) * total(diagonal)
