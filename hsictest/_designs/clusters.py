"""Clusters that are independent draws, whose own rows may depend on each other in any way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, places_in
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._designs.base import Design, DesignWords
from hsictest._designs.strata import STRATA_WORDS, constant_within_strata
from hsictest._diagnostics.alignment import skipped_visits
from hsictest._diagnostics.memory import RowSequence
from hsictest._diagnostics.serial import SerialCheck
from hsictest._naming import quoted
from hsictest._nulls.permutations import Permutations, Units
from hsictest._typing import Array
from hsictest._warnings import Caution, UnreachableAlphaWarning


@dataclass(frozen=True, eq=False)
class Clusters(Design):
    """Whole clusters trade places within their class: those with rows in the same places and strata."""

    labels: tuple[Column, ...]
    strata_labels: tuple[Column, ...] = ()
    #: Each row's position in its cluster, if rows have been left out since it was counted.
    original_places: Array | None = None

    def null(self, sample: Sample) -> Permutations:
        rows = np.lexsort([self._clusters, self._classes[self._clusters]])
        x_rows = np.argsort(sample.x.order).astype(np.int32)[rows]
        by_class = np.argsort(self._classes, kind="stable")
        sizes = np.bincount(self._clusters)[by_class]
        in_words = f" of whole clusters{self._of_strata.scope}"
        return Permutations(sample, Units(x_rows, sizes, self._classes[by_class], in_words))

    @property
    def words(self) -> DesignWords:
        return replace(
            STRATA_WORDS,
            scope=f"{self._of_strata.scope} beyond what all clusters share",
            where_seen=", at matching places in the clusters",
            left_out_of_effect=(*self._of_strata.left_out_of_effect, "any pattern that the clusters share"),
        )

    @property
    def columns(self) -> tuple[Column, ...]:
        return *self.strata_labels, *self.labels

    @property
    def clusters(self) -> Array:
        return self._clusters

    def take(self, rows: Array) -> "Clusters":
        """The other rows do not move up in their clusters, which would misalign the visits."""
        return replace(
            super().take(rows),
            labels=tuple(column.take(rows) for column in self.labels),
            strata_labels=tuple(column.take(rows) for column in self.strata_labels),
            original_places=self._places[rows],
        )

    @cached_property
    def cells(self) -> Cells:
        """One for each visit of each class."""
        classes = np.unique(self._classes, return_inverse=True)[1].astype(np.int64)
        visits = classes[self._clusters] * self.nobs + places_in(self._clusters)
        return Cells(np.unique(visits, return_inverse=True)[1], rows_per_unit=self.nobs / len(classes))

    def cautions(self, sides: Sequence[Side], subject: str = "both sides") -> list[Caution]:
        found = super().cautions(sides, subject)
        if self._strata_are_visits:
            return found
        skipped = skipped_visits(sides, subject, self._clusters, self._places)
        return [*found, skipped] if skipped else found

    def why_nothing_changes(self, side: Side, never: str) -> Caution | None:
        if self._strata is not None:
            within_strata = constant_within_strata(side, self._strata, never, "Leave it out of strata.")
            if within_strata:
                return within_strata
        if not side.is_constant_within(self.cells.codes):
            return None
        return Caution(
            UnreachableAlphaWarning,
            f"{quoted(side.names)}: the same values, in the same order, in all clusters that can be swapped, "
            f"so swapping changes nothing and {never}. To test within each cluster, pass the groups as "
            "strata in place of clusters.",
            "one side is the same in every cluster",
        )

    @cached_property
    def _serial_check(self) -> SerialCheck:
        sequence = RowSequence.of_clusters(self.cells.codes, self._clusters, self._classes)
        return SerialCheck(sequence, self.words.for_two_series, (), self.cells.codes, self.hints)

    @property
    def _of_strata(self) -> DesignWords:
        return STRATA_WORDS if self.strata_labels else DesignWords()

    @cached_property
    def _clusters(self) -> Array:
        """Until rows are dropped, those whose cluster is missing form one of their own."""
        known = [replace(column, values=np.nan_to_num(column.values + 1)) for column in self.labels]
        codes = combined_codes(known)
        assert codes is not None
        return codes

    @cached_property
    def _strata(self) -> Array | None:
        return combined_codes(self.strata_labels)

    @property
    def _places(self) -> Array:
        return places_in(self._clusters) if self.original_places is None else self.original_places

    @cached_property
    def _strata_are_visits(self) -> bool:
        """Whether the strata rise through every cluster, and so align its rows better than places do."""
        if self._strata is None:
            return False
        rows = np.argsort(self._clusters, kind="stable")
        is_same_cluster = np.diff(self._clusters[rows]) == 0
        return bool((np.diff(self._strata[rows]) > 0)[is_same_cluster].all())

    @cached_property
    def _classes(self) -> Array:
        """Number each cluster's class."""
        sizes = np.bincount(self._clusters)
        rows = np.argsort(self._clusters, kind="stable")
        marks = [] if self._strata is None else [self._strata[rows]]
        if self.original_places is not None and not self._strata_are_visits:
            marks.append(self.original_places[rows])
        if not marks:
            return sizes
        seen: dict[bytes, int] = {}
        patterns = np.split(np.column_stack(marks), np.cumsum(sizes)[:-1])
        classes = np.array([seen.setdefault(pattern.tobytes(), len(seen)) for pattern in patterns])
        return classes if self._strata is not None else sizes * len(seen) + classes
