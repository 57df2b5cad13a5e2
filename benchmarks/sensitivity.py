"""The speed of the sensitivity indices and their p-values, beside OpenTURNS' for the same permutations."""

import numpy as np

import hsictest
from benchmarks.harness.aliases import Array, Pages, Row
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, grid
from benchmarks.harness.tables import ratios_table
from benchmarks.harness.timing import fastest

NOBS = 1000
#: The region of interest is where the output exceeds this.
THRESHOLD = 5.0
PERMUTATIONS = 199
JOBS = grid(job=["global", "target", "conditional"], repeats=[9])


def _ours(kind: str, x: Array, y: Array) -> None:
    region = {} if kind == "global" else {kind: THRESHOLD}
    hsictest.hsic_sensitivity(
        x, y, **region, estimator="biased", n_resamples=PERMUTATIONS, rng=0, progress=False
    )


def _openturns(kind: str, x: Array, y: Array) -> None:
    import openturns as ot

    output = (y > THRESHOLD).astype(float) if kind == "target" else y
    kernels = [ot.SquaredExponential([column.std(ddof=1)]) for column in (*x.T, output)]
    arguments = [kernels, ot.Sample(x), ot.Sample(y[:, None])]
    if kind != "conditional":
        # Its U-statistic takes cubic time, so the V-statistic is the harder yardstick.
        arguments.append(ot.HSICVStat())
    if kind != "global":
        arguments.append(ot.SymbolicFunction("y", f"y > {THRESHOLD}"))
    estimator_type = getattr(ot, f"HSICEstimator{kind.capitalize()}Sensitivity")
    estimator = estimator_type(*arguments)
    estimator.setPermutationSize(PERMUTATIONS)
    estimator.getPValuesPermutation()


def speed(job: str, repeats: int) -> Row:
    # Ishigami's function.
    x = np.random.default_rng(0).uniform(-np.pi, np.pi, (NOBS, 3))
    y = np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2
    return {
        "seconds": fastest(lambda: _ours(job, x, y), repeats),
        "peer": "OpenTURNS",
        "peer_seconds": fastest(lambda: _openturns(job, x, y), 1),
    }


def tables(store: Store) -> Pages:
    return {"evidence/performance.md": {"sensitivity_speed": ratios_table(store.read("speed"))}}


SUITE = Suite("sensitivity", {"speed": Points(speed, JOBS)}, tables)

if __name__ == "__main__":
    SUITE.main()
