"""The correction of the paper's Algorithms 1 and 2."""

import math

import numpy as np

from hsictest._diagnostics.resamples import coarse_correction, too_few_for_the_pairs, too_few_resamples
from hsictest._inference.corrections.base import Correction
from hsictest._inference.corrections.single import Single
from hsictest._inference.fits import PearsonFit, sample_fit
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import Tally
from hsictest._nulls.seeds import Stream
from hsictest._typing import Array
from hsictest._warnings import Caution

# Observed scores are raised by this factor, so that rounding cannot break a tie with a null row's.
_TIE_FACTOR = 1 + 1e-12


def two_stage(resampler: Resampler, observed: Array, n_correction: int) -> Correction:
    if resampler.statistic.live.sum() < 2:
        return Single(resampler)
    return TwoStage(resampler, observed, n_correction)


class TwoStage(Correction):
    """A member exceeds its quantile at level u·w exactly when its own p-value is at most u·w.

    So a row's score, the least p-value over weight, is the smallest u at which it rejects, and no search
    for u is needed.
    """

    stream = Stream.CORRECTION

    def __init__(self, resampler: Resampler, observed: Array, n_correction: int) -> None:
        super().__init__(resampler)
        if resampler.enumerates:
            resampler.progress.expect(resampler.n_resamples)
        else:
            resampler.progress.expect(resampler.n_resamples + n_correction)
        self.first_stage = resampler.table(Stream.RESAMPLES, resampler.n_resamples)
        self.count = n_correction
        # Algorithm 2 ranks among values that include the observed one. A simulated first stage does not,
        # and there every row counts itself, so that observed and second-stage rows are treated alike.
        pool = self.first_stage if resampler.null.is_stored else np.vstack([self.first_stage, observed])
        #: A row for each member.
        self.ascending = np.sort(pool.T, axis=1)
        #: The denominator of a member's own p-value.
        self.size = len(self.first_stage) + 1
        moments = resampler.statistic.moments()
        if moments is None:
            self.fit = sample_fit(resampler.table(self.stream, n_correction), self.tolerance)
        else:
            self.fit = PearsonFit(*moments)
        if resampler.enumerates:
            self.count = len(pool)
            self.scored = (pool, self.scores(pool))

    def own_pvalues(self, statistics: Array) -> Array:
        lowered = (statistics - self.tolerance).T
        n_below = [np.searchsorted(row, values) for row, values in zip(self.ascending, lowered, strict=True)]
        return (self.size - np.column_stack(n_below)) / self.size

    def _member_scores(self, statistics: Array) -> Array:
        return self.own_pvalues(statistics) / self.weights

    def observed_scores(self, observed: Array) -> Array:
        # A row that stands in for the observed one would have counted itself.
        scores = np.maximum(self.own_pvalues(observed), 1 / self.size) / self.weights
        return np.where(self.live, scores * _TIE_FACTOR, np.inf)

    def _is_beyond(self, observed: Array, scores: Array, lowest_null_score: float) -> Array:
        at_floor = self.live & (self.own_pvalues(observed) <= 1 / self.size)
        best_is_at_floor = np.take_along_axis(at_floor, scores.argmin(axis=1, keepdims=True), axis=1)
        return at_floor & best_is_at_floor

    def pvalue(self, tally: Tally, score: float) -> float:
        # The search for u starts at alpha, so the test also rejects at any level from `score` up.
        smallest_alpha = min(score / _TIE_FACTOR, tally.reached / tally.drawn)
        return min(1.0, max(smallest_alpha, 1 / (tally.drawn + 1)))

    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        # u lies just below the first null score that would make one rejection too many.
        n_allowed = math.floor(alpha * len(null_scores) + 1e-9)
        u = max(alpha, np.partition(null_scores, n_allowed)[n_allowed] * (1 - 1e-9))
        can_reject = alpha * (len(null_scores) + 1) >= 1
        levels = np.where(self.live & can_reject, u * self.weights, 0.0)
        return levels, self._quantiles(levels)

    def _quantiles(self, levels: Array) -> Array:
        """Return each member's upper quantile in the first stage; infinite if its level is too small."""
        n_members, pool_size = self.ascending.shape
        n_above = np.floor(levels * self.size).astype(int)
        ranks = np.clip(self.size - n_above, 1, self.size)
        values = self.ascending[np.arange(n_members), np.minimum(ranks, pool_size) - 1]
        return np.where(ranks < self.size, values, np.inf)

    def null_distribution(self, counted: Array) -> Array:
        return self.first_stage

    def too_few_resamples(self, alpha: float) -> Caution | None:
        return super().too_few_resamples(alpha) or too_few_resamples("n_correction", self.count, alpha)

    def too_few_for(self, floor: float, alpha: float) -> Caution | None:
        return too_few_for_the_pairs(self.first_stage, self.tolerance, floor, alpha)

    def inexact_level(self, alpha: float) -> Caution | None:
        return coarse_correction(self.count, alpha)

    def _amount(self, tally: Tally) -> str:
        return f"{len(self.first_stage):,} + {tally.drawn:,}"
