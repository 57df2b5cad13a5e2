"""Shares the pairs out among the engines so that the forecast time is least.

The choice depends on the margins and the number of resamples alone, never on the machine or on `n_jobs`.
"""

import math
from collections.abc import Callable, Hashable
from itertools import filterfalse
from typing import Any

from hsictest._engines import axes, dense
from hsictest._engines.base import Cost, Engine, Pairs
from hsictest._engines.direct import Direct
from hsictest._engines.gridded import Gridded
from hsictest._engines.invariants import rough_invariants
from hsictest._engines.low_rank import LowRank, factor
from hsictest._engines.neighbours import Neighbours
from hsictest._engines.streaming import Streaming
from hsictest._kernels.kernel import Kernel
from hsictest._limits import ENGINE_BYTES

Plan = list[Engine]

# Below this forecast, in nanoseconds a pair, a search for something better would cost more than it saves.
_NOT_WORTH_SEARCHING = 2e6
_TOO_SLOW = 1e12


class Planner:
    def __init__(self, resamples: int, accuracy: float) -> None:
        self.resamples, self.accuracy = resamples, accuracy
        self.costs: dict[Engine, Cost] = {}
        self.passes: dict[Hashable, Plan] = {}

    def plan(self, pairs: Pairs) -> Plan:
        direct: Plan = [Direct(group, self.accuracy) for group in by_geometry(pairs)]
        plain = self._best(direct, dense.partition(pairs, self.accuracy))
        if self.time(plain) < _NOT_WORTH_SEARCHING * len(pairs) and all(self.cost(e).accurate for e in plain):
            return plain
        spread = [(x, y) for x, y in pairs if not (x.decays and y.decays)]
        rest = [(x, y) for x, y in pairs if x.decays and y.decays]
        return self._best(plain, self._spread(spread) + self._general(rest))

    def cost(self, engine: Engine) -> Cost:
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

    def _spread(self, pairs: Pairs) -> Plan:
        """Plan the pairs with a kernel that does not decay, which on few columns has low rank."""
        if not pairs:
            return []
        together: Plan = [LowRank(pairs, self.accuracy)]
        cost = self.cost(together[0])
        if cost.accurate and cost.each < 12 * pairs[0][0].nobs and self.resamples > 1:
            return together
        return self._best(self._general(pairs), together)

    def _general(self, pairs: Pairs) -> Plan:
        if not pairs:
            return []
        stored = dense.partition(pairs, self.accuracy)
        if self.time(stored) < _NOT_WORTH_SEARCHING * len(pairs):
            return stored
        return self._best(stored, [engine for group in by_geometry(pairs) for engine in self._alike(group)])

    def _alike(self, pairs: Pairs) -> Plan:
        """Plan pairs that share one geometry on each side."""
        streamed = self._streamed(pairs)
        if axes.fits(pairs[0][0]) and axes.fits(pairs[0][1]):
            # A narrow pair has a large grid but few neighbours; each pair goes where it adds least.
            on_grid = [p for p in pairs if self._grid_time(*p) < self.time(self._one_pass([p]))]
            rest = list(filterfalse(set(on_grid).__contains__, pairs))
            plans = [streamed, self._gridded(on_grid) + self._streamed(rest)]
            if self.resamples * pairs[0][0].nobs > 1e7:
                plans += [self._gridded(pairs)]
            return self._best(*plans)
        if self.time(streamed) < 20 * _NOT_WORTH_SEARCHING * len(pairs):
            return streamed
        factored: Plan = []
        rest = sorted(pairs, key=lambda pair: -min(pair[0].width, pair[1].width))
        while rest and all(factor(kernel, self.accuracy) is not None for kernel in rest[0]):
            factored.append(LowRank([rest.pop(0)], self.accuracy))
        return self._best(streamed, factored + self._streamed(rest))

    def _grid_time(self, x: Kernel, y: Kernel) -> float:
        area = axes.rough_feature_count(x) * axes.rough_feature_count(y)
        return 7.0 * area * self.resamples if 50 * area < ENGINE_BYTES else math.inf

    def _gridded(self, pairs: Pairs) -> Plan:
        """Use one grid, or one for each pair that no other is narrower than on both sides."""
        groups: list[list[tuple[Kernel, Kernel]]] = []
        for x, y in sorted(pairs, key=lambda pair: pair[0].width * pair[1].width):
            finer = [
                group for group in groups if group[0][0].width <= x.width and group[0][1].width <= y.width
            ]
            if finer:
                min(finer, key=lambda group: self._grid_time(*group[0])).append((x, y))
            else:
                groups.append([(x, y)])
        apart: Plan = [Gridded(group, self.accuracy) for group in groups]
        return apart if len(groups) < 2 else self._best([Gridded(pairs, self.accuracy)], apart)

    def _streamed(self, pairs: Pairs) -> Plan:
        """Use one pass for all pairs, or a shorter one for each narrow kernel."""
        if not pairs:
            return []
        groups = _grouped(pairs, lambda x, y: max(x, y, key=_narrowness))
        apart = [engine for group in groups for engine in self._one_pass(group)]
        return apart if len(groups) == 1 else self._best(self._one_pass(pairs), apart)

    def _one_pass(self, pairs: Pairs) -> Plan:
        key = tuple(pairs)
        if key not in self.passes:
            options: list[Plan] = [[Streaming(pairs, self.accuracy, hold_y=hold)] for hold in (False, True)]
            options.append([Direct(pairs, self.accuracy)])
            if len(pairs) == 1:
                x, y = pairs[0]
                options.append([Neighbours(pairs, self.accuracy, hold_y=_narrowness(y) > _narrowness(x))])
            else:
                options.append([engine for pair in pairs for engine in self._one_pass([pair])])
            self.passes[key] = self._best(*options)
        return self.passes[key]


def _narrowness(kernel: Kernel) -> float:
    """Return the inverse of the skewness that a kernel passes on, which grows with its effective rank."""
    return 1 / max(rough_invariants(kernel).triangles, 1e-6)


def by_geometry(pairs: Pairs) -> list[list[tuple[Kernel, Kernel]]]:
    return _grouped(pairs, lambda x, y: (x.geometry, y.geometry))


def _grouped(pairs: Pairs, key: Callable[[Kernel, Kernel], Hashable]) -> list[list[tuple[Kernel, Kernel]]]:
    groups: dict[Any, list[tuple[Kernel, Kernel]]] = {}
    for x, y in pairs:
        groups.setdefault(key(x, y), []).append((x, y))
    return list(groups.values())
