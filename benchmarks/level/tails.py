"""The approximate nulls far in the tail, which takes many more samples than the level table has."""

import warnings
from functools import partial

import numpy as np

import hsictest
from benchmarks.markdown import table
from benchmarks.store import Rows, Study, seed, tally

ALPHA, SAMPLES = 0.001, 10_000
MARGINS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "Poisson(1)": lambda rng, n: rng.poisson(1.0, n),
    "five normal columns": lambda rng, n: rng.normal(size=(n, 5)),
}


def run(study: Study) -> None:
    for margin in MARGINS:
        for nobs in (20, 200):
            study.point("level_tails", {"margin": margin, "nobs": nobs}, partial(_measure, margin, nobs))


def markdown(study: Study) -> str:
    rows = study.read("level_tails").eval("rate = rejections / samples")
    wide = rows.pivot_table("rate", ["margin", "nobs"], "approximation", sort=False)
    columns = {name: column.map("{:.4f}".format) for name, column in wide.items()}
    return table(
        {"Both margins": wide.index.get_level_values(0), "n": wide.index.get_level_values(1), **columns}
    )


def _measure(margin: str, nobs: int) -> Rows:
    rng = np.random.default_rng(seed(margin, nobs))
    data = [(MARGINS[margin](rng, nobs), MARGINS[margin](rng, nobs)) for _ in range(SAMPLES)]
    rows = []
    for null in ("pearson3", "gamma"):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            pvalues = [hsictest.hsic_single_test(x, y, null=null, rng=0).pvalue for x, y in data]
        rows.append({"approximation": null, **tally(pvalues, ALPHA)})
    return rows
