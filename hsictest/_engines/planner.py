"""Shares the members out among the engines so that the forecast time is least.

The choice depends on the margins and the number of resamples alone, never on the machine or on `n_jobs`.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import filterfalse
from typing import Any

import numpy as np

from hsictest._engines import dense
from hsictest._engines.base import AnyMembers, Cost, Engine, KernelType, PointMembers
from hsictest._engines.counts import Counts
from hsictest._engines.direct import Direct
from hsictest._engines.gridded import axes
from hsictest._engines.gridded.engine import Gridded
from hsictest._engines.low_rank import LowRank, factor
from hsictest._engines.neighbours import Neighbours
from hsictest._engines.shared_features import SharedFeatures
from hsictest._engines.streaming import Streaming
from hsictest._engines.strips import Strips
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._kernels.features import FeatureKernel
from hsictest._kernels.points import PointKernel
from hsictest._limits import ENGINE_BYTES

Plan = list[Engine[Any]]

# Below this forecast, in nanoseconds a member, a search for something better would cost more than it saves.
_NOT_WORTH_SEARCHING = 2e6
# A quarter of an hour.
_TOO_SLOW = 1e12
# In nanoseconds a row. Features this cheap cost little more than the shuffle, so nothing can do much better.
_CHEAP_FEATURES = 12
# What a member adds to a shared grid for each pair of features: nanoseconds a resample, and bytes.
_GRID_TIME, _GRID_BYTES = 7.0, 50
# A grid's set-up is repaid only over this many rows in all resamples.
_GRID_WORTH_TRYING = 1e7
# By this many resamples, streaming has repaid its set-up against the direct engine.
_MOST_DIRECT = 64
# Trying to factor a kernel takes about as long as this forecast, in nanoseconds a member.
_NOT_WORTH_FACTORING = 4e7


class Planner:
    def __init__(self, resamples: int, accuracy: float) -> None:
        self.resamples, self.accuracy = resamples, accuracy
        self.costs: dict[Engine[Any], Cost] = {}
        self.single_pass_plans: dict[Hashable, Plan] = {}

    def plan(self, members: AnyMembers) -> Plan:
        """The members must share one order of the rows on each side."""
        points = [(x, y) for x, y in members if isinstance(x, PointKernel) and isinstance(y, PointKernel)]
        features = [
            (x, y) for x, y in members if isinstance(x, FeatureKernel) and isinstance(y, FeatureKernel)
        ]
        others = list(filterfalse({*points, *features}.__contains__, members))
        # Whole sides have bases of their own, which are not matched with those of single columns.
        together = grouped(features, lambda x, y: (x.basis.atoms is None, y.basis.atoms is None))
        plan: Plan = [SharedFeatures(group, self.accuracy) for group in together]
        plan += self._plan(points) if points else []
        if len(others) == 1:
            return [*plan, Strips(others, self.accuracy)]
        return plan + (dense.partition(others, self.accuracy) if others else [])

    def _plan(self, members: PointMembers) -> Plan:
        direct: Plan = [Direct(group, self.accuracy) for group in by_geometry(members)]
        plain = self._best(direct, dense.partition(members, self.accuracy))
        if self.time(plain) < _NOT_WORTH_SEARCHING * len(members) and all(
            self.cost(e).accurate for e in plain
        ):
            return plain
        spread = [(x, y) for x, y in members if not (x.decays and y.decays)]
        rest = [(x, y) for x, y in members if x.decays and y.decays]
        return self._best(plain, self._spread(spread) + self._general(rest))

    def cost(self, engine: Engine[Any]) -> Cost:
        if engine not in self.costs:
            self.costs[engine] = engine.cost()
        return self.costs[engine]

    def time(self, plan: Plan) -> float:
        return sum(cost.setup + self.resamples * cost.each for cost in map(self.cost, plan))

    def _best(self, *plans: Plan) -> Plan:
        def badness(plan: Plan) -> tuple[bool, bool, bool, float]:
            costs, time = [self.cost(engine) for engine in plan], self.time(plan)
            held = sum(cost.shared + cost.scratch for cost in costs)
            # Accuracy gives way only to a wait of many minutes, as with a wild outlier among many rows.
            rough = not all(cost.accurate for cost in costs) or time > _TOO_SLOW
            return time == math.inf, held > ENGINE_BYTES, rough, time

        return min(plans, key=badness)

    def _spread(self, members: PointMembers) -> Plan:
        """Plan the members with a kernel that does not decay, which on few columns has low rank."""
        if not members:
            return []
        together: Plan = [LowRank(members, self.accuracy)]
        cost = self.cost(together[0])
        if cost.accurate and cost.each < _CHEAP_FEATURES * members[0][0].nobs and self.resamples > 1:
            return together
        return self._best(self._general(members), together)

    def _general(self, members: PointMembers) -> Plan:
        if not members:
            return []
        stored = dense.partition(members, self.accuracy)
        if self.time(stored) < _NOT_WORTH_SEARCHING * len(members):
            return stored
        return self._best(stored, [engine for group in by_geometry(members) for engine in self._alike(group)])

    def _alike(self, members: PointMembers) -> Plan:
        """Plan members that share one geometry on each side."""
        streamed = self._streamed(members)
        if axes.fits(members[0][0]) and axes.fits(members[0][1]):
            # A narrow member has a large grid but few neighbours; each member goes where it adds least.
            on_grid = [p for p in members if self._grid_time(*p) < self.time(self._one_pass([p]))]
            rest = list(filterfalse(set(on_grid).__contains__, members))
            plans = [streamed, self._gridded(on_grid) + self._streamed(rest)]
            if self.resamples * members[0][0].nobs > _GRID_WORTH_TRYING:
                plans += [self._gridded(members)]
            return self._best(*plans)
        streamed = self._best(streamed, [Counts(members, self.accuracy)])
        if self.time(streamed) < _NOT_WORTH_FACTORING * len(members):
            return streamed
        factored: Plan = []
        rest = sorted(members, key=lambda member: -min(member[0].width, member[1].width))
        while rest and all(factor(kernel, self.accuracy) is not None for kernel in rest[0]):
            factored.append(LowRank([rest.pop(0)], self.accuracy))
        return self._best(streamed, factored + self._streamed(rest))

    def _grid_time(self, x: PointKernel, y: PointKernel) -> float:
        area = axes.rough_feature_count(x) * axes.rough_feature_count(y)
        return _GRID_TIME * area * self.resamples if _GRID_BYTES * area < ENGINE_BYTES else math.inf

    def _gridded(self, members: PointMembers) -> Plan:
        """Use one grid, or one for each member that no other is narrower than on both sides."""
        groups: list[list[tuple[PointKernel, PointKernel]]] = []
        for x, y in sorted(members, key=lambda member: member[0].width * member[1].width):
            finer = [
                group for group in groups if group[0][0].width <= x.width and group[0][1].width <= y.width
            ]
            if finer:
                min(finer, key=lambda group: self._grid_time(*group[0])).append((x, y))
            else:
                groups.append([(x, y)])
        apart: Plan = [Gridded(group, self.accuracy) for group in groups]
        return apart if len(groups) < 2 else self._best([Gridded(members, self.accuracy)], apart)

    def _streamed(self, members: PointMembers) -> Plan:
        """Use one pass for all members, or a shorter one for each narrow kernel."""
        if not members:
            return []
        groups = grouped(members, lambda x, y: max(x, y, key=_narrowness))
        apart = [engine for group in groups for engine in self._one_pass(group)]
        return apart if len(groups) == 1 else self._best(self._one_pass(members), apart)

    def _one_pass(self, members: PointMembers) -> Plan:
        key = tuple(members)
        if key not in self.single_pass_plans:
            # Where both sides have the same kernels, either may be held.
            holds = (False,) if {x for x, _ in members} == {y for _, y in members} else (False, True)
            options: list[Plan] = [[Streaming(members, self.accuracy, hold_y=hold)] for hold in holds]
            if self.resamples < _MOST_DIRECT or not self.cost(options[0][0]).accurate:
                options.append([Direct(members, self.accuracy)])
            if len(members) > 1:
                options.append([engine for member in members for engine in self._one_pass([member])])
            elif self.accuracy > np.finfo(np.float32).eps:
                x, y = members[0]
                options.append([Neighbours(members, self.accuracy, hold_y=_narrowness(y) > _narrowness(x))])
            self.single_pass_plans[key] = self._best(*options)
        return self.single_pass_plans[key]


def _narrowness(kernel: PointKernel) -> float:
    """Return the inverse of the skewness that a kernel passes on, which grows with its effective rank."""
    return 1 / max(rough_invariants(kernel).triangles, 1e-6)


def by_geometry(members: PointMembers) -> list[list[tuple[PointKernel, PointKernel]]]:
    return grouped(members, lambda x, y: (x.geometry, y.geometry, x.formula, y.formula))


def grouped(
    members: Sequence[tuple[KernelType, KernelType]], key: Callable[[KernelType, KernelType], Hashable]
) -> list[list[tuple[KernelType, KernelType]]]:
    groups: dict[Hashable, list[tuple[KernelType, KernelType]]] = {}
    for x, y in members:
        groups.setdefault(key(x, y), []).append((x, y))
    return list(groups.values())
