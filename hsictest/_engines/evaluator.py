"""The one entry to the engines: U-statistics of all pairs for any permutations."""

import numpy as np

from hsictest._engines.base import REPORTING_ACCURACY, RESAMPLING_ACCURACY, Pairs
from hsictest._engines.checkpoint import checkpoint, portion
from hsictest._engines.invariants import rough_invariants
from hsictest._engines.planner import Planner
from hsictest._limits import THREAD_BYTES, check_row_pairs
from hsictest._typing import Array


class Evaluator:
    """Plans and prepares engines for about `resamples` permutations.

    A pair is not `live` if one of its centred kernels is zero; its statistic is then always 0.
    """

    def __init__(self, pairs: Pairs, resamples: int, accuracy: float = RESAMPLING_ACCURACY) -> None:
        self.nobs = nobs = pairs[0][0].nobs
        self.live = np.array([rough_invariants(x).norm * rough_invariants(y).norm > 0 for x, y in pairs])
        planner = Planner(resamples, accuracy)
        live_pairs = [pair for pair, live in zip(pairs, self.live, strict=True) if live]
        self.engines = planner.plan(live_pairs) if live_pairs else []
        costs = [planner.cost(engine) for engine in self.engines]
        self.times = np.array([cost.each for cost in costs])
        check_row_pairs(self.times.sum() / 10, nobs)
        #: The forecast for one permutation, drawing it included.
        self.seconds = 1e-9 * (self.times.sum() + 4 * nobs)
        self.accurate = all(cost.accurate for cost in costs)
        self.most_threads = max(1, int(THREAD_BYTES // (16 * nobs + sum(cost.scratch for cost in costs))))
        self.preferred_batch = max((engine.preferred_batch for engine in self.engines), default=1)
        positions = {pair: k for k, pair in enumerate(pairs)}
        self.columns = [[positions[pair] for pair in engine.pairs] for engine in self.engines]
        #: Statistics closer than this count as tied.
        self.tolerance = np.zeros(len(pairs))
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
                out[:, columns] = engine.sums(permutations)
            done += share
        return out / (self.nobs * (self.nobs - 3))


def precise_statistics(pairs: Pairs, pairing: Array) -> Array:
    """Return the statistics of one pairing to the accuracy that is reported to users."""
    return Evaluator(pairs, 1, REPORTING_ACCURACY)(pairing[None])[0]
