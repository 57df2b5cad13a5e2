"""Count resamples against any number of observed scores, in one pass that can end early."""

from contextlib import closing

import numpy as np

from hsictest._inference.corrections.base import Correction
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import ENOUGH_REACHED, Tally
from hsictest._typing import Array


def count_reaching(
    correction: Correction, scores: Array, resampler: Resampler
) -> tuple[list[Tally], Array, Array]:
    """Return each score's tally, then the null statistics that are kept, and the score of every one drawn."""
    counter = _Counter(scores, resampler)
    table = np.empty((min(correction.count, resampler.settings.rows_kept), len(correction.weights)))
    scores_of_batches = [np.empty(0)]
    with closing(correction.scored_batches()) as batches:
        for batch, null_scores in batches:
            table = _with_batch(table, batch, first=counter.drawn - resampler.first)
            scores_of_batches.append(null_scores)
            counter.add(null_scores)
            if not len(counter.active):
                break
    tallies = counter.tallies()
    # What a batch held beyond the last stop depends on the threads, so it is left out.
    used = max(tally.drawn for tally in tallies) - resampler.first
    if used < len(table):
        table = table[:used].copy()
    return tallies, table, np.concatenate(scores_of_batches)[:used]


class _Counter:
    def __init__(self, scores: Array, resampler: Resampler) -> None:
        self.scores = scores
        self.stops_early = resampler.stops_early
        self.drawn = resampler.first
        self.reached = np.zeros(len(scores), dtype=np.int64)
        if resampler.settings.round is not None:
            self.reached += resampler.settings.round.reached
        #: The positions of the scores that are still being counted, and the final tallies of the others.
        self.active = np.arange(len(scores))
        self.stopped: dict[int, Tally] = {}

    def add(self, null_scores: Array) -> None:
        active = self.active
        reached = self.reached[active] + _at_or_below(null_scores, self.scores[active])
        if self.stops_early:
            has_enough = reached >= ENOUGH_REACHED
            for k in active[has_enough]:
                self.stopped[k] = self._so_far(k).extended(null_scores <= self.scores[k], ENOUGH_REACHED)
            self.active = active[~has_enough]
        self.reached[active] = reached
        self.drawn += len(null_scores)

    def tallies(self) -> list[Tally]:
        return [self.stopped.get(k) or self._so_far(k) for k in range(len(self.scores))]

    def _so_far(self, position: int) -> Tally:
        return Tally(int(self.reached[position]), self.drawn)


def _with_batch(table: Array, batch: Array, *, first: int) -> Array:
    """Keep what fits of a batch. One that is the whole table takes its place, and is not copied."""
    if first == 0 and len(batch) == len(table):
        return batch
    room = max(0, len(table) - first)
    table[first : first + len(batch)] = batch[:room]
    return table


def _at_or_below(null_scores: Array, scores: Array) -> Array:
    if len(scores) == 1:
        return np.array([np.count_nonzero(null_scores <= scores[0])])
    return np.searchsorted(np.sort(null_scores), scores, side="right")
