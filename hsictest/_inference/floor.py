"""The least p-value that a test could have given, however dependent the data."""

import numpy as np

from hsictest._diagnostics.resamples import resamples_needed
from hsictest._inference.corrections.base import Correction
from hsictest._inference.resampler import Resampler
from hsictest._inference.tally import Tally
from hsictest._typing import Array
from hsictest._warnings import Caution

# A floor is believed once the most extreme outcome has had the chance to come this many times.
_REPEATS = 50


def reach(
    rule: Correction, resampler: Resampler, observed: Array, table: Array, null_scores: Array, pvalue: float
) -> tuple[float, tuple[Caution, ...]]:
    """Return the smallest possible p-value, and any caution about the numbers of resamples."""
    alpha, smallest = resampler.settings.alpha, rule.smallest_pvalue(len(null_scores))
    if not resampler.statistic.live.any():
        return 1.0, ()
    obstacle = None if resampler.enumerates else rule.too_few_resamples(alpha)
    doubt = None if resampler.enumerates or obstacle else rule.inexact_level(alpha)
    if pvalue <= alpha:
        obstacle = None
    elif obstacle is None:
        floor = _least_pvalue(rule, resampler, observed, table, null_scores[: len(table)])
        if floor > alpha:
            smallest, obstacle = floor, None if resampler.enumerates else rule.too_few_for(floor, alpha)
    return smallest, tuple(caution for caution in (obstacle, doubt) if caution)


def _least_pvalue(
    rule: Correction, resampler: Resampler, observed: Array, table: Array, null_scores: Array
) -> float:
    """Return the least p-value that any arrangement would get, or one that is known to be at most alpha."""
    alpha, null = resampler.settings.alpha, resampler.null
    # An enumerated second stage holds the observed draw already.
    scores = null_scores if len(table) == null.count else np.append(null_scores, rule.scores(observed[None]))
    lowest = int(scores.argmin())
    floor = _pvalue_of_best(rule, table[[lowest]] if lowest < len(table) else observed[None], scores, 0)
    if floor <= alpha or resampler.enumerates:
        return floor
    # Resamples may miss a rare arrangement, such as the one in which a few events all coincide.
    if (extremes := null.extremes()) is not None:
        floor = min(floor, _pvalue_of_best(rule, resampler.statistic(extremes), scores, 1))
    enough = _REPEATS * resamples_needed(alpha)
    if alpha < floor < 1 and len(table) < enough and not null.is_stored:
        table = resampler.table(rule.stream, enough)
        return _least_pvalue(rule, resampler, observed, table, rule.scores(table))
    return floor


def _pvalue_of_best(rule: Correction, rows: Array, scores: Array, itself: int) -> float:
    """Return the p-value that the most extreme of `rows` would get, were it the observed one."""
    best = float(rule.observed_scores(rows).min())
    return rule.pvalue(Tally(max(1, int(np.sum(scores <= best)) + itself), len(scores), stopped=True), best)
