"""Find an effect that jumps where two numbers both pass a threshold, as under a rule of eligibility."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._regression.steps import step_price
from hsictest._regression.ties import NO_SQUARES, first_largest
from hsictest._typing import Array

# The first search is on a grid of this many quantiles a side, in each pair of up to so many numbers.
_BINS, _MOST_NUMBERS = 12, 8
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
        if gains.max() <= 2 * step_price(len(residuals)) * residuals.var() + NO_SQUARES:
            return none
        pair, *cuts = np.unravel_index(first_largest(gains), gains.shape)
        axes = [self.axes[k] for k in pairs[pair]]
        is_below = [self._bins[k] <= cut for k, cut in zip(pairs[pair], cuts, strict=True)]
        for moved in [0, 1] * _PASSES:
            is_below[moved] = _best_cut(axes[moved], is_below[1 - moved], residuals)
        return np.array([*is_below, is_below[0] & is_below[1]], dtype=float)

    @cached_property
    def _bins(self) -> list[Array]:
        ranks = (mid_ranks(values) for values in self.axes[:_MOST_NUMBERS])
        return [((each - 0.5) * _BINS / len(each)).astype(np.intp) for each in ranks]


def _gains(first: Array, second: Array, residuals: Array) -> Array:
    """For each two cuts, return the squares that the interaction of the four quarters explains."""

    def quarters(weights: Array | None) -> Array:
        table = np.bincount(first * _BINS + second, weights, _BINS**2).reshape(_BINS, _BINS)
        below = table.cumsum(axis=0).cumsum(axis=1)
        both, of_first, of_second = below[:-1, :-1], below[:-1, -1:], below[-1:, :-1]
        return np.array(
            [both, of_first - both, of_second - both, below[-1, -1] - of_first - of_second + both]
        )

    counts = quarters(None)
    means = quarters(residuals) / counts.clip(1)
    gains = (means[0] - means[1] - means[2] + means[3]) ** 2 / (1 / counts.clip(1)).sum(axis=0)
    return np.where(counts.min(axis=0) > 0, gains, 0.0)


def _best_cut(values: Array, is_in_half: Array, residuals: Array) -> Array:
    """Mark the values below the cut at which the means of both halves jump most."""
    order = np.argsort(values, kind="stable")
    gains = np.zeros(len(values))
    for half in (is_in_half[order], ~is_in_half[order]):
        counts, sums = np.cumsum(half), np.cumsum(residuals[order] * half)
        gains += sums**2 / counts.clip(1) + (sums[-1] - sums) ** 2 / (counts[-1] - counts).clip(1)
    is_gap = np.diff(values[order]) > 0
    return values <= values[order][first_largest(np.where(is_gap, gains[:-1], -np.inf))]
