"""The smallest detectable perturbation of the uniform density, with and without knowing the best bandwidth.

The margins are known here, so one calibration for each n serves every sample, as in the paper's theory.
"""

from functools import partial

import numpy as np

import hsictest
from benchmarks.store import Rows, Study, samples, seed, tally
from benchmarks.study.contenders import each
from hsictest import bandwidths, simulate

SIZES = (250, 500, 1000, 2000)
CELLS = (1, 2, 3)
AMPLITUDES = (0.1, 0.15, 0.22, 0.33, 0.47, 0.68, 1.0)


def run(study: Study) -> None:
    for nobs in study.some(SIZES):
        study.point("adaptivity", {"nobs": nobs}, partial(_powers, study, nobs))


def _powers(study: Study, nobs: int) -> Rows:
    null = hsictest.calibrate_null(
        None, nobs, bandwidths=bandwidths.diagonal(), n_resamples=study.size(20_000, 999), rng=seed(nobs)
    )
    rows = []
    for cells in study.some(CELLS):
        for amplitude in AMPLITUDES:
            data = samples(
                simulate.perturbed_uniform(cells, amplitude), nobs, study.size(200), nobs, cells, amplitude
            )
            results = each(lambda x, y, _: hsictest.hsic_theoretical_test(x, y, null=null), data)
            own = np.array([[pair["pvalue"] for pair in result.to_dict()["pairs"]] for result in results])
            found = {"aggregated": [result.pvalue for result in results]}
            found |= {f"single 1/{2**m}": column for m, column in enumerate(own.T)}
            rows += [
                {"cells": cells, "amplitude": amplitude, "test": test, **tally(p)}
                for test, p in found.items()
            ]
    return rows
