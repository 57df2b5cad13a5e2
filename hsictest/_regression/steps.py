"""Find jumps, which no polynomial follows closely enough once the rows are many."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._regression.dictionary import Span
from hsictest._regression.ties import first_largest
from hsictest._typing import Array

_MOST_STEPS, _PASSES = 24, 3


def step_price(nobs: int) -> float:
    """The best of all places explains about this many error variances by chance, beyond a column's price."""
    return 4 + math.log(nobs)


@dataclass(frozen=True, eq=False)
class StepFinder:
    #: A row for each number that a response may jump along.
    axes: Array
    #: The smooth part of the model.
    span: Span

    def find(self, response: Array) -> Array:
        """Return an indicator, as a row, for each likely jump."""
        steps: list[tuple[int, int]] = []
        for _ in range(_PASSES if len(self.axes) else 0):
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

    def _indicators(self, steps: list[tuple[int, int]]) -> Array:
        rows = np.zeros((len(steps), self.axes.shape[1]))
        for row, (axis, place) in zip(rows, steps, strict=True):
            row[self._orders[axis, : place + 1]] = 1
        return rows

    def _added(self, response: Array, steps: list[tuple[int, int]]) -> list[tuple[int, int]]:
        residuals, lengths = self.span.residuals(response), self._lengths.copy()
        found, directions, nobs = list(steps), np.empty((_MOST_STEPS, len(response))), len(response)
        for k in range(min(_MOST_STEPS, (nobs - self.span.rank) // 4)):
            if k == len(found):
                gains = self._sums(residuals) ** 2 / np.where(self._is_gap & (lengths > 0.1), lengths, np.inf)
                variance = (residuals @ residuals - gains.max()) / (nobs - self.span.rank - k - 1)
                # Lenient, as jumps not yet found inflate the variance, and the selection decides in the end.
                if gains.max() <= max(0.8 * step_price(nobs) * variance, 1e-12 * (response @ response)):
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

    def _moved(self, response: Array, steps: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Put each step where it fits best, now that the others no longer blur it."""
        indicators = self._indicators(steps)
        outside = self.span.residuals(indicators)
        heights = np.linalg.lstsq(outside @ outside.T, outside @ response, rcond=1e-7)[0]
        residuals, moved = self.span.residuals(response) - heights @ outside, []
        for (axis, _), indicator, height in zip(steps, indicators, heights, strict=True):
            residuals += height * indicator
            gains = np.cumsum(height * (2 * residuals[self._orders[axis]] - height))[:-1]
            moved.append((axis, first_largest(np.where(self._is_gap[axis], gains, -np.inf))))
            residuals -= height * self._indicators(moved[-1:])[0]
        return list(dict.fromkeys(moved))
