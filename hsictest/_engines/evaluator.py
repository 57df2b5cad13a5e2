"""The one entry to the engines: U-statistics of all members for any permutations."""

import numpy as np

from hsictest._engines.base import REPORTING_ACCURACY, RESAMPLING_ACCURACY, AnyMembers
from hsictest._engines.planner import Planner, grouped
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._kernels.kernel import Kernel
from hsictest._limits import THREAD_BYTES, check_quadratic_work
from hsictest._running.checkpoint import checkpoint, portion
from hsictest._typing import Array

# The most that an engine spends on a pair of rows.
_NANOSECONDS_A_ROW_PAIR = 10
_NANOSECONDS_A_SHUFFLED_ROW = 4


class Evaluator:
    """Plans and prepares engines for about `resamples` permutations.

    A member is not `live` if one of its centred kernels is zero; its statistic is then always 0.
    """

    def __init__(self, members: AnyMembers, resamples: int, accuracy: float = RESAMPLING_ACCURACY) -> None:
        self.nobs = members[0][0].nobs
        self.live = largest_sums(members) > 0
        planner = Planner(resamples, accuracy)
        live_members = [member for member, live in zip(members, self.live, strict=True) if live]
        in_one_order = grouped(live_members, lambda x, y: (id(x.places), id(y.places)))
        self.engines = [engine for group in in_one_order for engine in planner.plan(group)]

        costs = [planner.cost(engine) for engine in self.engines]
        times = np.array([cost.per_resample for cost in costs])
        check_quadratic_work(times.sum() / _NANOSECONDS_A_ROW_PAIR, self.nobs)
        self.time_shares = times / times.sum()
        #: The forecast for one permutation, drawing it included.
        self.seconds = 1e-9 * (times.sum() + _NANOSECONDS_A_SHUFFLED_ROW * self.nobs)
        self.accurate = all(cost.accurate for cost in costs)
        bytes_a_thread = 16 * self.nobs + sum(cost.scratch_bytes for cost in costs)
        self.most_threads = max(1, int(THREAD_BYTES // bytes_a_thread))
        self.preferred_batch = max((engine.preferred_batch for engine in self.engines), default=1)

        positions = {member: k for k, member in enumerate(members)}
        self.columns = [[positions[member] for member in engine.members] for engine in self.engines]
        self.divisor = self.nobs * (self.nobs - 3)
        #: Statistics closer than this count as tied.
        self.tolerance = np.zeros(len(members))
        for engine, columns in zip(self.engines, self.columns, strict=True):
            engine.prepare()
            self.tolerance[columns] = engine.rounding() / self.divisor
            checkpoint()

    def __call__(self, permutations: Array) -> Array:
        sums = np.zeros((len(permutations), len(self.live)))
        done = 0.0
        for engine, columns, share in zip(self.engines, self.columns, self.time_shares, strict=True):
            x, y = engine.members[0]
            with portion(done, share):
                sums[:, columns] = engine.sums(_in_own_order(permutations, x, y))
            done += share
        return sums / self.divisor


def precise_statistics(members: AnyMembers, pairing: Array) -> Array:
    """Return the statistics of one pairing to the accuracy that is reported to users."""
    evaluator = Evaluator(members, resamples=1, accuracy=REPORTING_ACCURACY)
    return evaluator(pairing[None])[0]


def _in_own_order(permutations: Array, x: Kernel, y: Kernel) -> Array:
    """Renumber permutations of the sides' rows as these kernels number their rows."""
    partners = y.own_rows(permutations).astype(np.int32, copy=False)
    if x.places is None:
        return np.ascontiguousarray(partners)
    reordered = np.empty(partners.shape, dtype=np.int32)
    reordered[:, x.places] = partners
    return reordered
