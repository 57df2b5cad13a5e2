"""The terms of a survey's test: weighted products of features, totalled over each sampling unit.

The strata's own means are no part of the sum's variance, so each stratum's totals are centred. That alone
would give a z test. Each unit therefore gets back an equal part of the whole sum, which under the null
hypothesis is one more degree of freedom. Without strata, this leaves the totals as they were.
"""

from collections.abc import Mapping
from functools import lru_cache, partial

import numpy as np

from hsictest._data.ranks import rows_of_groups
from hsictest._data.units import UnitGroups
from hsictest._data.zones import usual_weights
from hsictest._kernels.features import Basis
from hsictest._statistics.grouped_rows import GroupedRows
from hsictest._statistics.signed_sums import VALUES_KEPT, spare_groups
from hsictest._typing import Array

# The terms must show this multiple of their expected variance where the weights differ most, as their sum is
# then skewed; and this much less where they are equal, or chance shortfalls would cost power.
_MOST_REQUIRED = 1.25
_LESS_IF_EQUAL = 0.6


class UnitTotals:
    """The features are centred with the weights, and have their rows in the table's order."""

    def __init__(self, weights: Array, groups: UnitGroups, zones: Mapping[Basis, Array]) -> None:
        """`zones` has, for each basis, the `zones_of` the columns that it looks at."""
        self.zones = zones
        self.nobs = len(weights)
        self.weights = weights
        self.groups = groups
        self.rows = GroupedRows(rows_of_groups(groups.of_rows, groups.count), self.nobs)
        self.arranged = lru_cache(max(4, VALUES_KEPT // self.nobs))(partial(_arranged, self.rows, weights))
        self.rng = np.random.default_rng(0)

        in_stratum = np.bincount(groups.strata, groups.n_units)[groups.strata]
        #: Each group's part of its stratum's total. A unit that is alone is not centred.
        self.parts = np.where(groups.is_alone, 0.0, groups.n_units / in_stratum)[:, None]
        variance_left = 1 - np.bincount(groups.strata, self.parts[:, 0] ** 2)[groups.strata]
        self.for_centring = variance_left[:, None] ** -0.5
        # Centring the features took from each unit as much as it weighs.
        leverages = np.bincount(groups.of_rows, weights, groups.count) / self.nobs
        self.for_leverage = (1 - leverages[:, None]).clip(0.25) ** -0.5

    def sums(self, x_basis: Basis, y_basis: Basis, is_used: Array) -> tuple[Array, Array]:
        totals = self.rows.products(self.arranged(x_basis), self.arranged(y_basis), is_used)
        observed = totals.sum(axis=0)
        starts = np.flatnonzero(np.diff(self.groups.strata, prepend=-1))
        of_strata = np.add.reduceat(totals, starts)[self.groups.strata]
        deviations = (totals - self.parts * of_strata) * self.for_centring
        variances = np.sum(deviations**2, axis=0)

        df = self.groups.degrees_of_freedom
        part_of_whole = np.where(self.groups.is_alone, 0.0, self.groups.count**-0.5)[:, None]
        terms = np.sqrt(df / (df + 1)) * (deviations + part_of_whole * observed / np.sqrt(df))
        terms = np.where(self.groups.is_alone[:, None], totals, terms) * self.for_leverage
        spares = spare_groups(self._variances_lacking(x_basis, y_basis)[is_used], self.rng)
        return np.vstack([observed, terms, spares], dtype=np.float32), variances

    def _variances_lacking(self, x_basis: Basis, y_basis: Basis) -> Array:
        """Return how much more the rows' terms would vary under independence than the sample shows.

        Where rows are seldom sampled, a sample may lack the few heavy ones that would show the variance.
        """
        x_zones = self.zones[x_basis]
        y_zones = self.zones[y_basis]
        x_squares = np.square(x_basis.features.T, dtype=np.float64) * self.weights
        y_squares = np.square(y_basis.features.T, dtype=np.float64) * self.weights
        x_by_zone = np.array([np.bincount(x_zones, row) for row in x_squares])
        y_by_zone = np.array([np.bincount(y_zones, row) for row in y_squares])
        expected = x_by_zone @ usual_weights(x_zones, y_zones, self.weights) @ y_by_zone.T / self.nobs
        part_required = _MOST_REQUIRED - _LESS_IF_EQUAL / np.mean(self.weights**2)
        return part_required * expected - x_squares @ y_squares.T


def _arranged(rows: GroupedRows, weights: Array, basis: Basis) -> list[Array]:
    """Each side takes the square root of the weights."""
    return rows.arranged(basis.features * np.sqrt(weights)[:, None])
