"""The gridded engine's chain of banded maps, laid out as flat tables that compiled code can follow.

Every grid has a row for each y feature and a column for each x feature. A step maps a grid's rows and
transposes it, so two steps, y's and then x's, lead from one member's grid to the next.
"""

from typing import NamedTuple

import numpy as np

from hsictest._engines.base import PointMembers
from hsictest._engines.gridded.banded import Banded
from hsictest._engines.gridded.bins import TERMS
from hsictest._engines.gridded.column import BinnedColumn
from hsictest._engines.vectors.simd import aligned_zeros
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

#: What a grid is of: a member's features, or the bins' power sums.
Stage = tuple[PointKernel, PointKernel] | tuple[None, None]
POWER_SUMS: Stage = (None, None)
#: Each member, after the stage that it is made from.
Route = list[tuple[Stage, tuple[PointKernel, PointKernel]]]


class Tables(NamedTuple):
    #: The steps to take for each x bin's strip of the grid of power sums. A row is a `_Step`.
    strip_steps: Array
    #: The steps to take after that.
    steps: Array
    #: A block of a banded map is: its first source row, its number of rows, its weights' offset in `numbers`.
    blocks: Array
    #: A row for each member, which is a `_Result`.
    results: Array
    numbers: Array


class _Step(NamedTuple):
    """Offsets of grids are into the scratch space. `engine._multiply` reads the fields in this order."""

    source_at: int
    source_columns: int
    target_at: int
    first_block: int
    n_blocks: int


class _Result(NamedTuple):
    """A member's grid, and for its rows and its columns, their number and their weights' offset."""

    grid_at: int
    rows: int
    row_weights_at: int
    columns: int
    column_weights_at: int


class Program:
    def __init__(self, x: BinnedColumn, y: BinnedColumn, route: Route) -> None:
        self.strip_steps: list[_Step] = []
        self.steps: list[_Step] = []
        self.results: dict[Stage, _Result] = {}
        self.blocks: list[Array] = []
        self.numbers: list[Array] = []
        self.scratch_used = self.numbers_used = self.blocks_used = 0
        self.maps: dict[tuple[BinnedColumn, PointKernel | None, PointKernel], tuple[int, int]] = {}
        #: Each feature's sum over the rows.
        self.totals: dict[tuple[BinnedColumn, PointKernel | None], Array] = {
            (column, None): column.totals() for column in (x, y)
        }
        self.weights: dict[tuple[BinnedColumn, PointKernel], tuple[int, int]] = {}
        self.traces: dict[tuple[BinnedColumn, PointKernel], float] = {}
        self._follow(x, y, route)

    def tables(self, members: PointMembers) -> Tables:
        return Tables(
            strip_steps=np.array(self.strip_steps, dtype=np.int64),
            steps=np.array(self.steps, dtype=np.int64),
            blocks=np.concatenate(self.blocks),
            results=np.array([self.results[member] for member in members], dtype=np.int64),
            numbers=np.concatenate(self.numbers, out=aligned_zeros((self.numbers_used,))),
        )

    def _follow(self, x: BinnedColumn, y: BinnedColumn, route: Route) -> None:
        """Add each member's two steps. Between them lies a halfway grid, of which only y has been mapped."""
        strip = self._reserve(TERMS * y.size(None))
        halfway_sizes = [x.size(old[0]) * y.size(new[1]) for old, new in route if old != POWER_SUMS]
        reused = self._reserve(max(halfway_sizes, default=0))
        from_strips: dict[PointKernel, int] = {}
        for (x_old, y_old), (x_new, y_new) in route:
            if y_old is not None and x_old is not None:
                halfway = reused
                source = self.results[x_old, y_old].grid_at
                self.steps.append(_Step(source, x.size(x_old), halfway, *self._map(y, y_old, y_new)))
            elif y_new in from_strips:
                halfway = from_strips[y_new]
            else:
                halfway = self._reserve(x.size(None) * y.size(y_new))
                from_strips[y_new] = halfway
                self.strip_steps.append(_Step(strip, TERMS, halfway, *self._map(y, None, y_new)))
            grid = self._reserve(x.size(x_new) * y.size(y_new))
            self.steps.append(_Step(halfway, y.size(y_new), grid, *self._map(x, x_old, x_new)))
            self.results[x_new, y_new] = _Result(grid, *self._weights(y, y_new), *self._weights(x, x_new))

    def _reserve(self, size: int) -> int:
        """Return the offset of this much new scratch space."""
        offset = self.scratch_used
        self.scratch_used += size
        return offset

    def _map(self, column: BinnedColumn, old: PointKernel | None, new: PointKernel) -> tuple[int, int]:
        """Store a map once, and return its first block and its number of blocks."""
        if (column, old, new) not in self.maps:
            banded = column.map(old, new)
            self.maps[column, old, new] = self._add_blocks(banded)
            if (column, new) not in self.totals:
                self.totals[column, new] = banded.apply(self.totals[column, old])
        return self.maps[column, old, new]

    def _weights(self, column: BinnedColumn, kernel: PointKernel) -> tuple[int, int]:
        """Store the features' weights in the norm, then in the centred kernel's diagonal.

        Return the number of features, and the offset of the weights.
        """
        if (column, kernel) not in self.weights:
            means = self.totals[column, kernel] / kernel.nobs
            if kernel.decays:
                in_norm = np.ones(len(means))
                in_diagonal = -2 * means
            else:
                # The spread kernel's feature comes first, and its square second.
                in_norm, in_diagonal = np.eye(2, 8)
            centring = kernel.nobs * np.sum(in_norm * means**2)
            self.traces[column, kernel] = column.diagonal_total(kernel) - centring
            offset = self._add_numbers(np.concatenate([in_norm, in_diagonal]))
            self.weights[column, kernel] = len(means), offset
        return self.weights[column, kernel]

    def _add_blocks(self, banded: Banded) -> tuple[int, int]:
        count, depth, _ = banded.weights.shape
        offsets = self._add_numbers(banded.weights) + 8 * depth * np.arange(count, dtype=np.int64)
        self.blocks.append(np.column_stack([banded.starts, banded.stops - banded.starts, offsets]))
        first_block = self.blocks_used
        self.blocks_used += count
        return first_block, count

    def _add_numbers(self, numbers: Array) -> int:
        offset = self.numbers_used
        self.numbers.append(numbers.ravel())
        self.numbers_used += numbers.size
        return offset
