"""What `run` found. Every array has an entry, or a column, for each member."""

from dataclasses import dataclass, replace

import numpy as np

from hsictest._inference.tally import Tally
from hsictest._typing import Array
from hsictest._warnings import Caution


@dataclass(frozen=True)
class FamilyTests:
    #: The members whose null distribution was kept.
    shown: Array
    #: For each family, its own p-value and its strongest member.
    pvalues: Array
    best: Array


@dataclass(frozen=True)
class Reference:
    """The null distribution and what follows from it, which the tests of one run share."""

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

    def narrowed(self, shown: Array) -> "Outcome":
        """Keep only the members of the null distribution."""
        old = self.reference
        tolerance = np.broadcast_to(old.tolerance, len(old.levels))[shown]
        new = replace(
            old,
            levels=old.levels[shown],
            critical_values=old.critical_values[shown],
            tolerance=tolerance,
            families=None,
        )
        best = int(np.searchsorted(shown, self.best))
        return replace(
            self, statistics=self.statistics[shown], best=best, leading=self.leading[shown], reference=new
        )

    @property
    def own_pvalues(self) -> Array:
        null = self.reference.distribution
        if not self.tally.drawn and len(self.statistics) == 1:
            return np.array([self.pvalue])
        least = self.statistics - self.reference.tolerance
        reached = [np.count_nonzero(column >= value) for column, value in zip(null.T, least, strict=True)]
        return (1 + np.array(reached)) / (1 + len(null))
