"""The speed of tests on two distance matrices, beside energy's on matrices of the same kind."""

import numpy as np
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.harness.aliases import Array, Pages, Row
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, point
from benchmarks.harness.tables import ratios_table
from benchmarks.harness.timing import fastest, fastest_in_r

NOBS = 1000
TESTS = {
    "single test": lambda x, y: hsictest.hsic_single_test(x, y, kernel="distance", rng=0, progress=False),
    "default test": lambda x, y: hsictest.hsic_indep_test(x, y, rng=0, progress=False),
}
JOBS = [point(job="single test", repeats=9), point(job="default test", repeats=3)]
_SAME_DISTANCES_IN_R = f"""
    distances <- function(primes) dist(outer((1:{NOBS})^2, sqrt(primes)) %% 1, "manhattan")
    x <- distances(c(2, 3, 5))
    y <- distances(c(7, 11, 13))
"""


def _distances(primes: list[int]) -> Array:
    """The points are the fractional parts of multiples of roots, which both languages can make."""
    points = np.outer(np.arange(1, NOBS + 1) ** 2, np.sqrt(primes)) % 1
    return pdist(points, "cityblock")


def speed(job: str, repeats: int) -> Row:
    x = _distances([2, 3, 5])
    y = _distances([7, 11, 13])
    return {
        "seconds": fastest(lambda: TESTS[job](hsictest.Distances(x), hsictest.Distances(y)), repeats),
        "peer": "energy's `dcov.test`",
        "peer_seconds": fastest_in_r(_SAME_DISTANCES_IN_R, "energy::dcov.test(x, y, R = 999)", repeats=3),
    }


def tables(store: Store) -> Pages:
    return {"evidence/performance.md": {"matrices_speed": ratios_table(store.read("speed"))}}


SUITE = Suite("matrices", {"speed": Points(speed, JOBS)}, tables)

if __name__ == "__main__":
    SUITE.main()
