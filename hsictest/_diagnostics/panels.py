"""Notice a panel, whose rows come in units, where an index or a covariate names the unit."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.ranks import centred_ranks
from hsictest._data.side import Side
from hsictest._diagnostics.memory import RowSequence
from hsictest._typing import Array

# Each side's F test of the units' means must reach this p-value.
_CHANCE = 0.001
# The factor on the null variance from which that is worth a caution.
_HARMFUL_DESIGN_EFFECT = 1.2
_FEWEST_UNITS = 3
_MOST_CANDIDATES = 4


@dataclass(frozen=True)
class PanelUnit:
    """A column that may say which firm, patient or country each row is of."""

    column: Column
    #: What to pass as `clusters`.
    as_clusters: str
    has_covariates: bool

    @cached_property
    def codes(self) -> Array:
        return np.unique(self.column.values, return_inverse=True)[1]

    @property
    def advice(self) -> str:
        if self.has_covariates:
            return f"Pass {self.as_clusters} as clusters, and put the time among the covariates."
        return (
            f"Call hsic_conditional_test with {self.as_clusters} as clusters and the time as given. If all "
            "units have the same times, in the same order, hsic_indep_test with those clusters is exact."
        )


def possible_units(hints: Hints, labels: Sequence[Column]) -> list[PanelUnit]:
    of_index = [
        PanelUnit(level, f"data.index.get_level_values({position})", hints.has_covariates)
        for position, level in enumerate(hints.index_levels)
    ]
    of_labels = [PanelUnit(column, repr(column.name), hints.has_covariates) for column in labels]
    repeated = [
        unit
        for unit in (*of_index, *of_labels)
        if _FEWEST_UNITS <= unit.codes.max() + 1 <= len(unit.codes) / 2
    ]
    return repeated[:_MOST_CANDIDATES]


def possible_panels(units: Sequence[PanelUnit], hints: Hints) -> Iterator[tuple[PanelUnit, RowSequence]]:
    """Yield each unit with the sequence of its rows, in each order that could be that of time."""
    times = dict.fromkeys([*hints.index_levels, *(each.column for each in units)])
    for unit, time in itertools.product(units, times):
        unit_and_time = unit.column.values * (time.values.max() + 1) + time.values
        if time is not unit.column and len(np.unique(unit_and_time)) == len(unit_and_time):
            yield unit, RowSequence.of_rows(unit.codes, time.values)
    for unit in units:
        yield unit, RowSequence.of_rows(unit.codes, hints.times)


def have_unit_effects(sides: Sequence[Side], unit: PanelUnit, cells: Array) -> bool:
    """Whether rows of one unit are so alike that they count for much less than their number.

    A single side is judged as if it were tested against one like itself.
    """
    of_first = _intraclass_correlation(sides[0], unit.codes, cells)
    of_second = of_first
    if of_first and len(sides) > 1:
        of_second = _intraclass_correlation(sides[1], unit.codes, cells)
    others_in_unit = float(np.mean(np.bincount(unit.codes)[unit.codes])) - 1
    design_effect = 1 + others_in_unit * of_first * of_second
    return design_effect > _HARMFUL_DESIGN_EFFECT


def _intraclass_correlation(side: Side, codes: Array, cells: Array) -> float:
    """Return that of the column with the largest, or 0 if none is significant."""
    from scipy.special import fdtrc

    sizes = np.bincount(codes)
    between_df = len(sizes) - 1
    within_df = len(codes) - len(sizes)
    mean_size = len(codes) / len(sizes)
    largest = 0.0
    for column in side.columns:
        ranks = centred_ranks(column.values, cells)
        between = float(np.sum(np.bincount(codes, ranks) ** 2 / sizes))
        within = max(float(ranks @ ranks) - between, 1e-12)
        f_statistic = between / between_df / (within / within_df)
        if fdtrc(between_df, within_df, f_statistic) < _CHANCE / len(side.columns):
            largest = max(largest, (f_statistic - 1) / (f_statistic - 1 + mean_size))
    return largest
