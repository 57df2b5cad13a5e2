"""Count resamples against any number of observed scores, in one pass that can end early."""

from contextlib import closing

import numpy as np

from hsictest._inference.corrections.base import Correction
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import ENOUGH_REACHED, Tally
from hsictest._typing import Array


def count_reaching(rule: Correction, scores: Array, resampler: Resampler) -> tuple[list[Tally], Array, Array]:
    """Return each score's tally, then the null statistics that are kept, and the score of every one drawn."""
    settings = resampler.settings
    enough = ENOUGH_REACHED if settings.early_stop and not resampler.enumerates else None
    reached, active = np.zeros(len(scores), dtype=np.int64), np.arange(len(scores))
    stopped: dict[int, Tally] = {}
    table, parts, drawn = np.empty((min(rule.count, settings.rows_kept), len(rule.weights))), [np.empty(0)], 0
    with closing(rule.scored_batches()) as batches:
        for batch, null_scores in batches:
            if len(batch) == len(table) and not drawn:
                table = batch
            else:
                table[drawn : drawn + len(batch)] = batch[: max(0, len(table) - drawn)]
            parts.append(null_scores)
            after = reached[active] + _at_or_below(null_scores, scores[active])
            done = after >= (enough or np.inf)
            for k in active[done]:
                stopped[k] = Tally(int(reached[k]), drawn).extended(null_scores <= scores[k], enough)
            reached[active], drawn, active = after, drawn + len(batch), active[~done]
            if not len(active):
                break
    tallies = [stopped.get(k) or Tally(int(reached[k]), drawn) for k in range(len(scores))]
    # What a batch held beyond the last stop depends on the threads, so it is left out.
    used = max(tally.drawn for tally in tallies)
    return tallies, table[:used].copy() if used < len(table) else table, np.concatenate(parts)[:used]


def _at_or_below(null_scores: Array, scores: Array) -> Array:
    if len(scores) == 1:
        return np.array([np.count_nonzero(null_scores <= scores[0])])
    return np.searchsorted(np.sort(null_scores), scores, side="right")
