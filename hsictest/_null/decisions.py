"""Ways to turn the statistics of several pairs into one p-value.

Each gives every row of statistics a score, smaller where there is more evidence of dependence.
The p-value follows from how many null rows score at or below the observed one.
"""

import abc
import math
from dataclasses import dataclass

import numpy as np

from hsictest._null.fits import Fit
from hsictest._typing import Array

CORRECTIONS = ("two-stage", "pooled")

#: With early stopping, resampling ends once this many values have reached the observed one. At
#: alpha = 0.05 and 999 resamples, this is the point from which the full run could not reject either.
ENOUGH_REACHED = 50


@dataclass(frozen=True)
class Tally:
    """Of `drawn` null rows, `reached` scored at or below the observed one."""

    reached: int = 0
    drawn: int = 0
    stopped: bool = False

    def extended(self, reaching: Array, enough: int | None) -> "Tally":
        """Count further rows, in order, up to the one that makes `enough`."""
        if self.stopped:
            return self
        hits = np.flatnonzero(reaching)
        if enough is not None and self.reached + len(hits) >= enough:
            return Tally(enough, self.drawn + int(hits[enough - self.reached - 1]) + 1, stopped=True)
        return Tally(self.reached + len(hits), self.drawn + len(reaching))

    @property
    def pvalue(self) -> float:
        """The permutation p-value, in Besag and Clifford's sequential form if stopped."""
        return self.reached / self.drawn if self.stopped else (1 + self.reached) / (1 + self.drawn)


class Decision(abc.ABC):
    fit: Fit

    def __init__(self, weights: Array, tolerance: Array, live: Array) -> None:
        self.weights, self.tolerance, self.live = weights, tolerance, live

    @abc.abstractmethod
    def _pair_scores(self, statistics: Array) -> Array:
        """Score each pair in each row of null statistics."""

    @abc.abstractmethod
    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        """Return each pair's corrected level, and the value that its statistic must exceed to reject."""

    def scores(self, statistics: Array) -> Array:
        return np.where(self.live, self._pair_scores(statistics), np.inf).min(axis=1)

    def observed_scores(self, observed: Array) -> Array:
        """Score each pair of the observed rows, so that a null row that ties with one reaches it."""
        return np.where(self.live, self._pair_scores(observed - self.tolerance), np.inf)

    def leading_pairs(self, observed: Array, lowest_null_score: float) -> Array:
        """Mark the most significant pair, and those that cannot be told from it.

        Resampling cannot rank pairs that are each beyond every null row, and a fitted tail that far out
        is guesswork.
        """
        scores = self.observed_scores(observed[None])[0]
        return (scores == scores.min()) | self._is_beyond(observed, scores, lowest_null_score)

    def best_pair(self, observed: Array, lowest_null_score: float) -> int:
        """Return the leading pair with the largest effect, or the first if they tie."""
        leading = self.leading_pairs(observed, lowest_null_score)
        if self.live.sum() < 2:
            return int(leading.argmax())
        effects = np.where(leading, self.fit.standardised(observed), -np.inf)
        return int((effects >= effects.max() - 1e-3 * abs(effects.max())).argmax())

    def pvalue(self, tally: Tally, score: float) -> float:
        return tally.pvalue

    def _is_beyond(self, observed: Array, scores: Array, lowest_null_score: float) -> Array:
        return scores < lowest_null_score


class Single(Decision):
    """For one live pair, which needs no correction."""

    def _pair_scores(self, statistics: Array) -> Array:
        return -statistics

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        return np.where(self.live, alpha, 0.0), np.where(
            self.live, -_critical_score(null_scores, alpha), np.inf
        )


class Pooled(Decision):
    """Exact in level as long as the fit does not depend on which row is the observed one."""

    def __init__(self, weights: Array, tolerance: Array, live: Array, fit: Fit) -> None:
        super().__init__(weights, tolerance, live & (fit.sd > 0) & (weights > 0))
        self.fit, self.log_weights = fit, np.log(np.where(weights > 0, weights, 1.0))

    def _pair_scores(self, statistics: Array) -> Array:
        return self.fit.tabulated_log_tail(statistics) - self.log_weights

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        log_levels = np.where(self.live, _critical_score(null_scores, alpha) + self.log_weights, -np.inf)
        log_levels = np.minimum(log_levels, 0.0)
        return np.exp(log_levels), np.where(
            log_levels > -np.inf, self.fit.tabulated_quantile(log_levels), np.inf
        )


class TwoStage(Decision):
    """The paper's Algorithms 1 and 2.

    A pair exceeds its quantile at level u·w exactly when its own p-value is at most u·w. So a row's score,
    the least p-value over weight, is the smallest u at which it rejects, and no search for u is needed.
    """

    def __init__(
        self,
        weights: Array,
        tolerance: Array,
        live: Array,
        first_stage: Array,
        *,
        has_observed: bool,
        fit: Fit,
    ) -> None:
        super().__init__(weights, tolerance, live)
        self.ascending, self.fit = np.sort(first_stage.T, axis=1), fit
        # Algorithm 2 ranks among values that include the observed one. A simulated first stage does not,
        # and there every row counts itself, so that observed and second-stage rows are treated alike.
        self.itself = 0 if has_observed else 1
        self.size = len(first_stage) + self.itself

    def own_pvalues(self, statistics: Array) -> Array:
        lowered = zip(self.ascending, (statistics - self.tolerance).T, strict=True)
        return (
            self.size - np.column_stack([np.searchsorted(row, values) for row, values in lowered])
        ) / self.size

    def _pair_scores(self, statistics: Array) -> Array:
        return self.own_pvalues(statistics) / self.weights

    def observed_scores(self, observed: Array) -> Array:
        # A row that stands in for the observed one would have counted itself.
        scores = np.maximum(self.own_pvalues(observed), 1 / self.size) / self.weights
        return np.where(self.live, scores * (1 + 1e-12), np.inf)

    def _is_beyond(self, observed: Array, scores: Array, lowest_null_score: float) -> Array:
        at_floor = self.live & (self.own_pvalues(observed[None])[0] <= 1 / self.size)
        return at_floor & at_floor[scores.argmin()]

    def pvalue(self, tally: Tally, score: float) -> float:
        # The search for u starts at alpha, so the test also rejects at any level from `score` up.
        return min(1.0, max(min(score / (1 + 1e-12), tally.reached / tally.drawn), 1 / (tally.drawn + 1)))

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        allowed = math.floor(alpha * len(null_scores) + 1e-9)
        u = max(alpha, np.partition(null_scores, allowed)[allowed] * (1 - 1e-9))
        levels = np.where(self.live & (alpha * (len(null_scores) + 1) >= 1), u * self.weights, 0.0)
        rank = np.clip(self.size - np.floor(levels * self.size).astype(int), 1, self.size)
        below = self.ascending[np.arange(len(rank)), np.minimum(rank, self.ascending.shape[1]) - 1]
        return levels, np.where(rank < self.size, below, np.inf)


def own_pvalues(observed: Array, null: Array, tolerance: Array) -> Array:
    return (1 + (null >= observed - tolerance).sum(axis=0)) / (1 + len(null))


def resamples_needed(alpha: float) -> int:
    return math.ceil(1 / alpha - 1 - 1e-9)


def _critical_score(null_scores: Array, alpha: float) -> float:
    """Return the score that the observed one must be below for a p-value of at most alpha."""
    rank = math.floor(alpha * (len(null_scores) + 1) + 1e-9)
    return float(np.partition(null_scores, rank - 1)[rank - 1]) if rank else -math.inf
