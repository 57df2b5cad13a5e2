"""Notice sides that are time series or panels, in a test that needs exchangeable rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from hsictest._data.hints import Hints
from hsictest._data.side import Side
from hsictest._diagnostics.memory import RowSequence
from hsictest._diagnostics.panels import PanelUnit, have_unit_effects, possible_panels
from hsictest._typing import Array
from hsictest._warnings import Caution, SerialDependenceWarning

# The product of the sides' autocorrelations is about half the relative error in a test's null variance.
_HARMFUL_PRODUCT = 0.05


@dataclass(frozen=True, eq=False)
class SerialCheck:
    """Keeps what it has measured of each side, so that the tests of a screen share it."""

    sequence: RowSequence
    #: What to do about two series.
    advice: str
    #: What may name the units of a panel, and the cell of each row.
    units: Sequence[PanelUnit]
    cells: Array
    hints: Hints

    def caution(self, sides: Sequence[Side], subject: str) -> Caution | None:
        """Of more than two sides, judge by the two with the most memory. `subject` speaks of those two."""
        if len(sides) < 2:
            return None
        if len(sides) > 2:
            sides = sorted(sides, key=self._strength)[-2:]
        x, y = sides
        for unit, sequence in self._panels:
            if columns := _columns_with_memory(sequence, x, y):
                return _within_units(unit, columns, subject)
        for unit in self.units:
            # Strata and covariates have lost their units' effects already.
            if unit.column in self.hints.index_levels and have_unit_effects([y, x], unit, self.cells):
                return _alike_within_units(unit, subject)
        if columns := _columns_with_memory(self.sequence, x, y):
            return self._as_series(columns, subject)
        return None

    @cached_property
    def _panels(self) -> list[tuple[PanelUnit, RowSequence]]:
        return list(possible_panels(self.units, self.hints))

    def _strength(self, side: Side) -> float:
        """Rank a side by its memory. Unit effects count as much as a perfect autocorrelation."""
        sequences = [self.sequence, *(sequence for _, sequence in self._panels)]
        strongest = max(sequence.memory(side).strength for sequence in sequences)
        is_alike_in_units = any(have_unit_effects([side], unit, self.cells) for unit in self.units)
        return strongest + 1 if is_alike_in_units else strongest

    def _as_series(self, columns: str, subject: str) -> Caution:
        step = self.sequence.step_name
        return Caution(
            SerialDependenceWarning,
            f"{columns} each carry over from one {step} to the next, as time series do. The test "
            f"needs exchangeable {step}s, so unrelated series are often called dependent. {self.advice} If "
            f"the {step}s are independent and were only listed by kind, ignore this.",
            f"{subject} carry over from one {step} to the next, so the p-value may be far too small",
        )


def _columns_with_memory(sequence: RowSequence, x: Side, y: Side) -> str | None:
    """Name a column of each side, if they have enough memory together to do harm."""
    of_y = sequence.memory(y)
    if not of_y.strength:
        return None
    of_x = sequence.memory(x)
    is_harmful = of_x.strength * of_y.strength > _HARMFUL_PRODUCT
    return f"{of_x.column!r} and {of_y.column!r}" if is_harmful else None


def _within_units(unit: PanelUnit, columns: str, subject: str) -> Caution:
    name = repr(unit.column.name)
    return Caution(
        SerialDependenceWarning,
        f"{columns} each carry over from one row to the next within each {name}, as in a panel. Unrelated "
        f"panels are often called dependent. {unit.advice} With only a few units, test each with "
        "hsic_series_test. If the rows are independent and were only listed by kind, ignore this.",
        f"{subject} carry over from one row to the next within each {name}, so the p-value may be far "
        "too small",
    )


def _alike_within_units(unit: PanelUnit, subject: str) -> Caution:
    name = repr(unit.column.name)
    return Caution(
        SerialDependenceWarning,
        f"Rows with one {name} in the index are alike on {subject}, as repeated measures are, so they count "
        f"for less than the test takes them to. {unit.advice}",
        f"rows with one {name} are alike on {subject}, so the p-value may be far too small",
    )
