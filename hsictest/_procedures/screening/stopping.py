"""When a screen's test may end before its last resample, and the p-value that it then has.

Every p-value here is at least the one that the full run would give, so it is valid whenever and for whatever
reason the test ends. So are the error rates of an adjustment that is applied to them.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from hsictest._inference import adjustment
from hsictest._inference.settings import Settings
from hsictest._inference.tally import ENOUGH_REACHED, Tally
from hsictest._typing import Array

#: A p-value is measured down to this. Below it, resamples are spent only on the decision.
FINEST = 0.001
#: A test that none of so many resamples reach has the p-value `FINEST`.
FIRST_ROUND = 2_000
# After so many, every test has stopped or has a p-value below `FINEST`. Each later round doubles them.
_SECOND_ROUND = 55_000
# A test is given up once its chance of passing the adjustment is forecast to be below this.
_UNLIKELY = 0.1


class Count(NamedTuple):
    """How far a test has got."""

    tally: Tally
    #: Whether more resamples could not change its p-value.
    is_final: bool
    #: As in an `Outcome`.
    forecast: float


@dataclass(frozen=True)
class Standing:
    """An entry for each test."""

    pvalues: Array
    adjusted: Array
    #: Whether more resamples could still change the decision, or a p-value above `FINEST`.
    goes_on: Array


def ends_of_rounds(n_resamples: int, *, may_end_early: bool) -> list[int]:
    """Return the most resamples that a test has had after each round."""
    if not may_end_early or n_resamples <= 2 * FIRST_ROUND:
        return [n_resamples]
    ends = [FIRST_ROUND]
    while ends[-1] < n_resamples:
        ends.append(min(n_resamples, max(_SECOND_ROUND, 2 * ends[-1])))
    return ends


def after_the_only_round(counts: Sequence[Count], method: str | None, alpha: float) -> Standing:
    pvalues = np.array([count.tally.pvalue for count in counts])
    return Standing(pvalues, adjustment.adjusted(pvalues, method, alpha), np.zeros(len(counts), dtype=bool))


class Rule:
    """Decides, after each of several rounds, which tests go on."""

    def __init__(self, first_round: Sequence[Count], method: str | None, settings: Settings) -> None:
        self.alpha = settings.alpha
        self.n_resamples = settings.n_resamples
        self.adjusted = partial(adjustment.adjusted, method=method, alpha=settings.alpha)
        self.counts = list(first_round)
        self.is_final = np.array([count.is_final for count in first_round], dtype=bool)
        self.upper_bounds = np.array([_upper_bound(count) for count in first_round])
        self.is_unreached = ~self.is_final & [count.tally.reached == 0 for count in first_round]

    def update(self, position: int, count: Count) -> None:
        self.counts[position] = count
        self.is_final[position] = count.is_final
        self.upper_bounds[position] = _upper_bound(count)

    def standing(self) -> Standing:
        pvalues = with_first_look(self.upper_bounds, self.is_unreached)
        passes = self._passes(pvalues)
        if np.any(passes & ~self.is_final & (pvalues == FINEST)):
            # Beside strong pairs that ended there, a weaker one that ran longer should show no less.
            raised = np.maximum(pvalues, FINEST)
            if np.array_equal(self._passes(raised), passes):
                pvalues = raised
        is_in_doubt = ~passes & self._passes(np.minimum(pvalues, self._at_best()))
        goes_on = ~self.is_final & ((pvalues > FINEST) | is_in_doubt)
        return Standing(pvalues, self.adjusted(pvalues), goes_on)

    def _passes(self, pvalues: Array) -> Array:
        return self.adjusted(pvalues) <= self.alpha

    def _at_best(self) -> Array:
        """Return p-values that the full run is unlikely to get below; 1 for a test that is final."""
        from scipy.special import nbdtrik

        at_best = np.ones(len(self.counts))
        for k in np.flatnonzero(~self.is_final):
            tally, _, forecast = self.counts[k]
            if tally.drawn <= FIRST_ROUND:
                # The first round is too short to give up on.
                at_best[k] = 0.0
                continue
            # Given those so far, the number of further resamples that reach it is negative binomial.
            share_drawn = tally.drawn / self.n_resamples
            further = math.ceil(nbdtrik(_UNLIKELY, tally.reached, share_drawn)) if tally.reached else 0
            at_best[k] = max(forecast, (1 + tally.reached + further) / (1 + self.n_resamples))
        return at_best


def with_first_look(pvalues: Array, is_unreached: Array) -> Array:
    """Give `FINEST` to the tests that the first round left unreached, and make the others pay for that.

    With B resamples in that round, a true null hypothesis is unreached in it and yet ends above u with a
    chance of at most exp(−Bu) / B. Adding that to u keeps the p-values valid.
    """
    raised = np.minimum(pvalues + np.exp(-FIRST_ROUND * pvalues) / FIRST_ROUND, 1.0)
    return np.where(raised <= FINEST, pvalues, np.where(is_unreached, FINEST, raised))


def _upper_bound(count: Count) -> float:
    """For an unfinished test, assume that every further resample would reach the observed value."""
    tally = count.tally
    if count.is_final:
        return tally.pvalue
    return ENOUGH_REACHED / (tally.drawn + ENOUGH_REACHED - tally.reached)
