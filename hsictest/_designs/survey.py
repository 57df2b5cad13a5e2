"""Rows that were sampled with unequal chances, in units that are independent draws within strata."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.ranks import combined_codes
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._data.units import UnitGroups
from hsictest._designs.base import Design, DesignWords
from hsictest._diagnostics import surveys
from hsictest._diagnostics.memory import RowSequence
from hsictest._diagnostics.serial import SerialCheck
from hsictest._engines.base import AnyMembers
from hsictest._nulls.signs import SignFlips
from hsictest._statistics.effect_size import effects_in_population
from hsictest._statistics.signed_sums import SPARE_GROUPS
from hsictest._typing import Array
from hsictest._warnings import Caution

_CAVEAT = "The level of this test is approximate: it rests on a wild bootstrap of the sampling units."


@dataclass(frozen=True, eq=False)
class SurveySample(Design):
    """The units are those of the whole survey, whichever rows are left to test."""

    sampling_weights: Column
    #: The unit of each row, from 0, or NaN where it or its stratum is not known; and each unit's stratum.
    units: Column
    strata_of_units: Array
    has_psu: bool

    @classmethod
    def of(
        cls, weights: Column, psu: Sequence[Column], strata: Sequence[Column], hints: Hints
    ) -> "SurveySample":
        nobs = len(weights.values)
        labels = [*strata, *(psu or [Column("row", np.arange(nobs, dtype=float))])]
        gaps = [np.isnan(column.values) for column in labels]
        is_known = ~np.logical_or.reduce(gaps)
        name = labels[int(np.argmax([gap.sum() for gap in gaps]))].name
        if not is_known.any():
            raise ValueError(f"No row has all of the survey's units and strata: {name!r} is missing.")
        known_units = combined_codes([column.take(is_known) for column in labels])
        assert known_units is not None
        strata_of_units = np.zeros(known_units.max() + 1, dtype=np.int64)
        if strata:
            strata_of_units[known_units] = combined_codes([column.take(is_known) for column in strata])
        units = np.full(nobs, np.nan)
        units[is_known] = known_units
        return cls(nobs, weights, Column(name, units), strata_of_units, has_psu=bool(psu), hints=hints)

    def with_empty_units(self, units_in_stratum: Array) -> "SurveySample":
        """Add those whose rows are gone. For each row, its stratum had so many units."""
        is_known = ~np.isnan(self.units.values)
        present = np.bincount(self.strata_of_units)
        sizes = present.copy()
        sizes[self.strata_of_units[self.units.values[is_known].astype(np.int64)]] = units_in_stratum[is_known]
        empty = np.repeat(np.arange(len(sizes)), (sizes - present).clip(0))
        return replace(self, strata_of_units=np.append(self.strata_of_units, empty))

    def null(self, sample: Sample) -> SignFlips:
        return SignFlips(self.groups.count + SPARE_GROUPS, _CAVEAT, " of sampling units")

    @property
    def words(self) -> DesignWords:
        return DesignWords(
            scope=" in the population",
            facts=(("Survey design", self._in_words),),
            takes_largest_effect=True,
            map_remarks=("weighted",),
            for_two_series="If the rows were sampled in groups, name those as the Survey's psu.",
        )

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.sampling_weights, self.units

    @cached_property
    def weights(self) -> Array:
        """With a mean of 1."""
        values = self.sampling_weights.values / np.nanmax(self.sampling_weights.values, initial=1e-300)
        return values / (np.nanmean(values) or 1.0)

    def take(self, rows: Array) -> "SurveySample":
        return replace(
            super().take(rows), sampling_weights=self.sampling_weights.take(rows), units=self.units.take(rows)
        )

    @cached_property
    def groups(self) -> UnitGroups:
        return UnitGroups.of(self._units, self.strata_of_units)

    @cached_property
    def cells(self) -> Cells:
        return Cells(np.zeros(self.nobs, dtype=np.int64), weights=self.weights, units=self.groups.of_rows)

    def effect_sizes(self, sample: Sample, members: AnyMembers, statistics: Array) -> Array:
        return effects_in_population(statistics, members, self.weights)

    def cautions(self, sides: Sequence[Side], subject: str = "both sides") -> list[Caution]:
        found = surveys.too_little_evidence(self.groups, self._units, self.weights)
        found = found or surveys.rare_event(
            [column for side in sides for column in side.columns], self.weights
        )
        if found:
            return [found]
        return [] if self.has_psu else super().cautions(sides, subject)

    def why_nothing_changes(self, side: Side, never: str) -> Caution:
        return surveys.too_few_units_to_reject(never)

    @property
    def _units(self) -> Array:
        return self.units.values.astype(np.int64)

    @property
    def _in_words(self) -> str:
        n_strata = self.groups.strata.max() + 1
        n_alone = int(self.groups.is_alone.sum())
        parts = [f"weights {self.sampling_weights.name}", f"{self.groups.n_units.sum():,} sampling unit(s)"]
        if n_strata > 1:
            parts.append(f"{n_strata:,} strata")
        if n_strata > 1 and n_alone:
            parts.append(f"{n_alone:,} of them with a single unit, which is compared with all the others")
        return ", ".join(parts)

    @cached_property
    def _serial_check(self) -> SerialCheck:
        strata = np.unique(self.strata_of_units[self._units], return_inverse=True)[1]
        sequence = RowSequence.of_rows(strata, self.hints.times)
        return SerialCheck(sequence, self.words.for_two_series, (), strata, self.hints)
