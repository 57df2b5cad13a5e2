"""The speed of the sensitivity indices and their p-values, beside OpenTURNS' for the same permutations."""

from typing import Any, NamedTuple

import numpy as np

import hsictest
from benchmarks.markdown import ratios_table
from benchmarks.speed.measure import fastest
from benchmarks.store import Study
from benchmarks.suite import Suite

NOBS, THRESHOLD, PERMUTATIONS = 1000, 5.0, 199


class Job(NamedTuple):
    job: str
    repeats: int


def _openturns(kind: str, x: np.ndarray, y: np.ndarray) -> None:
    import openturns as ot

    output = 1.0 * (y > THRESHOLD) if kind == "target" else y
    kernels = [ot.SquaredExponential([each.std(ddof=1)]) for each in (*x.T, output)]
    # Its U-statistic takes cubic time, so the V-statistic is the harder yardstick.
    further = [] if kind == "conditional" else [ot.HSICVStat()]
    further += [] if kind == "global" else [ot.SymbolicFunction("y", f"y > {THRESHOLD}")]
    samples = ot.Sample(x), ot.Sample(y[:, None])
    peer = getattr(ot, f"HSICEstimator{kind.capitalize()}Sensitivity")(kernels, *samples, *further)
    peer.setPermutationSize(PERMUTATIONS)
    peer.getPValuesPermutation()


def measure(part: str, job: Job) -> dict[str, Any]:
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (NOBS, 3))
    y = np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2
    options = {"estimator": "biased", "n_resamples": PERMUTATIONS, "rng": 0}
    options |= {} if job.job == "global" else {job.job: THRESHOLD}
    ours = fastest(lambda: hsictest.hsic_sensitivity(x, y, **options, progress=False), job.repeats)
    return {
        "seconds": ours,
        "peer": "OpenTURNS",
        "peer_seconds": fastest(lambda: _openturns(job.job, x, y), 1),
    }


def speed(study: Study) -> str:
    return ratios_table(study.read("speed"))


SUITE = Suite(
    "sensitivity", {"speed": [Job(kind, 9) for kind in ("global", "target", "conditional")]}, measure, [speed]
)

if __name__ == "__main__":
    SUITE.main()
