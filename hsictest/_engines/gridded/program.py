"""The gridded engine's chain of banded maps, laid out as flat tables that compiled code can follow.

Every grid has a row for each y feature and a column for each x feature. A step maps a grid's rows and
transposes it, so two steps, y's and then x's, lead from one member's grid to the next.
"""

from typing import NamedTuple

import numpy as np

from hsictest._engines.base import PointMembers
from hsictest._engines.gridded.axes import TERMS, Axis, Banded
from hsictest._engines.vectors.simd import aligned_zeros
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

Stage = tuple[PointKernel, PointKernel] | tuple[None, None]
#: Each member, after the stage that it is made from.
Route = list[tuple[Stage, tuple[PointKernel, PointKernel]]]
CELLS: Stage = (None, None)


class Tables(NamedTuple):
    #: A step is: where its source is, the source's columns, where it writes, its first block, its blocks.
    strip_steps: Array
    steps: Array
    #: A block is: its first source row, its number of rows, where its weights are in `numbers`.
    blocks: Array
    #: For each member: where its grid is; then for y and for x, the features and where their summary is.
    ends: Array
    numbers: Array


class Program:
    def __init__(self, x: Axis, y: Axis, route: Route) -> None:
        self.strip_steps: list[tuple[int, ...]] = []
        self.steps: list[tuple[int, ...]] = []
        self.blocks: list[Array] = []
        self.numbers: list[Array] = []
        self.scratch_used = self.numbers_used = self.blocks_used = 0
        self.maps: dict[tuple[Axis, PointKernel | None, PointKernel], tuple[int, int]] = {}
        self.totals: dict[tuple[Axis, PointKernel | None], Array] = {
            (axis, None): axis.totals() for axis in (x, y)
        }
        self.summaries: dict[tuple[Axis, PointKernel], tuple[int, int]] = {}
        self.traces: dict[tuple[Axis, PointKernel], float] = {}
        self.ends: dict[Stage, tuple[int, ...]] = {}

        strip = self._reserve(TERMS * y.size(None))
        later = [x.size(old[0]) * y.size(new[1]) for old, new in route if old != CELLS]
        reused = self._reserve(max(later, default=0))
        from_strips: dict[PointKernel, int] = {}
        for (x_old, y_old), (x_new, y_new) in route:
            if y_old is not None and x_old is not None:
                halfway = reused
                self.steps.append(
                    (self.ends[x_old, y_old][0], x.size(x_old), halfway, *self._map(y, y_old, y_new))
                )
            elif y_new in from_strips:
                halfway = from_strips[y_new]
            else:
                halfway = from_strips[y_new] = self._reserve(x.size(None) * y.size(y_new))
                self.strip_steps.append((strip, TERMS, halfway, *self._map(y, None, y_new)))
            grid = self._reserve(x.size(x_new) * y.size(y_new))
            self.steps.append((halfway, y.size(y_new), grid, *self._map(x, x_old, x_new)))
            self.ends[x_new, y_new] = grid, *self._summary(y, y_new), *self._summary(x, x_new)

    def tables(self, members: PointMembers) -> Tables:
        numbers = np.concatenate(self.numbers, out=aligned_zeros((self.numbers_used,)))
        strip_steps, steps, ends = (
            np.array(rows, dtype=np.int64)
            for rows in (self.strip_steps, self.steps, [self.ends[member] for member in members])
        )
        return Tables(strip_steps, steps, np.concatenate(self.blocks), ends, numbers)

    def _reserve(self, size: int) -> int:
        self.scratch_used += size
        return self.scratch_used - size

    def _map(self, axis: Axis, old: PointKernel | None, new: PointKernel) -> tuple[int, int]:
        if (axis, old, new) not in self.maps:
            banded = axis.map(old, new)
            self.maps[axis, old, new] = self._add_blocks(banded)
            if (axis, new) not in self.totals:
                self.totals[axis, new] = banded.apply(self.totals[axis, old])
        return self.maps[axis, old, new]

    def _summary(self, axis: Axis, kernel: PointKernel) -> tuple[int, int]:
        """Store which features count in the norm, and their weights in the centred kernel's diagonal."""
        if (axis, kernel) not in self.summaries:
            means = self.totals[axis, kernel] / kernel.nobs
            counted, diagonal = (np.ones(len(means)), -2 * means) if kernel.decays else np.eye(8)[:2]
            self.traces[axis, kernel] = axis.diagonal_total(kernel) - kernel.nobs * np.sum(counted * means**2)
            self.summaries[axis, kernel] = len(means), self._add_numbers(np.concatenate([counted, diagonal]))
        return self.summaries[axis, kernel]

    def _add_blocks(self, banded: Banded) -> tuple[int, int]:
        count, depth, _ = banded.weights.shape
        offsets = self._add_numbers(banded.weights) + 8 * depth * np.arange(count, dtype=np.int64)
        self.blocks.append(np.column_stack([banded.starts, banded.stops - banded.starts, offsets]))
        self.blocks_used += count
        return self.blocks_used - count, count

    def _add_numbers(self, numbers: Array) -> int:
        self.numbers.append(numbers.ravel())
        self.numbers_used += numbers.size
        return self.numbers_used - numbers.size
