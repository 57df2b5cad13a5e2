"""A survey's primary sampling units, gathered into the groups that each get one sign in a resample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.ranks import places_in
from hsictest._typing import Array

# More units than this share their signs, at random within strata.
_MOST_SIGNS = 512


@dataclass(frozen=True, eq=False)
class UnitGroups:
    """A group without a row of the sample still counts, with totals of 0."""

    #: The group of each row.
    of_rows: Array
    #: For each group: its stratum, from 0, and its number of units.
    strata: Array
    n_units: Array

    @classmethod
    def of(cls, units: Array, strata_of_units: Array) -> "UnitGroups":
        """`units` has the unit of each row that is tested. Strata without any such row are left out."""
        has_rows = np.bincount(units, minlength=len(strata_of_units)) > 0
        # Units without rows come last in their stratum, so that it does not matter which they were.
        order = np.lexsort([~has_rows, strata_of_units])
        order = order[np.isin(strata_of_units[order], strata_of_units[units])]
        strata = np.unique(strata_of_units[order], return_inverse=True)[1]
        sizes = np.bincount(strata)
        n_groups = np.minimum(sizes, np.maximum(2, _MOST_SIGNS * sizes // len(strata)))

        places = places_in(strata)
        if (n_groups < sizes).any():
            shuffled = np.random.default_rng(0).permutation(len(strata))
            places[shuffled] = places_in(strata[shuffled])
        groups = (np.cumsum(n_groups) - n_groups)[strata] + places % n_groups[strata]
        of_units = np.zeros(len(strata_of_units), dtype=np.int64)
        of_units[order] = groups
        return cls(of_units[units], np.repeat(np.arange(len(sizes)), n_groups), np.bincount(groups))

    @property
    def count(self) -> int:
        return len(self.strata)

    @cached_property
    def is_alone(self) -> Array:
        """Mark each group that is the only one of its stratum."""
        return np.bincount(self.strata)[self.strata] == 1

    @cached_property
    def degrees_of_freedom(self) -> int:
        """Count the groups with rows, less one for each stratum whose several groups all have rows."""
        has_rows = np.bincount(self.of_rows, minlength=self.count) > 0
        most = np.maximum(np.bincount(self.strata) - 1, 1)
        return int(np.minimum(np.bincount(self.strata, has_rows), most).sum())
