"""One column a side, numbers or labels, in time linear in the rows.

Each row adds an 8×8 block of products of powers to the grid of its two bins (see `column`). Banded maps
turn that grid into each member's cross-products of features, the wider members from the narrower ones, and
the sum follows as in `low_rank`. Only the first step depends on the number of rows.
"""

import math
import threading

import numpy as np

from hsictest._engines.base import UNFIT, Cost, Engine, PointMembers
from hsictest._engines.gridded import bins
from hsictest._engines.gridded.bins import TERMS, Lattice
from hsictest._engines.gridded.column import BinnedColumn, can_smooth
from hsictest._engines.gridded.program import POWER_SUMS, Program, Route, Stage, Tables
from hsictest._engines.summaries.forecasts import features_are_accurate
from hsictest._engines.summaries.invariants import largest_sums, root_mean_square
from hsictest._engines.vectors.compiling import jit, non_literal
from hsictest._engines.vectors.products import block_product
from hsictest._engines.vectors.simd import aligned_zeros, broadcast, fill, fma, load, prefetch, store, total
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

# A row is prefetched this many rows before it is needed.
_AHEAD = 32
# Lane k of a power vector is the product of u, u² and u⁴ as the bits of k say.
_BITS = np.array([[k >> bit & 1 for k in range(TERMS)] for bit in range(3)], dtype=np.float64)


class Gridded(Engine[PointKernel]):
    """Takes members whose kernels share one geometry on each side."""

    def __init__(self, members: PointMembers, accuracy: float) -> None:
        super().__init__(members, accuracy)
        x_faintest = min(map(root_mean_square, self.x_kernels))
        y_faintest = min(map(root_mean_square, self.y_kernels))
        # A far outlier leaves its kernel faint but its own diagonal entry large. That entry cancels only
        # as well as the other side's diagonal is known, so the other side must be more accurate too.
        x_accuracy = accuracy * min(1.0, self.nobs * y_faintest / 10)
        y_accuracy = accuracy * min(1.0, self.nobs * x_faintest / 10)
        self.lattice = Lattice.within(0.01 * min(x_accuracy * x_faintest, y_accuracy * y_faintest))
        self.x_bin_width = bins.bin_width(self.x_kernels, x_accuracy)
        self.y_bin_width = bins.bin_width(self.y_kernels, y_accuracy)

    def cost(self) -> Cost:
        if not all(map(bins.fits, self.x_kernels + self.y_kernels)):
            return UNFIT
        sizes = self._sizes()
        mapping_time = 0.0
        features = 0
        for source, target in self._route(sizes):
            x_old, y_old = sizes[source]
            x_new, y_new = sizes[target]
            mapping_time += 0.045 * (x_old * _band_work(y_old, y_new) + y_new * _band_work(x_old, x_new))
            features += x_new + y_new
        power_sums = math.prod(sizes[POWER_SUMS])
        area = sum(math.prod(sizes[member]) for member in self.members)
        halfway_area = sizes[POWER_SUMS][0] * max(sizes[member][1] for member in self.members)
        return Cost(
            setup=3e5 + 2e5 * len(self.members) + 600 * features + 60 * self.nobs + 4 * area,
            per_resample=mapping_time + 0.1 * power_sums + 0.25 * area + 10 * self.nobs,
            shared_bytes=16 * self.nobs + 800 * features,
            scratch_bytes=8 * (2 * area + halfway_area),
            accurate=features_are_accurate(self.members, self.accuracy),
        )

    def prepare(self) -> None:
        self.x = BinnedColumn(self.x_kernels, self.x_bin_width, self.lattice)
        if self.x_kernels == self.y_kernels:
            self.y = self.x
        else:
            self.y = BinnedColumn(self.y_kernels, self.y_bin_width, self.lattice)
        program = Program(self.x, self.y, self._route(self._sizes()))
        self.tables = program.tables(self.members)
        self.traces = np.array(
            [program.traces[self.x, x] * program.traces[self.y, y] for x, y in self.members]
        )
        self.x_margin = self.x.totals() / -self.nobs
        self.y_margin = self.y.totals()
        self.scratch_size = program.scratch_used
        self.scratch = threading.local()

    def sums(self, permutations: Array) -> Array:
        if not hasattr(self.scratch, "grids"):
            self.scratch.grids = aligned_zeros((self.scratch_size,))
        out = np.empty((len(permutations), len(self.members)))
        _sums(
            x=self.x.places,
            x_bounds=self.x.bounds,
            y=self.y.places,
            permutations=permutations,
            x_margin=self.x_margin,
            y_margin=self.y_margin,
            tables=self.tables,
            grids=self.scratch.grids,
            out=out,
        )
        return out - self.traces / (self.nobs - 1)

    def rounding(self) -> Array:
        noise = 1e-15 * (self.nobs * np.sqrt(np.abs(self.traces)) + np.abs(self.traces))
        return (1e-12 + 0.1 * self.accuracy / self.nobs) * largest_sums(self.members) + noise

    def _sizes(self) -> dict[Stage, tuple[int, int]]:
        """Return the number of x's and of y's features in each grid."""
        x_sizes = {x: bins.feature_count(x, self.x_bin_width, self.lattice) for x in self.x_kernels}
        y_sizes = {y: bins.feature_count(y, self.y_bin_width, self.lattice) for y in self.y_kernels}
        sizes: dict[Stage, tuple[int, int]] = {(x, y): (x_sizes[x], y_sizes[y]) for x, y in self.members}
        x, y = self.members[0]
        sizes[POWER_SUMS] = (
            bins.power_sum_count(x.geometry, self.x_bin_width),
            bins.power_sum_count(y.geometry, self.y_bin_width),
        )
        return sizes

    def _route(self, sizes: dict[Stage, tuple[int, int]]) -> Route:
        """Order the members from narrow to wide, each with the smallest grid that it can be made from."""
        x_power_sums, y_power_sums = sizes[POWER_SUMS]
        route: Route = []
        for x, y in sorted(self.members, key=lambda member: member[0].width * member[1].width):
            sources: list[Stage] = [
                (x_old, y_old)
                for _, (x_old, y_old) in route
                if can_smooth(x_old, x, x_power_sums) and can_smooth(y_old, y, y_power_sums)
            ]
            sources.append(POWER_SUMS)
            smallest = min(sources, key=lambda stage: math.prod(sizes[stage]))
            route.append((smallest, (x, y)))
        return route


def _band_work(old: int, new: int) -> float:
    """Forecast the stored entries of a banded map from `old` features to `new`."""
    return 8 * new if old == new else min(old * new, 24 * old)


@jit
def _sums(
    x: Array,
    x_bounds: Array,
    y: Array,
    permutations: Array,
    x_margin: Array,
    y_margin: Array,
    tables: Tables,
    grids: Array,
    out: Array,
) -> None:
    for b in range(len(out)):
        # One x bin at a time, so that its strip of the grid never leaves the cache.
        for x_bin in range(len(x_bounds) - 1):
            # Starting from minus the product of the margins centres every grid made from this one.
            for j in range(len(y_margin)):
                store(grids, 8 * j, broadcast(y_margin, j) * load(x_margin, 8 * x_bin))
            _add_rows(x, x_bounds[x_bin], x_bounds[x_bin + 1], y, permutations[b], grids)
            for step in range(len(tables.strip_steps)):
                _multiply(tables, tables.strip_steps[step], x_bin, grids)
        for step in range(len(tables.steps)):
            _multiply(tables, tables.steps[step], non_literal(0), grids)
        for member in range(out.shape[1]):
            out[b, member] = _norm_less_diagonal(tables.numbers, tables.results[member], grids, len(x))


@jit
def _add_rows(x: Array, first_row: int, last_row: int, y: Array, order: Array, strip: Array) -> None:
    """Add uʲ·vᵏ for the rows of one x bin, where u and v are a row's positions in its x and y bins."""
    has_u = load(_BITS, 0)
    has_u2 = load(_BITS, 8)
    has_u4 = load(_BITS, 16)
    one = fill(has_u, 1)
    last = len(x) - 1
    middle = (np.int64(x[first_row]) & -4) + 2
    for i in range(first_row, last_row):
        prefetch(y, order[np.uint32(min(i + _AHEAD, last))])
        place = y[np.uint32(order[np.uint32(i)])]
        y_bin = np.int64(place) >> 2
        u = fill(one, x[np.uint32(i)] - middle)
        v = fill(one, place - (4 * y_bin + 2))
        u2 = u * u
        v2 = v * v
        low_powers = fma(u, has_u, one - has_u) * fma(u2, has_u2, one - has_u2)
        even = low_powers * fma(u2 * u2, has_u4, one - has_u4)
        odd = even * v
        for k in range(0, TERMS, 2):
            at = 8 * (TERMS * y_bin + k)
            store(strip, at, load(strip, at) + even)
            store(strip, at + 8, load(strip, at + 8) + odd)
            even = even * v2
            odd = odd * v2


@jit
def _multiply(tables: Tables, step: Array, row_block: int, grids: Array) -> None:
    """Take one step of the program, writing from the target's row ``8 * row_block`` on."""
    source_at = step[0]
    columns = step[1]
    n_blocks = step[4]
    target_at = step[2] + 64 * row_block * n_blocks
    for k in range(n_blocks):
        block = tables.blocks[step[3] + k]
        for j in range(0, columns, 8):
            block_product(
                a=grids,
                a_at=source_at + block[0] * columns + j,
                a_step=columns,
                b=tables.numbers,
                b_at=block[2],
                b_step=non_literal(8),
                rows=block[1],
                out=grids,
                out_at=target_at + 8 * (j * n_blocks + k),
                out_step=8 * n_blocks,
                add=non_literal(0),
            )


@jit
def _norm_less_diagonal(numbers: Array, result: Array, grids: Array, nobs: int) -> float:
    """Return the first two terms of `low_rank`'s formula, from one member's grid."""
    grid_at = result[0]
    rows = result[1]
    row_weights_at = result[2]
    columns = result[3]
    column_weights_at = result[4]
    norm = diagonal = zero = fill(load(grids, 0), 0)
    for i in range(rows):
        row_norm = row_diagonal = zero
        for j in range(0, columns, 8):
            value = load(grids, grid_at + i * columns + j)
            row_norm = fma(value * load(numbers, column_weights_at + j), value, row_norm)
            row_diagonal = fma(value, load(numbers, column_weights_at + columns + j), row_diagonal)
        norm = fma(row_norm, broadcast(numbers, row_weights_at + i), norm)
        diagonal = fma(row_diagonal, broadcast(numbers, row_weights_at + rows + i), diagonal)
    return total(norm) - nobs / (nobs - 2) * total(diagonal)
