"""Time and memory for lags 0 to 4, each job in a process of its own, beside DcorrX in the same run."""

import json
import sys
from typing import Any, NamedTuple

import numpy as np

import hsictest
from benchmarks.series.contenders import LAGS, OURS, dcorrx
from benchmarks.series.processes import autoregression
from benchmarks.speed.measure import fastest, in_own_process, peak_megabytes


class Job(NamedTuple):
    test: str
    nobs: int
    resamples: int
    repeats: int


JOBS = [
    Job(OURS, 1000, 99, 15), Job("DcorrX", 1000, 99, 1), Job(OURS, 1000, 999, 15), Job(OURS, 10_000, 999, 9),
    Job(OURS, 100_000, 999, 3),
]  # fmt: skip


def measure(job: Job) -> dict[str, float]:
    return in_own_process(__name__, *job)


def _main(test: str, nobs: int, resamples: int, repeats: int) -> None:
    x, y = (autoregression(nobs, np.random.default_rng(seed), memory=0.9) for seed in (0, 1))

    def call(rows: int = nobs) -> Any:
        if test == OURS:
            return hsictest.hsic_series_test(x[:rows], y[:rows], lags=LAGS, n_resamples=resamples, rng=0)
        return dcorrx(x[:rows], y[:rows], 1, 0, resamples)

    call(100)
    print(json.dumps({"seconds": fastest(call, repeats), "megabytes": peak_megabytes()}))


if __name__ == "__main__":
    _main(sys.argv[1], *map(int, sys.argv[2:]))
