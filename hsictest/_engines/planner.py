"""Shares the pairs out among the engines so that the forecast time is least.

The choice depends on the margins and the number of resamples alone, never on the machine or on `n_jobs`.
"""

import math
from collections.abc import Callable, Hashable, Iterator
from typing import Any

from hsictest._engines import axes, dense
from hsictest._engines.base import Cost, Engine, Pairs
from hsictest._engines.gridded import Gridded
from hsictest._engines.invariants import rough_invariants
from hsictest._engines.low_rank import LowRank, factor
from hsictest._engines.streaming import Streaming
from hsictest._kernels.kernel import Kernel
from hsictest._limits import ENGINE_BYTES

Plan = list[Engine]

# Below this forecast, in nanoseconds, a search for something better would cost more than it saves.
_NOT_WORTH_SEARCHING = 4e6
_MOST_SPLITS = 12


class Planner:
    def __init__(self, resamples: int, accuracy: float) -> None:
        self.resamples, self.accuracy = resamples, accuracy
        self.costs: dict[Engine, Cost] = {}

    def plan(self, pairs: Pairs) -> Plan:
        plain = dense.partition(pairs, self.accuracy)
        if self.time(plain) < _NOT_WORTH_SEARCHING:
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
            # Accuracy is given up only to save minutes, as when a wild outlier rules out the linear engines.
            rough = not all(cost.accurate for cost in costs) or time > 1e12
            return time == math.inf, held > ENGINE_BYTES, rough, time

        return min(plans, key=badness)

    def _spread(self, pairs: Pairs) -> Plan:
        if not pairs:
            return []
        return self._best(self._general(pairs), [LowRank(pairs, self.accuracy)])

    def _general(self, pairs: Pairs) -> Plan:
        if not pairs:
            return []
        groups = _grouped(pairs, lambda x, y: (x.geometry, y.geometry))
        apart = [engine for group in groups for engine in self._one_geometry(group)]
        return self._best(dense.partition(pairs, self.accuracy), apart)

    def _one_geometry(self, pairs: Pairs) -> Plan:
        if axes.fits(pairs[0][0]) and axes.fits(pairs[0][1]):
            return self._best(*self._grid_splits(pairs))
        streamed = self._streamed(pairs)
        if self.time(streamed) < 10 * _NOT_WORTH_SEARCHING * len(pairs):
            return streamed
        factored: Plan = []
        rest = sorted(pairs, key=lambda pair: -min(pair[0].width, pair[1].width))
        while rest and all(factor(kernel, self.accuracy) is not None for kernel in rest[0]):
            factored.append(LowRank([rest.pop(0)], self.accuracy))
        return self._best(streamed, factored + self._streamed(rest))

    def _grid_splits(self, pairs: Pairs) -> Iterator[Plan]:
        """Try giving the pairs with the largest grids to the streaming engine, ever more of them."""
        ordered = sorted(pairs, key=lambda pair: _narrowness(pair[0]) * _narrowness(pair[1]), reverse=True)
        step = 1 + len(ordered) // (2 * _MOST_SPLITS)
        for split in range(0, min(len(ordered), step * _MOST_SPLITS), step):
            streamed, gridded = self._streamed(ordered[:split]), self._gridded(ordered[split:])
            yield streamed + gridded
            if self.time(streamed) > self.time(gridded):
                break
        yield self._streamed(ordered)

    def _gridded(self, pairs: Pairs) -> Plan:
        """Use one grid, or one for each pair that no other is narrower than on both sides."""
        groups: list[list[tuple[Kernel, Kernel]]] = []
        for x, y in sorted(pairs, key=lambda pair: pair[0].width * pair[1].width):
            finer = [
                group for group in groups if group[0][0].width <= x.width and group[0][1].width <= y.width
            ]
            if finer:
                finer[0].append((x, y))
            else:
                groups.append([(x, y)])
        apart: Plan = [Gridded(group, self.accuracy) for group in groups]
        return apart if len(groups) == 1 else self._best([Gridded(pairs, self.accuracy)], apart)

    def _streamed(self, pairs: Pairs) -> Plan:
        """Use one pass for all pairs, or a shorter one for each narrow kernel."""
        if not pairs:
            return []

        def one_pass(group: Pairs) -> Plan:
            return self._best(*([Streaming(group, self.accuracy, hold_y=hold)] for hold in (False, True)))

        groups = _grouped(pairs, lambda x, y: max(x, y, key=_narrowness))
        if len(groups) == 1:
            return one_pass(pairs)
        return self._best(one_pass(pairs), [engine for group in groups for engine in one_pass(group)])


def _narrowness(kernel: Kernel) -> float:
    """Return the inverse of the skewness that a kernel passes on, which grows with its effective rank."""
    return 1 / max(rough_invariants(kernel).triangles, 1e-6)


def _grouped(pairs: Pairs, key: Callable[[Kernel, Kernel], Hashable]) -> list[list[tuple[Kernel, Kernel]]]:
    groups: dict[Any, list[tuple[Kernel, Kernel]]] = {}
    for x, y in pairs:
        groups.setdefault(key(x, y), []).append((x, y))
    return list(groups.values())
