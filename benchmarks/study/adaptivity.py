"""The smallest detectable perturbation of the uniform density, with and without knowing the best bandwidth.

The margins are known here, so one calibration for each n serves every sample, as in the paper's theory.
"""

from collections import defaultdict
from functools import partial
from typing import Any

import hsictest
from benchmarks.harness.aliases import Rows
from benchmarks.harness.rejections import draw_samples, seed, tally
from benchmarks.harness.store import Store
from benchmarks.study.contenders import Samples, each
from hsictest import bandwidths, simulate

SIZES = (250, 500, 1000, 2000)
CELLS = (1, 2, 3)
AMPLITUDES = (0.1, 0.15, 0.22, 0.33, 0.47, 0.68, 1.0)


def run(store: Store) -> None:
    for nobs in store.some(SIZES):
        store.record("adaptivity", {"nobs": nobs}, partial(_powers, store, nobs))


def _powers(store: Store, nobs: int) -> Rows:
    resamples = store.size(20_000, quick=999)
    null = hsictest.calibrate_null(
        None, nobs, bandwidths=bandwidths.diagonal(), n_resamples=resamples, rng=seed(nobs)
    )
    rows = []
    for cells in store.some(CELLS):
        for amplitude in AMPLITUDES:
            simulator = simulate.perturbed_uniform(cells, amplitude)
            data = draw_samples(simulator, nobs, store.size(200), labels=(nobs, cells, amplitude))
            for test, pvalues in _pvalues(data, null).items():
                rows.append({"cells": cells, "amplitude": amplitude, "test": test, **tally(pvalues)})
    return rows


def _pvalues(data: Samples, null: Any) -> dict[str, list[float]]:
    """Return the aggregated test's, and each bandwidth's own."""
    results = each(lambda x, y, _: hsictest.hsic_theoretical_test(x, y, null=null), data)
    pvalues = defaultdict(list)
    for result in results:
        pvalues["aggregated"].append(result.pvalue)
        for halvings, pair in enumerate(result.to_dict()["pairs"]):
            pvalues[f"single 1/{2**halvings}"].append(pair["pvalue"])
    return pvalues
