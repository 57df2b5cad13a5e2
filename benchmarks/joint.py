"""The joint test's power beside dHSIC at its median bandwidth, and its speed beside hyppo's."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.harness.aliases import Array, Pages, Row
from benchmarks.harness.rejections import generators, tally
from benchmarks.harness.store import Store
from benchmarks.harness.suite import OURS, Points, Suite, grid, point
from benchmarks.harness.tables import power_table, ratios_table
from benchmarks.harness.timing import fastest

NOBS = 80
TESTS = [OURS, "dHSIC"]
#: hyppo's time is in proportion to its resamples, and is scaled up from this many.
_PEER_RESAMPLES = 199


def _signs(e: Array, order: int, noise: float) -> Array:
    """The sign of one variable is the product of the others', so that no fewer than `order` are related."""
    return np.sign(e[: order - 1].prod(axis=0)) * np.abs(e[order]) + noise * e[order + 1]


#: From rows of independent normal noise to four variables.
CASES: dict[str, Callable[[Array], list[Array]]] = {
    "one pair, a line": lambda e: [e[0], 0.4 * e[0] + e[1], e[2], e[3]],
    "one pair, a U shape": lambda e: [e[0], 0.5 * e[0] ** 2 + e[1], e[2], e[3]],
    "one pair, a wave": lambda e: [e[0], np.sin(4 * e[0]) + 0.6 * e[1], e[2], e[3]],
    "all pairs, a weak common cause": lambda e: list(0.45 * e[4] + e[:4]),
    "all pairs, a common scale": lambda e: list(np.exp(0.45 * e[4]) * e[:4]),
    "three-way, a product": lambda e: [e[0], e[1], 0.55 * e[0] * e[1] + e[2], e[3]],
    "three-way, signs": lambda e: [e[0], e[1], _signs(e, 3, 0.8), e[5]],
    "four-way, a product": lambda e: [e[0], e[1], e[2], e[:3].prod(axis=0) + e[3]],
    "four-way, signs": lambda e: [e[0], e[1], e[2], _signs(e, 4, 0.5)],
    "held out: a chain of lines": lambda e: [
        e[0],
        0.25 * e[0] + e[1],
        0.25 * e[1] + e[2],
        0.25 * e[2] + e[3],
    ],
    "held out: one pair, a fan": lambda e: [e[0], np.exp(0.5 * e[0]) * e[1], e[2], e[3]],
    "held out: one pair, a ring": lambda e: [
        np.cos(9 * e[0]) + 0.3 * e[1],
        np.sin(9 * e[0]) + 0.3 * e[2],
        e[3],
        e[4],
    ],
    "held out: three-way, a distance": lambda e: [e[0], e[1], 0.6 * np.abs(e[0] - e[1]) + e[2], e[3]],
}


def _median_bandwidth(column: Array) -> float:
    distances = pdist(column[:, None])
    return np.quantile(distances, 0.5, method="higher") / 2**0.5


def power(test: str, case: str, samples: int) -> Row:
    pvalues = []
    for k, rng in enumerate(generators(samples, case)):
        noise = rng.normal(size=(6, NOBS))
        data = np.column_stack(CASES[case](noise))
        widths = None
        if test == "dHSIC":
            widths = [_median_bandwidth(column) for column in data.T]
        result = hsictest.hsic_joint_test(data, bandwidths=widths, n_resamples=199, rng=k, n_jobs=1)
        pvalues.append(result.pvalue)
    return tally(pvalues)


def speed(job: str, repeats: int) -> Row:
    from hyppo.d_variate import dHsic

    data = np.random.default_rng(0).normal(size=(1000, 3))
    # Load the compiled code before the clock starts.
    hsictest.hsic_joint_test(data[:300], n_resamples=19, rng=0)
    seconds = fastest(lambda: hsictest.hsic_joint_test(data, rng=0, progress=False), repeats)
    variables = np.hsplit(data, 3)
    peer_seconds = fastest(lambda: dHsic().test(*variables, reps=_PEER_RESAMPLES), 1)
    return {
        "seconds": seconds,
        "peer": "hyppo's `dHsic`",
        "peer_seconds": peer_seconds * 1000 / (_PEER_RESAMPLES + 1),
    }


def tables(store: Store) -> Pages:
    powers = power_table(store.read("power"), "Dependence", cases=CASES, tests=TESTS, means={"Mean": CASES})
    return {"evidence/joint.md": {"joint_power": powers, "joint_speed": ratios_table(store.read("speed"))}}


PARTS = {
    "power": Points(power, grid(test=TESTS, case=CASES, samples=[200])),
    "speed": Points(speed, [point(job="n = 1,000, three variables", repeats=2)]),
}
SUITE = Suite("joint", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
