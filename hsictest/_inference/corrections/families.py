"""The pooled correction for members that come in families, such as all those on one pair of columns.

Each family also gets a p-value of its own from the same resamples. There can be too many members to keep
their null distributions, so only those of the strongest family, and of members in none, are kept.
"""

from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np

from hsictest._engines.reaching import Yardsticks, peaks
from hsictest._inference.corrections.pooled import FIT_RESAMPLES, Pooled
from hsictest._inference.fits import LEAST_SKEWNESS
from hsictest._inference.outcome import FamilyTests
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import ENOUGH_REACHED, Tally
from hsictest._typing import Array

# Skewness is rounded to this many steps for each factor of e, so that members share their tables.
_SKEWNESS_STEPS = 50
# In standard deviations: what a statistic may be off by after its way to a score and back.
_ROUNDING = 1e-11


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
        self.observed_by_family = self._by_family(self.observed_by_member)
        self.tallies = _FamilyTallies(
            len(self.starts), overall=self.observed_by_member.min(), stops_early=resampler.stops_early
        )
        #: Each member's highest null statistic so far.
        self.highest = np.full(len(families), -np.inf)
        # A screen reports neither families nor null distributions, and may draw too many resamples to keep.
        self.reports_families = resampler.settings.round is None

    def scored_batches(self) -> Generator[tuple[Array, Array], None, None]:
        """Scoring every member of every resample would take longer than their statistics do."""
        kinds, examples = self._kinds()
        yardsticks = Yardsticks(kinds, self.fit.mean, self.fit.sd, self.families, self._reaching_family())
        with closing(self.resampler.batches(self.stream, self.count, self.resampler.first)) as batches:
            for batch in batches:
                found = peaks(batch, yardsticks)
                by_kind = (
                    self.fit.log_tail_of_standardised(found.of_kinds.T, examples) - self.log_weights[examples]
                )
                scores = by_kind.min(axis=1, initial=np.inf)
                if self.reports_families:
                    n_used = self.tallies.add(found.reaches[:-1].T | self._is_dead, scores)
                    highest = found.of_members if n_used == len(batch) else batch[:n_used].max(axis=0)
                    np.maximum(self.highest, highest, out=self.highest)
                    self.kept.append(batch[:n_used, self.shown])
                yield batch, scores

    def _kinds(self) -> tuple[Array, Array]:
        """Number the live members by their fit and their weight, and return one member of each kind."""
        live = np.flatnonzero(self.live)
        weights = np.unique(self.log_weights[live], return_inverse=True)[1]
        keys = self.fit.table_of_member[live] * len(live) + weights
        _, examples, of_live = np.unique(keys, return_index=True, return_inverse=True)
        kinds = np.full(len(self.live), -1)
        kinds[live] = of_live
        return kinds, live[examples]

    def _reaching_family(self) -> Array:
        """Return the least statistic with which each member scores as low as its family was observed to."""
        log_tails = self.observed_by_family[self.families] + self.log_weights
        return self.fit.least_with_log_tail(log_tails) - _ROUNDING * self.fit.sd

    @property
    def _is_dead(self) -> Array:
        """Every resample reaches a family that has no live member."""
        return self.observed_by_family == np.inf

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
        is_most_significant = scores == self.observed_by_family[families]
        lowest = self._by_family(np.where(self.live, self._member_scores(self.highest[None])[0], np.inf))
        is_beyond = scores < lowest[families]
        effects = self.fit.standardised(self.observed)[first:]
        effects = np.where(is_most_significant | is_beyond, effects, -np.inf)
        largest = np.flatnonzero(effects == np.maximum.reduceat(effects, self.starts - first)[families])
        return first + largest[np.searchsorted(largest, self.starts - first)]

    def _by_family(self, scores: Array) -> Array:
        return np.minimum.reduceat(scores, self.starts, axis=-1)

    def _is_reported(self, scores: Array) -> Array:
        strongest_family = self._by_family(scores).argmin(axis=-1, keepdims=True)
        return (self.families < 0) | (self.families == strongest_family)


class _FamilyTallies:
    """Each family's count of the resamples that reach its score, for as long as the whole test runs."""

    def __init__(self, n_families: int, *, overall: float, stops_early: bool) -> None:
        self.observed_overall = overall
        self.stops_early = stops_early
        self.overall = Tally()
        self.reached = np.zeros(n_families, dtype=np.int64)
        #: The resample at which a family's own test would have stopped early, or 0.
        self.stopped_at = np.zeros(n_families, dtype=np.int64)

    def add(self, reaches: Array, overall: Array) -> int:
        """Count a batch, whose scores are `overall`. Return how many of its rows the whole test used."""
        drawn_before = self.overall.drawn
        enough = ENOUGH_REACHED if self.stops_early else None
        self.overall = self.overall.extended(overall <= self.observed_overall, enough)
        n_used = self.overall.drawn - drawn_before
        reaches = reaches[:n_used]
        reached = self.reached + np.count_nonzero(reaches, axis=0)
        if self.stops_early:
            stops_now = (self.reached < ENOUGH_REACHED) & (reached >= ENOUGH_REACHED)
            running = self.reached[stops_now] + np.cumsum(reaches[:, stops_now], axis=0)
            self.stopped_at[stops_now] = drawn_before + 1 + (running >= ENOUGH_REACHED).argmax(axis=0)
        self.reached = reached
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
