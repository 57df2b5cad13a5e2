"""One column a side, numbers or labels, in time linear in the rows.

Each row adds an 8×8 block of products of powers to the grid of its two cells (see `axes`). Banded maps
turn that grid into each pair's cross-products of features, the wider pairs from the narrower ones, and
the sum follows as in `low_rank`. Only the first step depends on the number of rows.
"""

import threading

import numpy as np

from hsictest._engines import axes
from hsictest._engines.axes import TERMS, Axis, Banded, Lattice
from hsictest._engines.base import UNFIT, Cost, Engine, Pairs
from hsictest._engines.compiling import jit
from hsictest._engines.invariants import largest_sums, root_mean_square
from hsictest._engines.products import block_product
from hsictest._engines.simd import aligned_zeros, broadcast, fill, fma, load, prefetch, store, total
from hsictest._kernels.kernel import Kernel
from hsictest._typing import Array

Stage = tuple[Kernel, Kernel] | tuple[None, None]
_CELLS: Stage = (None, None)
_AHEAD = 32
#: Lane k of a power vector is the product of u, u² and u⁴ as the bits of k say.
_BITS = np.array([[k >> bit & 1 for k in range(TERMS)] for bit in range(3)], dtype=np.float64)


class Gridded(Engine):
    """Takes pairs whose kernels share one geometry on each side."""

    def __init__(self, pairs: Pairs, accuracy: float) -> None:
        super().__init__(pairs, accuracy)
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
            (rows, columns), (new_rows, new_columns) = sizes[source], sizes[target]
            each += 0.045 * (
                columns * _band_work(rows, new_rows) + new_rows * _band_work(columns, new_columns)
            )
            features += new_rows + new_columns
        area = sum(rows * columns for rows, columns in sizes.values())
        noise = 1e-15 * np.array([1 / root_mean_square(x) / root_mean_square(y) for x, y in self.pairs])
        return Cost(
            3e5 + 2e5 * len(self.pairs) + 600 * features + 60 * self.nobs + 4 * area,
            each + 0.25 * area + 6 * self.nobs,
            shared=16 * self.nobs + 800 * features,
            scratch=8 * (area + sizes[_CELLS][1] * max(sizes[pair][0] for pair in self.pairs)),
            accurate=bool(noise.max() < max(self.accuracy, 1e-5)),
        )

    def prepare(self) -> None:
        self.x = x = Axis(self.x_kernels, self.widths[0], self.lattice)
        shared = self.x_kernels == self.y_kernels
        self.y = y = x if shared else Axis(self.y_kernels, self.widths[1], self.lattice)
        program = _Program(self.nobs)
        offsets = {_CELLS: program.reserve(x.size(None) * y.size(None))}
        between = program.reserve(
            max(map(x.size, self.x_kernels)) * max(map(y.size, (None, *self.y_kernels)))
        )
        ends = {}
        for source, target in self._route(self._sizes()):
            offsets[target] = program.reserve(x.size(target[0]) * y.size(target[1]))
            program.multiply(x, source[0], target[0], offsets[source], y.size(source[1]), between)
            program.multiply(y, source[1], target[1], between, x.size(target[0]), offsets[target])
            ends[target] = offsets[target], *program.summary(x, target[0]), *program.summary(y, target[1])
        self.ends = np.array([ends[pair] for pair in self.pairs])
        self.traces = np.array([program.traces[x, a] * program.traces[y, b] for a, b in self.pairs])
        self.steps, self.blocks = np.array(program.steps), np.concatenate(program.blocks)
        self.numbers = aligned_zeros((program.numbers_used,))
        np.concatenate(program.numbers, out=self.numbers)
        self.margins = x.totals() / -self.nobs, y.totals()
        self.scratch_size, self.scratch = program.scratch_used, threading.local()

    def sums(self, permutations: Array) -> Array:
        if not hasattr(self.scratch, "grids"):
            self.scratch.grids = aligned_zeros((self.scratch_size,))
        out = np.empty((len(permutations), len(self.pairs)))
        _sums(
            self.x.places, self.y.places, permutations, *self.margins,
            self.steps, self.blocks, self.ends, self.numbers, self.scratch.grids, out,
        )  # fmt: skip
        return out - self.traces / (self.nobs - 1)

    def rounding(self) -> Array:
        noise = 1e-15 * (self.nobs * np.sqrt(np.abs(self.traces)) + np.abs(self.traces))
        return (1e-12 + 0.1 * self.accuracy / self.nobs) * largest_sums(self.pairs) + noise

    def _sizes(self) -> dict[Stage, tuple[int, int]]:
        x, y = (
            {kernel: axes.feature_count(kernel, width, self.lattice) for kernel in side}
            for side, width in zip((self.x_kernels, self.y_kernels), self.widths, strict=True)
        )
        rows, columns = (
            TERMS * len(axes.cells(kernel.geometry, width)[1])
            for kernel, width in zip(self.pairs[0], self.widths, strict=True)
        )
        return {_CELLS: (rows, columns)} | {(a, b): (x[a], y[b]) for a, b in self.pairs}

    def _route(self, sizes: dict[Stage, tuple[int, int]]) -> list[tuple[Stage, tuple[Kernel, Kernel]]]:
        """Order the pairs from narrow to wide, each with the smallest grid that it can be made from."""
        route: list[tuple[Stage, tuple[Kernel, Kernel]]] = []
        for x, y in sorted(self.pairs, key=lambda pair: pair[0].width * pair[1].width):
            sources: list[Stage] = [
                (a, b) for _, (a, b) in route if axes.can_smooth(a, x) and axes.can_smooth(b, y)
            ]
            route.append(
                (min([*sources, _CELLS], key=lambda stage: sizes[stage][0] * sizes[stage][1]), (x, y))
            )
        return route


def _band_work(old: int, new: int) -> float:
    return 8 * new if old == new else min(old * new, 24 * old)


class _Program:
    """Collects the maps as flat tables that compiled code can follow."""

    def __init__(self, nobs: int) -> None:
        self.nobs = nobs
        self.steps: list[tuple[int, ...]] = []
        self.blocks: list[Array] = []
        self.numbers: list[Array] = []
        self.scratch_used = self.numbers_used = self.blocks_used = 0
        self.maps: dict[tuple[Axis, Kernel | None, Kernel], tuple[int, int]] = {}
        self.totals: dict[tuple[Axis, Kernel | None], Array] = {}
        self.traces: dict[tuple[Axis, Kernel], float] = {}

    def reserve(self, size: int) -> int:
        self.scratch_used += size
        return self.scratch_used - size

    def multiply(
        self, axis: Axis, old: Kernel | None, new: Kernel, source: int, columns: int, to: int
    ) -> None:
        """Add the step that maps a grid's rows and transposes it, ready for the same on its other axis."""
        if (axis, old, new) not in self.maps:
            banded = axis.map(old, new)
            self.maps[axis, old, new] = self._add_map(banded)
            if (axis, new) not in self.totals:
                self.totals[axis, new] = banded.apply(
                    axis.totals() if old is None else self.totals[axis, old]
                )
        self.steps.append((source, columns, to, *self.maps[axis, old, new]))

    def summary(self, axis: Axis, kernel: Kernel) -> tuple[int, int]:
        """Store which features count in the norm, and their weights in the centred kernel's diagonal."""
        means = self.totals[axis, kernel] / self.nobs
        counted, diagonal = (np.ones(len(means)), -2 * means) if kernel.decays else np.eye(8)[:2]
        if (axis, kernel) not in self.traces:
            self.traces[axis, kernel] = axis.diagonal_total(kernel) - self.nobs * np.sum(counted * means**2)
        return len(means), self._add_numbers(np.concatenate([counted, diagonal]))

    def _add_map(self, banded: Banded) -> tuple[int, int]:
        count, depth, _ = banded.weights.shape
        offsets = self._add_numbers(banded.weights) + 8 * depth * np.arange(count)
        self.blocks.append(np.column_stack([banded.starts, banded.stops - banded.starts, offsets]))
        self.blocks_used += count
        return self.blocks_used - count, count

    def _add_numbers(self, numbers: Array) -> int:
        self.numbers.append(numbers.ravel())
        self.numbers_used += numbers.size
        return self.numbers_used - numbers.size


@jit
def _sums(
    x: Array, y: Array, permutations: Array, x_margin: Array, y_margin: Array,
    steps: Array, blocks: Array, ends: Array, numbers: Array, grids: Array, out: Array,
) -> None:  # fmt: skip
    for b in range(len(out)):
        # Starting from minus the product of the margins centres every grid made from this one.
        for i in range(len(x_margin)):
            for j in range(0, len(y_margin), 8):
                store(grids, i * len(y_margin) + j, broadcast(x_margin, i) * load(y_margin, j))
        _add_rows(x, y, permutations[b], grids, len(y_margin))
        for step in range(len(steps)):
            source, columns, to, count = steps[step, 0], steps[step, 1], steps[step, 2], steps[step, 4]
            for k in range(count):
                block = steps[step, 3] + k
                for j in range(0, columns, 8):
                    block_product(
                        grids, source + blocks[block, 0] * columns + j, columns, numbers, blocks[block, 2], np.int64(8),
                        blocks[block, 1], grids, to + 8 * (j * count + k), 8 * count, np.bool_(0),
                    )  # fmt: skip
        for pair in range(len(ends)):
            at, rows, x_at, columns, y_at = (
                ends[pair, 0],
                ends[pair, 1],
                ends[pair, 2],
                ends[pair, 3],
                ends[pair, 4],
            )
            norm = diagonal = zero = fill(load(grids, 0), 0)
            for i in range(rows):
                row_norm = row_diagonal = zero
                for j in range(0, columns, 8):
                    value = load(grids, at + i * columns + j)
                    row_norm = fma(value * load(numbers, y_at + j), value, row_norm)
                    row_diagonal = fma(value, load(numbers, y_at + columns + j), row_diagonal)
                norm = fma(row_norm, broadcast(numbers, x_at + i), norm)
                diagonal = fma(row_diagonal, broadcast(numbers, x_at + rows + i), diagonal)
            out[b, pair] = total(norm) - len(x) / (len(x) - 2) * total(diagonal)


@jit
def _add_rows(x: Array, y: Array, order: Array, grid: Array, columns: int) -> None:
    first, second, fourth = load(_BITS, 0), load(_BITS, 8), load(_BITS, 16)
    one, last = fill(first, 1), len(x) - 1
    for i in range(len(x)):
        prefetch(y, order[np.uint32(min(i + _AHEAD, last))])
        x_place, y_place = x[i], y[np.uint32(order[i])]
        x_cell, y_cell = np.int64(x_place) >> 2, np.int64(y_place) >> 2
        u, v = fill(one, x_place - (4 * x_cell + 2)), fill(one, y_place - (4 * y_cell + 2))
        square = v * v
        powers = fma(v, first, one - first) * fma(square, second, one - second)
        powers = powers * fma(square * square, fourth, one - fourth)
        at = 8 * (x_cell * columns + y_cell)
        for k in range(TERMS):
            store(grid, at + k * columns, load(grid, at + k * columns) + powers)
            powers = powers * u
