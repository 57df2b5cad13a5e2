"""Find an effect that jumps where two numbers both pass a threshold, as under a rule of eligibility."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._regression.curves import quantile_bins
from hsictest._regression.steps import step_penalty
from hsictest._regression.ties import NO_SQUARES, first_largest
from hsictest._typing import Array

# The first search is on a grid of this many quantiles a side, in each pair of up to so many numbers.
_BINS = 12
_MOST_NUMBERS = 8
# Each threshold is then refined so many times.
_PASSES = 2


@dataclass(frozen=True, eq=False)
class CornerFinder:
    #: A row for each number.
    axes: Array

    def find(self, residuals: Array) -> Array:
        """Return the indicators of the two thresholds and their product as rows, or no rows."""
        pairs = list(itertools.combinations(range(len(self._bins)), 2))
        none = np.empty((0, len(residuals)))
        if not pairs:
            return none
        gains = np.array([_gains(self._bins[a], self._bins[b], residuals) for a, b in pairs])
        if gains.max() <= 2 * step_penalty(len(residuals)) * residuals.var() + NO_SQUARES:
            return none
        pair, _, second_cut = np.unravel_index(first_largest(gains), gains.shape)
        first, second = pairs[pair]
        below_second = self._bins[second] <= second_cut
        for _ in range(_PASSES):
            below_first = _best_cut(self.axes[first], below_second, residuals)
            below_second = _best_cut(self.axes[second], below_first, residuals)
        return np.array([below_first, below_second, below_first & below_second], dtype=float)

    @cached_property
    def _bins(self) -> list[Array]:
        return [quantile_bins(values, _BINS) for values in self.axes[:_MOST_NUMBERS]]


def _gains(first: Array, second: Array, residuals: Array) -> Array:
    """For each two cuts, return the squares that the interaction of the four quadrants explains."""
    counts = _quadrant_sums(first, second, None)
    means = _quadrant_sums(first, second, residuals) / counts.clip(1)
    interaction = means[0] - means[1] - means[2] + means[3]
    gains = interaction**2 / (1 / counts.clip(1)).sum(axis=0)
    return np.where(counts.min(axis=0) > 0, gains, 0.0)


def _quadrant_sums(first: Array, second: Array, weights: Array | None) -> Array:
    """For each two cuts, sum the rows below both, below only the first, only the second, and neither."""
    table = np.bincount(first * _BINS + second, weights, _BINS**2).reshape(_BINS, _BINS)
    below = table.cumsum(axis=0).cumsum(axis=1)
    below_both = below[:-1, :-1]
    below_first = below[:-1, -1:]
    below_second = below[-1:, :-1]
    below_neither = below[-1, -1] - below_first - below_second + below_both
    return np.array([below_both, below_first - below_both, below_second - below_both, below_neither])


def _best_cut(values: Array, is_in_half: Array, residuals: Array) -> Array:
    """Mark the values below the cut at which the means of both halves jump most."""
    order = np.argsort(values, kind="stable")
    gains = np.zeros(len(values))
    for half in (is_in_half[order], ~is_in_half[order]):
        counts = np.cumsum(half)
        sums = np.cumsum(residuals[order] * half)
        gains += sums**2 / counts.clip(1) + (sums[-1] - sums) ** 2 / (counts[-1] - counts).clip(1)
    is_gap = np.diff(values[order]) > 0
    cut = first_largest(np.where(is_gap, gains[:-1], -np.inf))
    return values <= values[order][cut]
