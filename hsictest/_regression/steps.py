"""Find jumps, which no polynomial follows closely enough once the rows are many."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._regression.span import Span
from hsictest._regression.ties import NO_SQUARES, first_largest
from hsictest._typing import Array

_MOST_STEPS = 24
# So many times, steps are added and then all are moved to their best places.
_PASSES = 3

#: An axis, and the last place before the jump among its sorted values.
_Step = tuple[int, int]


def step_penalty(nobs: int) -> float:
    """The best of all places explains about so many error variances by chance, beyond a column's penalty."""
    return 4 + math.log(nobs)


@dataclass(frozen=True, eq=False)
class StepFinder:
    #: A row for each number that a response may jump along.
    axes: Array
    #: The smooth part of the model.
    span: Span

    def find(self, response: Array) -> Array:
        """Return an indicator, as a row, for each likely jump."""
        steps: list[_Step] = []
        if not len(self.axes):
            return self._indicators(steps)
        for _ in range(_PASSES):
            found = self._added(response, steps)
            if len(found) == len(steps):
                break
            steps = self._moved(response, found)
        return self._indicators(steps)

    @cached_property
    def _orders(self) -> Array:
        return np.argsort(self.axes, axis=1, kind="stable")

    @cached_property
    def _is_gap(self) -> Array:
        return np.diff(np.take_along_axis(self.axes, self._orders, axis=1), axis=1) > 0

    @cached_property
    def _lengths(self) -> Array:
        """Each step's squared length outside the span. Groups are taken for one, which only overstates it."""
        nobs = self.axes.shape[1]
        below = np.arange(1.0, nobs)
        lengths = np.tile(below * (nobs - below) / nobs, (len(self.axes), 1))
        for row in self.span.basis:
            lengths -= self._sums(row) ** 2
        return lengths

    def _sums(self, values: Array) -> Array:
        return np.cumsum(values[self._orders], axis=1)[:, :-1]

    def _indicators(self, steps: list[_Step]) -> Array:
        rows = np.zeros((len(steps), self.axes.shape[1]))
        for row, (axis, place) in zip(rows, steps, strict=True):
            row[self._orders[axis, : place + 1]] = 1
        return rows

    def _added(self, response: Array, steps: list[_Step]) -> list[_Step]:
        """Take these steps out in turn, and then go on by forward selection."""
        nobs = len(response)
        residual_df = nobs - self.span.rank
        residuals = self.span.residuals(response)
        lengths = self._lengths.copy()
        directions = np.empty((_MOST_STEPS, nobs))
        found = list(steps)
        for k in range(min(_MOST_STEPS, residual_df // 4)):
            if k == len(found):
                is_possible = self._is_gap & (lengths > 0.1)
                gains = self._sums(residuals) ** 2 / np.where(is_possible, lengths, np.inf)
                variance = (residuals @ residuals - gains.max()) / (residual_df - k - 1)
                # Lenient, as jumps not yet found inflate the variance, and the selection decides in the end.
                by_chance = 0.8 * step_penalty(nobs) * variance
                if gains.max() <= max(by_chance, NO_SQUARES * (response @ response)):
                    break
                axis, place = np.unravel_index(first_largest(gains), gains.shape)
                found.append((int(axis), int(place)))
            direction = self.span.residuals(self._indicators([found[k]])[0])
            direction -= (directions[:k] @ direction) @ directions[:k]
            direction /= max(float(np.linalg.norm(direction)), 1e-4)
            directions[k] = direction
            residuals -= (residuals @ direction) * direction
            lengths -= self._sums(direction) ** 2
        return found

    def _moved(self, response: Array, steps: list[_Step]) -> list[_Step]:
        """Put each step where it fits best, now that the others no longer blur it."""
        indicators = self._indicators(steps)
        outside = self.span.residuals(indicators)
        heights = np.linalg.lstsq(outside @ outside.T, outside @ response, rcond=1e-7)[0]
        residuals = self.span.residuals(response) - heights @ outside
        moved = []
        for (axis, _), indicator, height in zip(steps, indicators, heights, strict=True):
            residuals += height * indicator
            gains = np.cumsum(height * (2 * residuals[self._orders[axis]] - height))[:-1]
            step = (axis, first_largest(np.where(self._is_gap[axis], gains, -np.inf)))
            residuals -= height * self._indicators([step])[0]
            moved.append(step)
        return list(dict.fromkeys(moved))
