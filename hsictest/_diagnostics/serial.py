"""Notice two sides that both resemble their neighbouring rows, as time series do.

A plain autocorrelation would also fire on a table that was merely sorted. But sorting leaves near rows
almost exchangeable, whereas in a series the next row is closer than the third next.
"""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from statistics import NormalDist
from weakref import WeakKeyDictionary

import numpy as np

from hsictest._data.layout import Layout, centred_ranks
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._diagnostics.panels import Unit, have_unit_effects, possible_panels, possible_units
from hsictest._typing import Array
from hsictest._warnings import Caution, SerialDependenceWarning

# The chance that an exchangeable side shows memory in its level, and in its spread: z = 2.5 and z = 3.
_CHANCES = 0.0062, 0.0013
# The product of the sides' autocorrelations is about half the relative error in a test's null variance.
_HARMFUL_PRODUCT = 0.05
# Small tables often list alike things together, so there the autocorrelation must be large as well.
_SURE_Z, _SURE_AUTOCORRELATION = 4.0, 0.7
_MOST_ROWS = 20_000
_LONGEST_CYCLE = 24


def serial_dependence(
    sample: Sample, rows: "RowSequence | None" = None, subject: str = "both sides"
) -> Caution | None:
    """Pass `rows` to share the work among samples with one layout."""
    rows = rows or RowSequence(sample.layout)
    for unit, within_units in rows.panels:
        if carriers := within_units.carriers(sample):
            return _within_units(unit, carriers, subject)
    # Strata and covariates have lost their units' effects already.
    for unit in (unit for unit in rows.possible_units if unit.column in rows.layout.index_levels):
        if have_unit_effects([sample.y, sample.x], unit, sample.layout):
            return _alike_within_units(unit, subject)
    carriers = rows.carriers(sample)
    if not carriers:
        return None
    layout = sample.layout
    step = "row" if layout.clusters is None else "cluster"
    advice = (
        "For repeated measures or sites, pass clusters or strata to a test that takes them, such as "
        "hsic_indep_test. For time series, use hsic_series_test."
        if not layout.is_grouped
        else "Strata and clusters do not repair that; test each series with hsic_series_test."
    )
    return Caution(
        SerialDependenceWarning,
        f"{carriers} each carry over from one {step} to the next, as time series do. The test "
        f"needs exchangeable {step}s, so unrelated series are often called dependent. {advice} If "
        f"the {step}s are independent and were only listed by kind, ignore this.",
        f"{subject} carry over from one {step} to the next, so the p-value may be far too small",
    )


def _within_units(unit: Unit, carriers: str, subject: str) -> Caution:
    name = repr(unit.column.name)
    return Caution(
        SerialDependenceWarning,
        f"{carriers} each carry over from one row to the next within each {name}, as in a panel. Unrelated "
        f"panels are often called dependent. {_swap_units(unit)} With only a few units, test each with "
        "hsic_series_test. If the rows are independent and were only listed by kind, ignore this.",
        f"{subject} carry over from one row to the next within each {name}, so the p-value may be far "
        "too small",
    )


def _alike_within_units(unit: Unit, subject: str) -> Caution:
    name = repr(unit.column.name)
    return Caution(
        SerialDependenceWarning,
        f"Rows with one {name} in the index are alike on {subject}, as repeated measures are, so they count "
        f"for less than the test takes them to. {_swap_units(unit)}",
        f"rows with one {name} are alike on {subject}, so the p-value may be far too small",
    )


def _swap_units(unit: Unit) -> str:
    return (
        f"Sort the rows by time, and call hsic_indep_test with {unit.as_clusters} as clusters, and no strata."
    )


def serial_dependence_among(sides: Sequence[Side], layout: Layout) -> Caution | None:
    """Judge by the two sides with the most memory."""
    if len(sides) < 2:
        return None
    rows = RowSequence(layout)
    sequences = [rows, *(within_units for _, within_units in rows.panels)]

    def strength(side: Side) -> float:
        alike = (have_unit_effects([side], unit, layout) for unit in rows.possible_units)
        return max(sequence.memory(side)[0] for sequence in sequences) + any(alike)

    x, y = sorted(sides, key=strength)[-2:]
    return serial_dependence(Sample(x, y, 0, layout), rows, "at least two variables")


class RowSequence:
    """What the permutations move, in its order: rows within their strata, or clusters within their class."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.is_dated = False
        self.found: WeakKeyDictionary[Side, tuple[float, Hashable]] = WeakKeyDictionary()
        self.units: Array | None = None
        if layout.clusters is not None:
            firsts = np.unique(layout.clusters, return_index=True)[1]
            order = np.lexsort([firsts, layout.cluster_classes])
            self.rows, self.units = np.arange(layout.nobs), np.argsort(order)[layout.clusters]
            self.cells, self.blocks = layout.cells, layout.cluster_classes[order]
            return
        self.rows = np.argsort(layout.cells, kind="stable")
        if layout.times is not None:
            by_time = np.lexsort([layout.times, layout.cells])
            # Where many rows share a date, they are no single series.
            self.is_dated = bool(np.mean(np.diff(layout.times[by_time]) == 0) < 0.1)
            self.rows = by_time if self.is_dated else self.rows
        self.rows = self.rows[:_MOST_ROWS]
        self.cells = self.blocks = layout.cells[self.rows]

    @cached_property
    def possible_units(self) -> list[Unit]:
        return possible_units(self.layout)

    @cached_property
    def panels(self) -> list[tuple[Unit, "RowSequence"]]:
        return [(unit, RowSequence(own)) for unit, own in possible_panels(self.layout, self.possible_units)]

    def carriers(self, sample: Sample) -> str | None:
        """Name a column of each side, if they have enough memory together to do harm."""
        in_y, y_name = self.memory(sample.y)
        in_x, x_name = self.memory(sample.x) if in_y else (0.0, None)
        return f"{x_name!r} and {y_name!r}" if in_x * in_y > _HARMFUL_PRODUCT else None

    def memory(self, side: Side) -> tuple[float, Hashable]:
        """Return the largest autocorrelation that is not due to chance or sorting, and its column."""
        if side not in self.found:
            strengths = [self._memory(column.values, len(side.columns)) for column in side.columns]
            self.found[side] = max(strengths), side.names[int(np.argmax(strengths))]
        return self.found[side]

    def _memory(self, values: Array, columns: int) -> float:
        ranks = centred_ranks(values[self.rows], self.cells)
        if self.units is not None:
            ranks = centred_ranks(np.bincount(self.units, ranks).round(9), self.blocks)
        next_to = self.blocks[1:] == self.blocks[:-1]
        if not self.is_dated and _is_sorted(ranks, next_to):
            return 0.0
        at_longer_lags = self._cycle(ranks, columns) if self.is_dated and next_to.all() else 0.0
        # The second view shows calm and wild spells, and a series that swings from high to low.
        for view, chance in zip((ranks, np.abs(ranks)), _CHANCES, strict=True):
            view = view - (np.bincount(self.blocks, view) / np.bincount(self.blocks).clip(1))[self.blocks]
            strength = np.sum((view[1:] * view[:-1])[next_to]) / max(np.sum(view**2), 1e-9)
            # A date index settles that the order is one of time, so the autocorrelation can be trusted.
            evidence = strength * math.sqrt(len(view)) if self.is_dated else self._nearness(view)
            least = 0.0 if self.is_dated else min(_SURE_AUTOCORRELATION, _SURE_Z / math.sqrt(len(view)))
            if strength > least and evidence > NormalDist().inv_cdf(1 - chance / columns):
                return max(float(strength), at_longer_lags)
        return at_longer_lags

    def _cycle(self, ranks: Array, columns: int) -> float:
        """Measure the autocorrelation at longer lags, as a week gives to daily data; 0 if it is chance.

        A cycle comes back at every multiple of its length, and each one adds to the harm.
        """
        lags = range(2, min(_LONGEST_CYCLE, len(ranks) // 3) + 1)
        autocorrelations = np.array([ranks[lag:] @ ranks[:-lag] for lag in lags]) / max(ranks @ ranks, 1e-9)
        largest = float(autocorrelations.max(initial=0.0))
        threshold = NormalDist().inv_cdf(1 - _CHANCES[1] / (columns * _LONGEST_CYCLE))
        if largest * math.sqrt(len(ranks)) <= threshold:
            return 0.0
        beyond_chance = float(autocorrelations @ autocorrelations) - len(lags) / len(ranks)
        return math.sqrt(max(largest**2, beyond_chance))

    def _nearness(self, view: Array) -> float:
        """Return a sign test's z for the next value being closer than the third next."""
        gains = np.abs(view[3:] - view[:-3]) - np.abs(view[1:-2] - view[:-3])
        signs = np.sign(gains.round(9))[self.blocks[3:] == self.blocks[:-3]]
        return float(signs.sum() / math.sqrt(max(1.0, np.abs(signs).sum())))


def _is_sorted(ranks: Array, next_to: Array) -> bool:
    """Whether the values run one way in long stretches, or are a few groups that each come in one piece."""
    steps = np.diff(ranks)[next_to]
    # Sorting by another key first leaves a few long steps back.
    for back in (-steps[steps < 0], steps[steps > 0]):
        if len(back) <= min(len(ranks) / 20, np.count_nonzero(steps) / 4) and (back > 0.25).all():
            return True
    pieces = 1 + np.count_nonzero(steps)
    return bool(2 * pieces <= len(ranks) and pieces == len(np.unique(ranks)))
