"""What `run` needs of a correction.

Each gives every row of statistics a score, smaller where there is more evidence of dependence.
The p-value follows from how many null rows score at or below the observed one.
"""

import abc
import math
from collections.abc import Callable, Generator
from contextlib import closing

import numpy as np

from hsictest._diagnostics.resamples import too_few_resamples
from hsictest._inference.fits import PearsonFit
from hsictest._inference.outcome import FamilyTests
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import Tally
from hsictest._nulls.seeds import Stream
from hsictest._typing import Array
from hsictest._warnings import Caution

# Effects within this share of each other tie, so that an engine's rounding does not pick the member.
_SAME_EFFECT = 1e-3


class Correction(abc.ABC):
    #: The stream whose resamples are counted against the observed score.
    stream = Stream.RESAMPLES
    #: Puts the members' effects on one scale; needed only where several are live.
    fit: PearsonFit

    def __init__(self, resampler: Resampler) -> None:
        self.resampler = resampler
        self.weights = resampler.statistic.weights
        self.tolerance = resampler.statistic.tolerance
        self.live = resampler.statistic.live
        #: How many resamples are counted.
        self.count = resampler.n_in_round
        #: Their statistics and scores, once all are held at once.
        self.scored: tuple[Array, Array] | None = None

    @abc.abstractmethod
    def _member_scores(self, statistics: Array) -> Array:
        """Score each member in each row of null statistics."""

    @abc.abstractmethod
    def thresholds(self, null_scores: Array, alpha: float) -> tuple[Array, Array]:
        """Return each member's corrected level, and the value that its statistic must exceed to reject."""

    def scores(self, statistics: Array) -> Array:
        return np.where(self.live, self._member_scores(statistics), np.inf).min(axis=1)

    def observed_scores(self, observed: Array) -> Array:
        """Score each member of the observed rows, so that a null row that ties with one reaches it."""
        return np.where(self.live, self._member_scores(observed - self.tolerance), np.inf)

    def scored_batches(self) -> Generator[tuple[Array, Array], None, None]:
        settings = self.resampler.settings
        if self.scored is None and not settings.early_stop and self.count <= settings.rows_kept:
            table = self.resampler.table(self.stream, self.count, self.resampler.first)
            self.scored = (table, self.scores(table))
        if self.scored is not None:
            yield self.scored
            return
        with closing(self.resampler.batches(self.stream, self.count, self.resampler.first)) as batches:
            yield from ((batch, self.scores(batch)) for batch in batches)

    def pvalue(self, tally: Tally, score: float) -> float:
        return tally.pvalue

    def forecasts(self, scores: Array, null_scores: Array) -> Array:
        """For scores beyond the resamples' reach, return p-values that more would hardly get below."""
        return np.zeros(len(scores))

    def strongest(self, observed: Array, lowest_null_score: float) -> tuple[Array, Array]:
        """For each observed row, return the leading member with the largest effect, and mark all that lead.

        Those are the most significant and any that cannot be told from it: resampling cannot rank members
        that are each beyond every null row, and a fitted tail that far out is guesswork.
        """
        scores = self.observed_scores(observed)
        is_most_significant = scores == scores.min(axis=1, keepdims=True)
        leading = is_most_significant | self._is_beyond(observed, scores, lowest_null_score)
        leading &= self._is_reported(scores)
        return self._largest_effect(observed, leading), leading

    def family_tests(self) -> FamilyTests | None:
        return None

    def _is_reported(self, scores: Array) -> Array:
        return np.ones(scores.shape, dtype=bool)

    def _largest_effect(self, observed: Array, leading: Array) -> Array:
        if self.live.sum() < 2:
            return leading.argmax(axis=1)
        effects = np.where(leading, self.fit.standardised(observed), -np.inf)
        largest = effects.max(axis=1, keepdims=True)
        ties_with_largest = effects >= largest - _SAME_EFFECT * np.abs(largest)
        return ties_with_largest.argmax(axis=1)

    def null_distribution(self, counted: Array) -> Array:
        return counted

    def describe(self, tally: Tally) -> str:
        null = self.resampler.null
        amount = f"all {null.count:,}" if self.resampler.enumerates else self._amount(tally)
        description = null.describe(amount)
        return f"{description}, stopped early" if tally.stopped else description

    def smallest_pvalue(self, drawn: int) -> float:
        if self.resampler.enumerates:
            return 1 / min(1 + drawn, self.resampler.null.count)
        return 1 / (1 + drawn)

    def too_few_resamples(self, alpha: float) -> Caution | None:
        return too_few_resamples("n_resamples", self.resampler.n_resamples, alpha)

    def too_few_for(self, floor: float, alpha: float) -> Caution | None:
        """Take the blame for a least possible p-value above alpha, if it is this correction's."""
        return None

    def inexact_level(self, alpha: float) -> Caution | None:
        return None

    def _amount(self, tally: Tally) -> str:
        return f"{tally.drawn:,}"

    def _is_beyond(self, observed: Array, scores: Array, lowest_null_score: float) -> Array:
        """Mark the members that are beyond every null row."""
        return scores < lowest_null_score


#: Makes a correction from the resampler and the observed statistics.
CorrectionMaker = Callable[[Resampler, Array], Correction]


def critical_score(null_scores: Array, alpha: float) -> float:
    """Return the score that the observed one must be below for a p-value of at most alpha."""
    rank = math.floor(alpha * (len(null_scores) + 1) + 1e-9)
    return float(np.partition(null_scores, rank - 1)[rank - 1]) if rank else -math.inf
