"""The question of most tests: are x and y independent?"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._designs.base import DesignWords
from hsictest._designs.dataset import Dataset
from hsictest._findings.columns import ColumnTests
from hsictest._findings.directions import DirectionSeen
from hsictest._findings.finding import Details, Member
from hsictest._findings.interval import EffectInterval
from hsictest._findings.patterns import pattern
from hsictest._findings.scales import Scale
from hsictest._findings.tested_data import TestedData
from hsictest._findings.words import Words
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._naming import names
from hsictest._problems.column_pairs import column_tests
from hsictest._problems.directions import direction_carries_it, is_interaction
from hsictest._problems.problem import Question
from hsictest._problems.reach import obstacle_to_rejecting
from hsictest._problems.reversal import reversal_within_groups
from hsictest._typing import Array
from hsictest._warnings import Caution, ConstantInputWarning

EFFECT_NOTE = "The effect size is near 0 for unrelated columns, and at most 1."


@dataclass(frozen=True, eq=False)
class TwoSides(Question):
    """Each member is a kernel on x and a kernel on y."""

    sample: Dataset
    members: Members
    #: How to test single pairs of columns later, if no members look at them.
    test_columns: Callable[[], ColumnTests] | None = None

    def member(self, position: int) -> Member:
        on_x = self.members.x[position]
        on_y = self.members.y[position]
        x = Scale.of(on_x)
        y = Scale.of(on_y)
        weight = float(self.members.weights[position])
        return Member(x, y, weight, pattern(x, y, self.sample), unit=on_x.unit * on_y.unit)

    def effect_size(self, outcome: Outcome) -> float:
        return self.sample.design.effect_size(
            self.sample, self.members.kernels, self.statistics(outcome), outcome.best, outcome.leading
        )

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        yield obstacle_to_rejecting(self.sample, self.members.kernels, outcome, alpha)
        yield reversal_within_groups(self.sample, outcome, alpha)
        yield from outcome.reference.cautions
        yield from self.sample.design.cautions(self.sample.sides)
        yield constant_side(self.sample)

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        return Details(
            data=self.tested_data(outcome),
            direction=self.direction(outcome),
            columns=column_tests(self.sample, self.members, outcome) if self.members.has_columns else None,
            test_columns=self.test_columns,
        )

    def direction(self, outcome: Outcome) -> DirectionSeen | None:
        if not direction_carries_it(self.members, outcome):
            return None
        best = self.member(outcome.best)
        return DirectionSeen(self.tested_data(outcome), best.x, best.y, is_interaction(self.members, outcome))

    def tested_data(self, outcome: Outcome) -> TestedData:
        return TestedData(self.sample.x.columns, self.sample.y.columns, self.sample.design.cells)

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        assert details.data is not None
        return words_for_two_sides(*self.names, details.data, self.sample.design_words)


@dataclass(frozen=True, eq=False)
class SampledSides(TwoSides):
    """The rows, or their clusters, are independent draws, so the effect size has an interval."""

    #: Whether the kernels number the rows as the table does, and not as the sorted sides do.
    is_in_table_order: ClassVar[bool] = False

    def interval(self, outcome: Outcome, effect_size: float, seed: int) -> EffectInterval:
        design = self.sample.design
        positions = (
            np.flatnonzero(outcome.leading) if design.compares_leading_members else np.array([outcome.best])
        )
        members = [self.members.kernels[k] for k in positions]
        statistics = self.statistics(outcome)[positions]
        return EffectInterval(self.sample, members, statistics, effect_size, seed, self.is_in_table_order)


@dataclass(frozen=True, eq=False, kw_only=True)
class PreciseTwoSides(SampledSides):
    """For members whose resamples have fewer digits than a report needs."""

    #: Those members' positions, and their observed statistics in full.
    rough: list[int]
    precise: Array

    def statistics(self, outcome: Outcome) -> Array:
        statistics = outcome.statistics.copy()
        statistics[self.rough] = self.precise
        return statistics


def words_for_two_sides(
    x_names: Sequence[Hashable], y_names: Sequence[Hashable], data: TestedData, design: DesignWords
) -> Words:
    subject = f"{names(x_names)} and {names(y_names)}"
    are_numbers = _has_numbers(data.x_columns) and _has_numbers(data.y_columns)
    return Words(
        subject=subject,
        scope=design.scope,
        null_hypothesis=f"{subject} are independent{design.scope}",
        where_seen=design.where_seen,
        facts=(("x", names(x_names)), ("y", names(y_names)), *design.facts),
        notes_if_rejected=(EFFECT_NOTE,),
        is_of_numbers=are_numbers,
        map_remarks=design.map_remarks,
        design=design,
    )


def constant_side(sample: Sample) -> Caution | None:
    """It has had its warning when it was read, so this has none."""
    return Caution(ConstantInputWarning, "", "one side is constant") if sample.has_constant_side else None


def _has_numbers(side: Sequence[Column]) -> bool:
    return any(column.is_numeric and not column.is_matrix for column in side)
