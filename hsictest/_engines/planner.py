"""Shares the members out among the engines so that the forecast time is least.

The choice depends on the margins and the number of resamples alone, never on the machine or on `n_jobs`.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from hsictest._engines import dense
from hsictest._engines.base import AnyMembers, Cost, Engine, KernelType, PointMembers
from hsictest._engines.counts import Counts
from hsictest._engines.direct import Direct
from hsictest._engines.gridded import bins
from hsictest._engines.gridded.engine import Gridded
from hsictest._engines.low_rank import LowRank, factor
from hsictest._engines.neighbours import Neighbours
from hsictest._engines.partners import AgainstPartners
from hsictest._engines.shared_features import SharedFeatures
from hsictest._engines.streaming import Streaming
from hsictest._engines.strips import Strips
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._kernels.features import FeatureKernel, Role
from hsictest._kernels.points import PointKernel
from hsictest._limits import ENGINE_BYTES

Plan = list[Engine[Any]]

# Below this forecast, in nanoseconds a member, a search for something better would cost more than it saves.
_NOT_WORTH_SEARCHING = 2e6
# A quarter of an hour, in nanoseconds.
_TOO_SLOW = 1e12
# In nanoseconds a row. Features this cheap cost little more than the shuffle, so nothing can do much better.
_CHEAP_FEATURES = 12
# What a member adds to a shared grid for each pair of features, in nanoseconds a resample.
_GRID_TIME = 7.0
# And in bytes.
_GRID_BYTES = 50
# A grid's set-up is repaid only over this many rows in all resamples.
_GRID_WORTH_TRYING = 1e7
# By this many resamples, streaming has repaid its set-up against the direct engine.
_MOST_DIRECT = 64
# Trying to factor a kernel takes about as long as this forecast, in nanoseconds a member.
_NOT_WORTH_FACTORING = 4e7


class Planner:
    def __init__(self, resamples: int, accuracy: float) -> None:
        self.resamples = resamples
        self.accuracy = accuracy
        self.costs: dict[Engine[Any], Cost] = {}
        self.single_pass_plans: dict[Hashable, Plan] = {}

    def plan(self, members: AnyMembers) -> Plan:
        """The members must share one order of the rows on each side."""
        points = [(x, y) for x, y in members if isinstance(x, PointKernel) and isinstance(y, PointKernel)]
        features = [
            (x, y) for x, y in members if isinstance(x, FeatureKernel) and isinstance(y, FeatureKernel)
        ]
        others = _without(members, [*points, *features])
        plan: Plan = [self._features(group) for group in by_kind_of_basis(features)]
        if points:
            plan += self._points(points)
        if len(others) == 1:
            plan.append(Strips(others, self.accuracy))
        elif others:
            plan += dense.partition(others, self.accuracy)
        return plan

    def cost(self, engine: Engine[Any]) -> Cost:
        if engine not in self.costs:
            self.costs[engine] = engine.cost()
        return self.costs[engine]

    def time(self, plan: Plan) -> float:
        return sum(cost.setup + self.resamples * cost.per_resample for cost in map(self.cost, plan))

    def _is_accurate(self, plan: Plan) -> bool:
        return all(self.cost(engine).accurate for engine in plan)

    def _best(self, *plans: Plan) -> Plan:
        """Prefer a plan that can run, then one that fits in memory, then an accurate one, then a fast one."""

        def badness(plan: Plan) -> tuple[bool, bool, bool, float]:
            time = self.time(plan)
            memory = sum(cost.shared_bytes + cost.scratch_bytes for cost in map(self.cost, plan))
            # Accuracy gives way only to a wait of many minutes, as with a wild outlier among many rows.
            is_rough_or_slow = not self._is_accurate(plan) or time > _TOO_SLOW
            return time == math.inf, memory > ENGINE_BYTES, is_rough_or_slow, time

        return min(plans, key=badness)

    def _features(self, members: Sequence[tuple[FeatureKernel, FeatureKernel]]) -> Engine[FeatureKernel]:
        is_plain = members[0][0].basis.role == Role.PLAIN
        return (SharedFeatures if is_plain else AgainstPartners)(members, self.accuracy)

    def _points(self, members: PointMembers) -> Plan:
        """Plan members whose kernels are both a formula of coordinates."""
        direct: Plan = [Direct(group, self.accuracy) for group in by_geometry(members)]
        plain = self._best(direct, dense.partition(members, self.accuracy))
        if self.time(plain) < _NOT_WORTH_SEARCHING * len(members) and self._is_accurate(plain):
            return plain
        spread = [(x, y) for x, y in members if not (x.decays and y.decays)]
        decaying = [(x, y) for x, y in members if x.decays and y.decays]
        return self._best(plain, self._spread(spread) + self._general(decaying))

    def _spread(self, members: PointMembers) -> Plan:
        """Plan the members with a kernel that does not decay, which on few columns has low rank."""
        if not members:
            return []
        together: Plan = [LowRank(members, self.accuracy)]
        cost = self.cost(together[0])
        is_cheap = cost.per_resample < _CHEAP_FEATURES * members[0][0].nobs
        if cost.accurate and is_cheap and self.resamples > 1:
            return together
        return self._best(self._general(members), together)

    def _general(self, members: PointMembers) -> Plan:
        if not members:
            return []
        stored = dense.partition(members, self.accuracy)
        if self.time(stored) < _NOT_WORTH_SEARCHING * len(members):
            return stored
        by_group = [engine for group in by_geometry(members) for engine in self._one_geometry(group)]
        return self._best(stored, by_group)

    def _one_geometry(self, members: PointMembers) -> Plan:
        """Plan members that share one geometry on each side."""
        x, y = members[0]
        if bins.fits(x) and bins.fits(y):
            return self._single_columns(members)
        unfactored = self._best(self._streamed(members), [Counts(members, self.accuracy)])
        if self.time(unfactored) < _NOT_WORTH_FACTORING * len(members):
            return unfactored
        return self._best(unfactored, self._factored(members))

    def _single_columns(self, members: PointMembers) -> Plan:
        """A narrow member has a large grid but few neighbours, so each member goes where it adds least."""
        plans = [self._streamed(members)]
        on_grid = [(x, y) for x, y in members if self._grid_time(x, y) < self.time(self._one_pass([(x, y)]))]
        plans.append(self._gridded(on_grid) + self._streamed(_without(members, on_grid)))
        if self.resamples * members[0][0].nobs > _GRID_WORTH_TRYING:
            plans.append(self._gridded(members))
        return self._best(*plans)

    def _factored(self, members: PointMembers) -> Plan:
        """Factor members from the widest down until one has no low rank, and stream the rest."""
        factored: Plan = []
        rest = sorted(members, key=lambda member: -min(member[0].width, member[1].width))
        while rest and all(factor(kernel, self.accuracy) is not None for kernel in rest[0]):
            factored.append(LowRank([rest.pop(0)], self.accuracy))
        return factored + self._streamed(rest)

    def _grid_time(self, x: PointKernel, y: PointKernel) -> float:
        area = bins.rough_feature_count(x) * bins.rough_feature_count(y)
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
            self.single_pass_plans[key] = self._best(*self._one_pass_options(members))
        return self.single_pass_plans[key]

    def _one_pass_options(self, members: PointMembers) -> list[Plan]:
        holding_x = Streaming(members, self.accuracy)
        options: list[Plan] = [[holding_x]]
        # Where both sides have the same kernels, holding y would cost the same.
        if {x for x, _ in members} != {y for _, y in members}:
            options.append([Streaming(members, self.accuracy, hold_y=True)])
        if self.resamples < _MOST_DIRECT or not self.cost(holding_x).accurate:
            options.append([Direct(members, self.accuracy)])
        if len(members) > 1:
            options.append([engine for member in members for engine in self._one_pass([member])])
        elif self.accuracy > np.finfo(np.float32).eps:
            x, y = members[0]
            options.append([Neighbours(members, self.accuracy, hold_y=_narrowness(y) > _narrowness(x))])
        return options


def _without(
    members: Sequence[tuple[KernelType, KernelType]], taken: AnyMembers
) -> list[tuple[KernelType, KernelType]]:
    excluded = set(taken)
    return [member for member in members if member not in excluded]


def _narrowness(kernel: PointKernel) -> float:
    """Return the inverse of the skewness that a kernel passes on, which grows with its effective rank."""
    return 1 / max(rough_invariants(kernel).triangles, 1e-6)


def by_geometry(members: PointMembers) -> list[list[tuple[PointKernel, PointKernel]]]:
    return grouped(members, lambda x, y: (x.geometry, y.geometry, x.formula, y.formula))


def by_kind_of_basis(
    members: Sequence[tuple[FeatureKernel, FeatureKernel]],
) -> list[list[tuple[FeatureKernel, FeatureKernel]]]:
    """Whole sides, single columns and directions have bases of their own, which are not matched."""
    return grouped(members, lambda x, y: (x.basis.role, x.basis.atoms is None, y.basis.atoms is None))


def grouped(
    members: Sequence[tuple[KernelType, KernelType]], key: Callable[[KernelType, KernelType], Hashable]
) -> list[list[tuple[KernelType, KernelType]]]:
    groups: dict[Hashable, list[tuple[KernelType, KernelType]]] = {}
    for x, y in members:
        groups.setdefault(key(x, y), []).append((x, y))
    return list(groups.values())
