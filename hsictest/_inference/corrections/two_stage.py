"""The correction of the paper's Algorithms 1 and 2."""

import math

import numpy as np

from hsictest._diagnostics.resamples import coarse_correction, too_few_for_the_pairs, too_few_resamples
from hsictest._inference.corrections.base import Correction
from hsictest._inference.corrections.single import Single
from hsictest._inference.fits import Fit, sample_fit
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import Tally
from hsictest._nulls.seeds import Stream
from hsictest._typing import Array
from hsictest._warnings import Caution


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
        resampler.progress.expect(resampler.n_resamples + n_correction * (not resampler.enumerates))
        self.first_stage, self.count = resampler.table(Stream.RESAMPLES, resampler.n_resamples), n_correction
        # Algorithm 2 ranks among values that include the observed one. A simulated first stage does not,
        # and there every row counts itself, so that observed and second-stage rows are treated alike.
        pool = self.first_stage if resampler.null.is_stored else np.vstack([self.first_stage, observed])
        self.ascending, self.size = np.sort(pool.T, axis=1), len(self.first_stage) + 1
        moments = resampler.statistic.moments()
        self.fit = (
            Fit(*moments)
            if moments
            else sample_fit(resampler.table(self.stream, n_correction), self.tolerance)
        )
        if resampler.enumerates:
            self.count, self.scored = len(pool), (pool, self.scores(pool))

    def own_pvalues(self, statistics: Array) -> Array:
        lowered = zip(self.ascending, (statistics - self.tolerance).T, strict=True)
        return (
            self.size - np.column_stack([np.searchsorted(row, values) for row, values in lowered])
        ) / self.size

    def _member_scores(self, statistics: Array) -> Array:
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
