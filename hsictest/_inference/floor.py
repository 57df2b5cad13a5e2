"""The least p-value that a test could have given, however dependent the data."""

import numpy as np

from hsictest._diagnostics.resamples import resamples_needed
from hsictest._inference.corrections.base import Correction
from hsictest._inference.tally import Tally
from hsictest._typing import Array
from hsictest._warnings import Caution

# A floor is believed once the most extreme outcome has had the chance to come this many times.
_REPEATS = 50


def smallest_pvalue_and_cautions(
    correction: Correction, *, observed: Array, table: Array, null_scores: Array, pvalue: float
) -> tuple[float, tuple[Caution, ...]]:
    """Return the smallest possible p-value, and any caution about the numbers of resamples."""
    resampler = correction.resampler
    alpha = resampler.settings.alpha
    if not resampler.statistic.live.any():
        return 1.0, ()
    smallest = correction.smallest_pvalue(len(null_scores))
    # Where every draw is used, more resamples would not help, and no caution asks for them.
    too_few = None
    inexact = None
    if not resampler.enumerates:
        too_few = correction.too_few_resamples(alpha)
        if too_few is None:
            inexact = correction.inexact_level(alpha)
    if pvalue <= alpha:
        too_few = None
    elif too_few is None:
        floor = _floor(correction, observed, table, null_scores[: len(table)])
        if floor > alpha:
            smallest = floor
            if not resampler.enumerates:
                too_few = correction.too_few_for(floor, alpha)
    return smallest, tuple(caution for caution in (too_few, inexact) if caution)


def _floor(correction: Correction, observed: Array, table: Array, null_scores: Array) -> float:
    """Return the least p-value that any arrangement would get, or one that is known to be at most alpha."""
    resampler = correction.resampler
    alpha = resampler.settings.alpha
    null = resampler.null
    if len(table) == null.count:
        # An enumerated second stage holds the observed draw already.
        scores = null_scores
    else:
        scores = np.append(null_scores, correction.scores(observed[None]))
    lowest = int(scores.argmin())
    most_extreme = table[lowest] if lowest < len(table) else observed
    floor = _pvalue_of_best(correction, most_extreme[None], scores, is_among_scores=True)
    if floor <= alpha or resampler.enumerates:
        return floor

    # Resamples may miss a rare arrangement, such as the one in which a few events all coincide.
    extremes = null.extremes()
    if extremes is not None:
        of_extremes = resampler.statistic(extremes)
        floor = min(floor, _pvalue_of_best(correction, of_extremes, scores, is_among_scores=False))

    enough = _REPEATS * resamples_needed(alpha)
    if alpha < floor < 1 and len(table) < enough and not null.is_stored:
        larger = resampler.table(correction.stream, enough)
        return _floor(correction, observed, larger, correction.scores(larger))
    return floor


def _pvalue_of_best(correction: Correction, rows: Array, scores: Array, *, is_among_scores: bool) -> float:
    """Return the p-value that the most extreme of `rows` would get, were it the observed one."""
    best = float(correction.observed_scores(rows).min())
    reached = int(np.sum(scores <= best))
    if not is_among_scores:
        reached += 1
    # The count includes the row itself, so its p-value is the plain ratio of a stopped tally.
    return correction.pvalue(Tally(max(1, reached), len(scores), stopped=True), best)
