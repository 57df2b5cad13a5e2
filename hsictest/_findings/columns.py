"""Which pairs of single columns are related."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._inference import adjustment
from hsictest._typing import Array


@dataclass(frozen=True)
class ColumnTests:
    """Each array has an entry for every pair of columns that vary."""

    #: Positions among the columns of each side.
    x: Array
    y: Array
    effect_sizes: Array
    pvalues: Array
    #: The pair that the whole test's strongest member looks at, if it looks at one.
    strongest: int | None
    smallest_pvalue: float

    @classmethod
    def of_whole_test(cls, pairs: list[tuple[int, int]], effect_size: float, pvalue: float) -> "ColumnTests":
        """Where at most one pair varies, its test is the whole test."""
        x, y = np.array(pairs, dtype=int).reshape(-1, 2).T
        effect_sizes = np.full(len(pairs), effect_size)
        pvalues = np.full(len(pairs), pvalue)
        return cls(x, y, effect_sizes, pvalues, strongest=0, smallest_pvalue=0.0)

    @cached_property
    def adjusted(self) -> Array:
        """By Holm's method, which needs no assumption about the other pairs."""
        return adjustment.adjusted(self.pvalues, "holm", 1.0)

    @cached_property
    def ranking(self) -> Array:
        """The pairs, the strongest first."""
        return np.lexsort([-self.effect_sizes, self.pvalues])

    def positions(self, pair: int) -> tuple[int, int]:
        return int(self.x[pair]), int(self.y[pair])

    def passing(self, alpha: float) -> Array:
        """Return the significant pairs, the strongest first."""
        return self.ranking[self.adjusted[self.ranking] <= alpha]

    def named_first(self, alpha: float) -> int | None:
        """Return the pair that a report speaks of, if there is one."""
        passing = self.passing(alpha)
        return int(passing[0]) if len(passing) else self.strongest

    def none_can_pass(self, alpha: float) -> bool:
        return self.smallest_pvalue * len(self.pvalues) > alpha
