"""The approximate nulls far in the tail, which takes many more samples than the level table has."""

import numpy as np

import hsictest
from benchmarks.harness.aliases import Rows
from benchmarks.harness.rejections import ignoring, seed, tally
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, grid
from benchmarks.harness.tables import formatted, table, with_rate

TAIL_ALPHA = 0.001
MARGINS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "Poisson(1)": lambda rng, n: rng.poisson(1.0, n),
    "five normal columns": lambda rng, n: rng.normal(size=(n, 5)),
}


def measure(margin: str, nobs: int, samples: int) -> Rows:
    rng = np.random.default_rng(seed(margin, nobs))
    draw = MARGINS[margin]
    data = [(draw(rng, nobs), draw(rng, nobs)) for _ in range(samples)]
    rows = []
    for null in ("pearson3", "gamma"):
        with ignoring():
            pvalues = [hsictest.hsic_single_test(x, y, null=null, rng=0).pvalue for x, y in data]
        rows.append({"approximation": null, **tally(pvalues, TAIL_ALPHA)})
    return rows


PART = Points(measure, grid(margin=MARGINS, nobs=[20, 200], samples=[10_000]))


def markdown(store: Store) -> str:
    rows = with_rate(store.read("level_tails"))
    rates = rows.pivot_table("rate", index=["margin", "nobs"], columns="approximation", sort=False)
    columns = {
        "Both margins": rates.index.get_level_values("margin"),
        "n": rates.index.get_level_values("nobs"),
    }
    for approximation, column in rates.items():
        columns[approximation] = formatted(column, "{:.4f}")
    return table(columns)
