"""The pooled correction for members that come in families, such as all those on one pair of columns.

Each family also gets a p-value of its own from the same resamples. There can be too many members to keep
their null distributions, so only those of the strongest family, and of members in none, are kept.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from hsictest._inference.corrections.pooled import FIT_RESAMPLES, Pooled
from hsictest._inference.fits import LEAST_SKEWNESS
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
        self.fit = replace(self.fit, skewness=_rounded(self.fit.skewness))
        self.families = families
        #: The first member of each family.
        self.starts = np.flatnonzero(np.diff(families, prepend=-1))
        # Families are tested for the first observed row alone.
        self.observed = observed[0]
        self.observed_by_member = self.observed_scores(observed[:1])[0]
        self.shown = np.flatnonzero(self._is_reported(self.observed_by_member))
        #: For each batch, the null statistics of the members that are shown.
        self.kept = [np.empty((0, len(self.shown)))]
        self.tallies = _FamilyTallies(
            by_family=self._by_family(self.observed_by_member),
            overall=self.observed_by_member.min(),
            stops_early=resampler.stops_early,
        )
        # A screen reports neither families nor null distributions, and may draw too many resamples to keep.
        self.reports_families = resampler.settings.round is None

    def scored_batches(self) -> Generator[tuple[Array, Array], None, None]:
        with closing(self.resampler.batches(self.stream, self.count, self.resampler.first)) as batches:
            for batch in batches:
                by_member = np.where(self.live, self._member_scores(batch), np.inf)
                scores = by_member.min(axis=1)
                if self.reports_families:
                    n_used = self.tallies.add(self._by_family(by_member), scores)
                    self.kept.append(batch[:n_used, self.shown])
                yield batch, scores

    def null_distribution(self, counted: Array) -> Array:
        return np.concatenate(self.kept)

    def family_tests(self) -> FamilyTests | None:
        if not self.reports_families:
            return None
        return FamilyTests(
            of_members=self.families,
            shown=self.shown,
            pvalues=self.tallies.pvalues(),
            best=self._strongest_of_families(),
        )

    def _strongest_of_families(self) -> Array:
        """In each family, the leading member with the largest effect."""
        first = self.starts[0]
        families = self.families[first:]
        scores = self.observed_by_member[first:]
        is_most_significant = scores == self.tallies.observed[families]
        is_beyond = scores < self.tallies.lowest[families]
        effects = self.fit.standardised(self.observed)[first:]
        effects = np.where(is_most_significant | is_beyond, effects, -np.inf)
        largest_first_in_family = np.lexsort([-effects, families])
        return first + largest_first_in_family[self.starts - first]

    def _by_family(self, scores: Array) -> Array:
        return np.minimum.reduceat(scores, self.starts, axis=-1)

    def _is_reported(self, scores: Array) -> Array:
        strongest_family = self._by_family(scores).argmin(axis=-1, keepdims=True)
        return (self.families < 0) | (self.families == strongest_family)


class _FamilyTallies:
    """Each family's count of the resamples that reach its score, for as long as the whole test runs."""

    def __init__(self, *, by_family: Array, overall: float, stops_early: bool) -> None:
        self.observed = by_family
        self.observed_overall = overall
        self.stops_early = stops_early
        self.overall = Tally()
        self.reached = np.zeros(len(by_family), dtype=np.int64)
        #: The resample at which a family's own test would have stopped early, or 0.
        self.stopped_at = np.zeros(len(by_family), dtype=np.int64)
        self.lowest = np.full(len(by_family), np.inf)

    def add(self, by_family: Array, overall: Array) -> int:
        """Count a batch of null scores, and return how many of its rows the whole test used."""
        drawn_before = self.overall.drawn
        enough = ENOUGH_REACHED if self.stops_early else None
        self.overall = self.overall.extended(overall <= self.observed_overall, enough)
        n_used = self.overall.drawn - drawn_before
        by_family = by_family[:n_used]
        running = self.reached + np.cumsum(by_family <= self.observed, axis=0)
        if self.stops_early:
            stops_now = (self.reached < ENOUGH_REACHED) & (running[-1] >= ENOUGH_REACHED)
            last_rows = (running[:, stops_now] >= ENOUGH_REACHED).argmax(axis=0)
            self.stopped_at[stops_now] = drawn_before + 1 + last_rows
        self.reached = running[-1]
        self.lowest = np.minimum(self.lowest, by_family.min(axis=0))
        return n_used

    def pvalues(self) -> Array:
        drawn = self.overall.drawn
        if self.overall.stopped:
            # Suppose that every further resample would have reached the family.
            earliest_stop = drawn + ENOUGH_REACHED - self.reached
            unless_stopped = ENOUGH_REACHED / np.maximum(earliest_stop, 1)
        else:
            unless_stopped = (1 + self.reached) / (1 + drawn)
        if_stopped = ENOUGH_REACHED / np.maximum(self.stopped_at, 1)
        return np.where(self.stopped_at > 0, if_stopped, unless_stopped)


def _rounded(skewness: Array) -> Array:
    steps = np.round(_SKEWNESS_STEPS * np.log(np.maximum(skewness, LEAST_SKEWNESS)))
    return np.exp(steps / _SKEWNESS_STEPS)
