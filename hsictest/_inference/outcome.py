"""What `run` found. Every array has an entry for each member."""

from dataclasses import dataclass, field

import numpy as np

from hsictest._inference.tally import Tally
from hsictest._nulls.base import MANY
from hsictest._typing import Array
from hsictest._warnings import Caution


@dataclass(frozen=True)
class FamilyTests:
    #: Each member's family, or −1 for the first few, which have none.
    of_members: Array
    #: The members whose null distribution was kept: those in no family, and those in the strongest.
    shown: Array
    #: For each family, its own p-value and its strongest member.
    pvalues: Array
    best: Array


@dataclass(frozen=True)
class Reference:
    """The null distribution and what follows from it, which the tests of one run share."""

    #: It has a column for each member that is shown.
    distribution: Array
    levels: Array
    critical_values: Array
    #: The least p-value that the resamples allow or, if that is above alpha, that any arrangement would get.
    smallest_pvalue: float
    #: About the numbers of resamples.
    cautions: tuple[Caution, ...] = ()
    tolerance: Array | float = 0.0
    #: What a report must say if the level is not exact.
    caveat: str | None = None
    n_arrangements: int = MANY
    nobs_fixed: int = 0
    families: FamilyTests | None = None


@dataclass(frozen=True)
class Outcome:
    statistics: Array
    pvalue: float
    #: The most significant member, and a mark on each that cannot be told from it.
    best: int
    leading: Array
    #: How the null distribution was found, in words.
    resampling: str
    tally: Tally
    reference: Reference
    #: A p-value that further resamples are unlikely to get below. It is a guess, and is never reported.
    forecast: float = 0.0
    #: Lower where there is more evidence. Under the pooled correction, a fitted log p-value over the weight.
    scores: Array = field(default_factory=lambda: np.empty(0))

    @property
    def shown(self) -> Array:
        """The positions of the members that a report shows."""
        families = self.reference.families
        return np.arange(len(self.statistics)) if families is None else families.shown

    @property
    def own_pvalues(self) -> Array:
        """For each member that is shown, its p-value without a correction."""
        if not self.tally.drawn and len(self.statistics) == 1:
            return np.array([self.pvalue])
        null = self.reference.distribution
        least = (self.statistics - self.reference.tolerance)[self.shown]
        reached = [np.count_nonzero(column >= value) for column, value in zip(null.T, least, strict=True)]
        return (1 + np.array(reached)) / (1 + len(null))

    def is_out_of_reach(self, alpha: float) -> bool:
        """Whether no arrangement of the data would have been rejected."""
        return min(self.reference.smallest_pvalue, self.pvalue) > alpha
