"""The joint test's power beside dHSIC at its median bandwidth, and its speed beside hyppo's."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.markdown import ratios_table, table
from benchmarks.speed.measure import fastest
from benchmarks.store import Study, seed, tally
from benchmarks.suite import Suite

Array = np.ndarray
NOBS, TESTS = 80, ("hsictest", "dHSIC")
# hyppo's time is in proportion to its resamples, and is scaled up from this many.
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


class Point(NamedTuple):
    test: str
    case: str
    samples: int


class Job(NamedTuple):
    job: str
    repeats: int


def median_bandwidths(columns: Array) -> list[float]:
    return [np.quantile(pdist(column[:, None]), 0.5, method="higher") / 2**0.5 for column in columns.T]


def _pvalue(point: Point, k: int) -> float:
    noise = np.random.default_rng([seed(point.case), k]).normal(size=(6, NOBS))
    data = np.column_stack(CASES[point.case](noise))
    widths = median_bandwidths(data) if point.test == "dHSIC" else None
    return hsictest.hsic_joint_test(data, bandwidths=widths, n_resamples=199, rng=k, n_jobs=1).pvalue


def _timings(job: Job) -> dict[str, Any]:
    from hyppo.d_variate import dHsic

    data = np.random.default_rng(0).normal(size=(1000, 3))
    hsictest.hsic_joint_test(data[:300], n_resamples=19, rng=0)
    ours = fastest(lambda: hsictest.hsic_joint_test(data, rng=0, progress=False), job.repeats)
    peer = (
        fastest(lambda: dHsic().test(*data.T[:, :, None], reps=_PEER_RESAMPLES), 1)
        * 1000
        / (_PEER_RESAMPLES + 1)
    )
    return {"seconds": ours, "peer": "hyppo's `dHsic`", "peer_seconds": peer}


def measure(part: str, point: Any) -> dict[str, Any]:
    return _timings(point) if part == "speed" else tally([_pvalue(point, k) for k in range(point.samples)])


def power(study: Study) -> str:
    rows = study.read("power")
    rows["power"] = rows["rejections"] / rows["samples"]
    found = rows.pivot(index="case", columns="test", values="power").loc[list(CASES)]
    found = pd.concat([found, found.mean().to_frame("**Mean**").T])
    return table({"Dependence": found.index, **{test: found[test].map("{:.2f}".format) for test in TESTS}})


def speed(study: Study) -> str:
    return ratios_table(study.read("speed"))


PARTS = {
    "power": [Point(test, case, 200) for test in TESTS for case in CASES],
    "speed": [Job("n = 1,000, three variables", 2)],
}
SUITE = Suite("joint", PARTS, measure, [power, speed])

if __name__ == "__main__":
    SUITE.main()
