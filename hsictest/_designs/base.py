"""What a test needs to know of how its rows came about."""

import abc
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from itertools import compress
from typing import Any, ClassVar, TypeVar

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._diagnostics.memory import RowSequence
from hsictest._diagnostics.panels import possible_units
from hsictest._diagnostics.serial import SerialCheck
from hsictest._engines.base import AnyMembers
from hsictest._kernels.margins import Margin
from hsictest._nulls.base import Null
from hsictest._nulls.blocks import Blocks
from hsictest._nulls.tables import RandomTables
from hsictest._statistics.effect_size import effect_size, effects_within_cells
from hsictest._typing import Array
from hsictest._warnings import Caution

AnyDesign = TypeVar("AnyDesign", bound="Design")


@dataclass(frozen=True)
class DesignWords:
    """What the reports say of a design. Whatever continues a phrase has its own leading space or comma."""

    #: Follows "x and y are independent".
    scope: str = ""
    #: Follows the shape that was seen.
    where_seen: str = ""
    #: The summary's rows about the design, and what it calls the observations that were used and dropped.
    facts: tuple[tuple[str, str], ...] = ()
    rows: str = "Rows"
    #: Each follows "leaves out", in a note on the effect size.
    left_out_of_effect: tuple[str, ...] = ()
    #: Whether to say that the effect size may be of another scale than the statistic.
    takes_largest_effect: bool = False
    #: For the title of the plot's map.
    map_remarks: tuple[str, ...] = ()
    #: In the summary, if the design can leave rows with nothing to swap with.
    fixed_rows_label: str | None = None
    #: For a test that had too few arrangements: what allows so few, and what gives more.
    limits_arrangements: str = "The rows"
    for_more_arrangements: str = "Use more rows"
    for_more_outcomes: str = "Use more rows"
    for_two_series: str = "For time series, use hsic_series_test."


@dataclass(frozen=True, eq=False)
class Design(abc.ABC):
    """A new design writes `null`, and overrides whatever else is different for it.

    Every array has one entry for each row, in the table's own order.
    """

    #: Whether its null already holds the covariates fixed, so that no regression need take them out.
    conditions_on_given: ClassVar[bool] = False

    nobs: int
    hints: Hints = field(default=Hints(), kw_only=True)

    @abc.abstractmethod
    def null(self, sample: Sample) -> Null:
        """Return the pairings of x's and y's rows that the null hypothesis makes equally likely."""

    def blocks(self, sample: Sample, seed: int) -> Blocks | None:
        """Deal the rows into blocks that can trade places whole, if the design allows it."""
        return None

    def random_tables(self, sample: Sample, x: Margin, y: Margin) -> RandomTables | None:
        """Return the same null as tables of x's values against y's, if the design allows it."""
        return None

    @property
    def words(self) -> DesignWords:
        return DesignWords()

    @property
    def columns(self) -> tuple[Column, ...]:
        """The columns that define it. A row that lacks one of them is dropped."""
        return ()

    @property
    def weights(self) -> Array | None:
        """How many observations each row stands for, if not one. A row of weight 0 takes no part."""
        return None

    @property
    def clusters(self) -> Array | None:
        """For each row, the number of its cluster, if rows are not independent by themselves."""
        return None

    def take(self: AnyDesign, rows: Array) -> AnyDesign:
        """Keep the rows that are marked or numbered. A design with columns of its own must cut those too."""
        nobs = int(rows.sum()) if rows.dtype == bool else len(rows)
        return replace(self, nobs=nobs, hints=self.hints.take(rows))

    @cached_property
    def cells(self) -> Cells:
        return Cells.of_all_rows(self.nobs)

    @property
    def compares_leading_members(self) -> bool:
        """If not, the effect size is the best member's statistic on the correlation scale."""
        return True

    def effect_sizes(self, sample: Sample, members: AnyMembers, statistics: Array) -> Array:
        """Return one for each member, of the dependence that the design does not account for."""
        return effects_within_cells(sample, members, self.cells)

    def effect_size(
        self, sample: Sample, members: AnyMembers, statistics: Array, best: int, leading: Array
    ) -> float:
        """Return the test's own. `leading` marks the members that cannot be told from the best."""
        if not self.compares_leading_members:
            return effect_size(statistics[best], *members[best])
        return float(self.effect_sizes(sample, list(compress(members, leading)), statistics[leading]).max())

    def cautions(self, sides: Sequence[Side], subject: str = "both sides") -> list[Caution]:
        """Check the design's own assumption on the data. `subject` speaks of two of the sides."""
        found = self._serial_check.caution(sides, subject) if self.hints.has_order else None
        return [found] if found else []

    def why_nothing_changes(self, side: Side, never: str) -> Caution | None:
        """Explain it, if no draw changes this side. `never` says that the test cannot reject."""
        return None

    def about_fixed_rows(self, nobs_fixed: int) -> str | None:
        """Return a warning, if too many rows have nothing to swap with."""
        return None

    @cached_property
    def _serial_check(self) -> SerialCheck:
        sequence = RowSequence.of_rows(self.cells.codes, self.hints.times)
        units = possible_units(self.hints, self.columns or self.hints.labels)
        return SerialCheck(sequence, self.words.for_two_series, units, self.cells.codes, self.hints)

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is cached, as the serial check's weak references cannot be pickled."""
        return {each.name: getattr(self, each.name) for each in fields(self)}
