"""The cells of the level table: each is a test, a null and a size."""

import itertools
from functools import partial

import numpy as np

from benchmarks.harness import bounds
from benchmarks.harness.aliases import Row
from benchmarks.harness.rejections import ignoring, seed, tally
from benchmarks.harness.suite import Points, grid
from benchmarks.level.designs import TESTS
from benchmarks.level.nulls import NULLS

#: The number of samples at each number of rows.
SAMPLES = {30: 400, 100: 400, 1000: 120}
#: Among a thousand cells, chance can put one above its bound. It then goes on to this many times the samples.
CLOSER_LOOK = 10


def measure(test: str, null: str, nobs: int, samples: int) -> Row:
    """Count the rejections. One that comes with a warning counts like any other."""
    rng = np.random.default_rng(seed(test, null, nobs))
    trials = TESTS[test].trials(NULLS[null], nobs, rng)
    with ignoring(UserWarning):
        pvalues = list(itertools.islice(trials, samples))
    return tally(pvalues)


def measure_in_full(test: str, null: str, nobs: int) -> Row:
    """A closer look includes the samples that prompted it, and has a tighter bound on the rate."""
    found = measure(test, null, nobs, SAMPLES[nobs])
    if found["rejections"] <= bound(test, found["samples"]):
        return found
    return measure(test, null, nobs, CLOSER_LOOK * SAMPLES[nobs])


def bound(test: str, samples: int) -> int:
    """A test that holds its level exceeds this many rejections once in 10,000 seeds."""
    return bounds.bound(samples, level=TESTS[test].level, chance=1e-4)


def _cells(nobs: int) -> Points:
    points = [cell for cell in grid(test=TESTS, null=NULLS) if TESTS[cell.test].takes(cell.null, nobs)]
    return Points(partial(measure_in_full, nobs=nobs), points)


PARTS = {f"level_{nobs}": _cells(nobs) for nobs in SAMPLES}
CELLS = [(test, null, nobs) for nobs in SAMPLES for test, null in PARTS[f"level_{nobs}"]]
