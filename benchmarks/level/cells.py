"""One cell of the level table: a test, a null and a size."""

import itertools
import warnings

import numpy as np
from scipy import stats

from benchmarks.level.designs import TESTS
from benchmarks.level.nulls import NULLS
from benchmarks.store import seed, tally

#: The number of samples at each number of rows.
SAMPLES = {30: 400, 100: 400, 1000: 120}
#: Among a thousand cells, chance can put one above its bound. It then goes on to this many times the samples.
CLOSER_LOOK = 10
CELLS = [
    (test, null, nobs)
    for nobs in SAMPLES
    for test in TESTS
    for null in NULLS
    if TESTS[test].takes(null, nobs)
]


def measure(test: str, null: str, nobs: int, samples: int) -> dict[str, int]:
    """Count the rejections. One that comes with a warning counts like any other."""
    trials = TESTS[test].trials(NULLS[null], nobs, np.random.default_rng(seed(test, null, nobs)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return tally(list(itertools.islice(trials, samples)))


def measure_in_full(test: str, null: str, nobs: int) -> dict[str, int]:
    """A closer look includes the samples that prompted it, and has a tighter bound on the rate."""
    found = measure(test, null, nobs, SAMPLES[nobs])
    is_within = found["rejections"] <= bound(test, found["samples"])
    return found if is_within else measure(test, null, nobs, CLOSER_LOOK * SAMPLES[nobs])


def bound(test: str, samples: int) -> int:
    """A test that holds its level exceeds this many rejections once in 10,000 seeds."""
    return int(stats.binom.ppf(1 - 1e-4, samples, TESTS[test].level))
