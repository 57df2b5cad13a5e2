"""The one entry to the engines: U-statistics of all members for any permutations."""

import numpy as np

from hsictest._engines.base import REPORTING_ACCURACY, RESAMPLING_ACCURACY, AnyMembers
from hsictest._engines.planner import Planner, grouped
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._kernels.kernel import Kernel
from hsictest._limits import THREAD_BYTES, check_quadratic_work
from hsictest._running.checkpoint import checkpoint, portion
from hsictest._typing import Array

# In nanoseconds: the dearest pair of rows that an engine visits, and a shuffle's time for each row.
_ROW_PAIR, _SHUFFLED_ROW = 10, 4


class Evaluator:
    """Plans and prepares engines for about `resamples` permutations.

    A member is not `live` if one of its centred kernels is zero; its statistic is then always 0.
    """

    def __init__(self, members: AnyMembers, resamples: int, accuracy: float = RESAMPLING_ACCURACY) -> None:
        self.nobs = nobs = members[0][0].nobs
        self.live = np.array([rough_invariants(x).norm * rough_invariants(y).norm > 0 for x, y in members])
        planner = Planner(resamples, accuracy)
        live_members = [member for member, live in zip(members, self.live, strict=True) if live]
        in_one_order = grouped(live_members, lambda x, y: (id(x.places), id(y.places)))
        self.engines = [engine for group in in_one_order for engine in planner.plan(group)]
        costs = [planner.cost(engine) for engine in self.engines]
        self.times = np.array([cost.each for cost in costs])
        check_quadratic_work(self.times.sum() / _ROW_PAIR, nobs)
        #: The forecast for one permutation, drawing it included.
        self.seconds = 1e-9 * (self.times.sum() + _SHUFFLED_ROW * nobs)
        self.accurate = all(cost.accurate for cost in costs)
        self.most_threads = max(1, int(THREAD_BYTES // (16 * nobs + sum(cost.scratch for cost in costs))))
        self.preferred_batch = max((engine.preferred_batch for engine in self.engines), default=1)
        positions = {member: k for k, member in enumerate(members)}
        self.columns = [[positions[member] for member in engine.members] for engine in self.engines]
        #: Statistics closer than this count as tied.
        self.tolerance = np.zeros(len(members))
        for engine, columns in zip(self.engines, self.columns, strict=True):
            engine.prepare()
            self.tolerance[columns] = engine.rounding() / (nobs * (nobs - 3))
            checkpoint()

    def __call__(self, permutations: Array) -> Array:
        out = np.zeros((len(permutations), len(self.live)))
        done = 0.0
        for engine, columns, share in zip(
            self.engines, self.columns, self.times / self.times.sum(), strict=True
        ):
            with portion(done, share):
                out[:, columns] = engine.sums(_in_own_order(permutations, *engine.members[0]))
            done += share
        return out / (self.nobs * (self.nobs - 3))


def precise_statistics(members: AnyMembers, pairing: Array) -> Array:
    """Return the statistics of one pairing to the accuracy that is reported to users."""
    return Evaluator(members, 1, REPORTING_ACCURACY)(pairing[None])[0]


def _in_own_order(permutations: Array, x: Kernel, y: Kernel) -> Array:
    partners = y.own_rows(permutations).astype(np.int32, copy=False)
    if x.places is None:
        return np.ascontiguousarray(partners)
    reordered = np.empty(partners.shape, dtype=np.int32)
    reordered[:, x.places] = partners
    return reordered
