"""Notice a panel, whose rows come in units, where an index or a covariate names the unit."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout, centred_ranks
from hsictest._data.side import Side
from hsictest._typing import Array

# Each side's F test of the units' means must reach this p-value.
_CHANCE = 0.001
# The factor on the null variance from which that is worth a caution.
_HARMFUL_DESIGN_EFFECT = 1.2
_FEWEST_UNITS, _MOST_CANDIDATES = 3, 4


@dataclass(frozen=True)
class Unit:
    column: Column
    #: What to pass as `clusters`.
    as_clusters: str


def possible_units(layout: Layout) -> list[Unit]:
    if layout.clusters is not None:
        return []
    units = [
        Unit(level, f"data.index.get_level_values({position})")
        for position, level in enumerate(layout.index_levels)
    ]
    labels = layout.strata_columns or [column for column in layout.given_columns if not column.is_numeric]
    units += [Unit(column, repr(column.name)) for column in labels]
    repeated = [
        unit for unit in units if _FEWEST_UNITS <= len(np.unique(unit.column.values)) <= layout.nobs / 2
    ]
    return repeated[:_MOST_CANDIDATES]


def possible_panels(layout: Layout, units: list[Unit]) -> Iterator[tuple[Unit, Layout]]:
    """Yield each unit with the layout of its rows, in each order that could be that of time."""
    times = dict.fromkeys([*layout.index_levels, *(each.column for each in units)])
    for unit, time in itertools.product(units, times):
        pairs = unit.column.values * (time.values.max() + 1) + time.values
        if time is not unit.column and len(np.unique(pairs)) == layout.nobs:
            yield unit, Layout(layout.nobs, (unit.column,), times=time.values)
    for unit in units:
        yield unit, Layout(layout.nobs, (unit.column,), times=layout.times)


def have_unit_effects(sides: Sequence[Side], unit: Unit, layout: Layout) -> bool:
    """Whether rows of one unit are so alike that they count for much less than their number.

    A single side is judged as if it were tested against one like itself.
    """
    codes = np.unique(unit.column.values, return_inverse=True)[1]
    of_first = _intraclass_correlation(sides[0], codes, layout)
    of_second = _intraclass_correlation(sides[1], codes, layout) if of_first and sides[1:] else of_first
    mates = float(np.mean(np.bincount(codes)[codes])) - 1
    return 1 + mates * of_first * of_second > _HARMFUL_DESIGN_EFFECT


def _intraclass_correlation(side: Side, codes: Array, layout: Layout) -> float:
    """Return that of the column with the largest, or 0 if none is significant."""
    from scipy.special import fdtrc

    sizes, nobs, largest = np.bincount(codes), len(codes), 0.0
    for column in side.columns:
        ranks = centred_ranks(column.values, layout.cells)
        between = float(np.sum(np.bincount(codes, ranks) ** 2 / sizes))
        within = max(float(ranks @ ranks) - between, 1e-12)
        ratio = between / (len(sizes) - 1) / (within / (nobs - len(sizes)))
        if fdtrc(len(sizes) - 1, nobs - len(sizes), ratio) < _CHANCE / len(side.columns):
            largest = max(largest, (ratio - 1) / (ratio - 1 + nobs / len(sizes)))
    return largest
