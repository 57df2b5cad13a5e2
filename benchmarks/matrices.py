"""The speed of tests on two distance matrices, beside energy's on matrices of the same kind."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.markdown import ratios_table
from benchmarks.speed.measure import fastest, in_r
from benchmarks.store import Study
from benchmarks.suite import Suite

NOBS = 1000
TESTS = {
    "single test": lambda x, y: hsictest.hsic_single_test(x, y, kernel="distance", rng=0, progress=False),
    "default test": lambda x, y: hsictest.hsic_indep_test(x, y, rng=0, progress=False),
}
# Both languages make the same points: the fractional parts of multiples of roots.
_ENERGY = f"""
    side <- function(k) dist(outer((1:{NOBS})^2, sqrt(k)) %% 1, "manhattan")
    x <- side(c(2, 3, 5)); y <- side(c(7, 11, 13))
    cat("", min(replicate(3, system.time(energy::dcov.test(x, y, R = 999))[[3]])))
"""


class Job(NamedTuple):
    job: str
    repeats: int


def measure(part: str, job: Job) -> dict[str, Any]:
    points = (np.outer(np.arange(1, NOBS + 1) ** 2, np.sqrt(k)) % 1 for k in ([2, 3, 5], [7, 11, 13]))
    matrices = [pdist(each, "cityblock") for each in points]
    ours = fastest(lambda: TESTS[job.job](*map(hsictest.Distances, matrices)), job.repeats)
    return {"seconds": ours, "peer": "energy's `dcov.test`", "peer_seconds": in_r(_ENERGY)[-1]}


def speed(study: Study) -> str:
    return ratios_table(study.read("speed"))


SUITE = Suite("matrices", {"speed": [Job("single test", 9), Job("default test", 3)]}, measure, [speed])

if __name__ == "__main__":
    SUITE.main()
