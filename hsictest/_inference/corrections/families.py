"""The pooled correction for members that come in families, such as all those on one pair of columns.

Each family also gets a p-value of its own from the same resamples. There can be too many members to keep
their null distributions, so only those of the strongest family, and of members in none, are kept.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from hsictest._inference.corrections.pooled import FIT_RESAMPLES, Pooled
from hsictest._inference.outcome import FamilyTests
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import ENOUGH_REACHED, Tally
from hsictest._typing import Array

# Skewness is rounded to this many steps for each factor of e, so that members share their tables.
_SKEWNESS_STEPS = 50


class PooledInFamilies(Pooled):
    def __init__(
        self, resampler: Resampler, observed: Array, families: Array, fit_resamples: int = FIT_RESAMPLES
    ) -> None:
        """`families` is −1 for the first members, then runs through 0, 1, 2, ..."""
        super().__init__(resampler, fit_resamples)
        steps = np.round(_SKEWNESS_STEPS * np.log(np.maximum(self.fit.skewness, 1e-2)))
        self.fit = replace(self.fit, skewness=np.exp(steps / _SKEWNESS_STEPS))
        self.families, self.starts = families, np.flatnonzero(np.diff(families, prepend=-1))
        self.observed, self.observed_by_member = observed[0], self.observed_scores(observed[:1])[0]
        self.shown = self._shown(self.observed_by_member)
        self.kept = [np.empty((0, len(self.shown)))]
        # The first observed row's tally, and for each family its count, where that ended, and lowest score.
        self.tally, self.lowest = Tally(), np.full(len(self.starts), np.inf)
        self.reached, self.stopped_at = np.zeros((2, len(self.starts)), dtype=np.int64)
        # A screen reports neither, and may draw too many resamples to keep.
        self.is_watching = resampler.settings.most_drawn > resampler.n_resamples

    def scored_batches(self) -> Generator[tuple[Array, Array], None, None]:
        with closing(self.resampler.batches(self.stream, self.count)) as batches:
            for batch in batches:
                by_member = np.where(self.live, self._member_scores(batch), np.inf)
                scores = by_member.min(axis=1)
                if self.is_watching:
                    self._watch(batch, by_member, scores)
                yield batch, scores

    def null_distribution(self, counted: Array) -> Array:
        return np.concatenate(self.kept)

    def strongest(self, observed: Array, lowest_null_score: float) -> tuple[int, Array]:
        scores, is_shown = self.observed_scores(observed[None])[0], np.zeros(len(observed), dtype=bool)
        is_shown[self._shown(scores)] = True
        leading = is_shown & ((scores == scores.min()) | (scores < lowest_null_score))
        return self._largest_effect(observed, leading), leading

    def family_tests(self) -> FamilyTests | None:
        if not self.is_watching:
            return None
        drawn, scores = self.tally.drawn, self.observed_by_member[self.starts[0] :]
        # Where the run stopped early, suppose that every further resample would have reached the family.
        ended = ENOUGH_REACHED / np.maximum(drawn + ENOUGH_REACHED - self.reached, 1)
        pvalues = ended if self.tally.stopped else (1 + self.reached) / (1 + drawn)
        pvalues = np.where(self.stopped_at > 0, ENOUGH_REACHED / self.stopped_at.clip(1), pvalues)
        of_member = self.families[self.starts[0] :]
        least = self._by_family(self.observed_by_member[None])[0]
        leading = (scores == least[of_member]) | (scores < self.lowest[of_member])
        effects = np.where(leading, self.fit.standardised(self.observed)[self.starts[0] :], -np.inf)
        best = self.starts[0] + np.lexsort([-effects, of_member])[self.starts - self.starts[0]]
        return FamilyTests(self.families, self.shown, pvalues, best)

    def _watch(self, batch: Array, by_member: Array, scores: Array) -> None:
        stops = self.resampler.settings.early_stop and not self.resampler.enumerates
        before = self.tally.drawn
        self.tally = self.tally.extended(
            scores <= self.observed_by_member.min(), ENOUGH_REACHED if stops else None
        )
        used = self.tally.drawn - before
        by_family = self._by_family(by_member[:used])
        running = self.reached + np.cumsum(
            by_family <= self._by_family(self.observed_by_member[None]), axis=0
        )
        if stops:
            ending = (self.reached < ENOUGH_REACHED) & (running[-1] >= ENOUGH_REACHED)
            self.stopped_at[ending] = before + 1 + (running[:, ending] >= ENOUGH_REACHED).argmax(axis=0)
        self.reached, self.lowest = running[-1], np.minimum(self.lowest, by_family.min(axis=0))
        self.kept.append(batch[:used, self.shown])

    def _by_family(self, scores: Array) -> Array:
        return np.minimum.reduceat(scores, self.starts, axis=1)

    def _shown(self, scores: Array) -> Array:
        return np.flatnonzero((self.families < 0) | (self.families == self._by_family(scores[None]).argmin()))
