"""Time and memory for lags 0 to 4, each job in a process of its own, beside DcorrX in the same run."""

from functools import partial

import numpy as np

import hsictest
from benchmarks.harness.suite import OURS, Points, point
from benchmarks.harness.timing import fastest, in_own_process
from benchmarks.series.contenders import LAGS, dcorrx
from benchmarks.series.processes import autoregression

_WARM_UP_ROWS = 100
JOBS = [
    point(test=OURS, nobs=1000, resamples=99, repeats=15),
    point(test="DcorrX", nobs=1000, resamples=99, repeats=1),
    point(test=OURS, nobs=1000, resamples=999, repeats=15),
    point(test=OURS, nobs=10_000, resamples=999, repeats=9),
    point(test=OURS, nobs=100_000, resamples=999, repeats=3),
]


def seconds(test: str, nobs: int, resamples: int, repeats: int) -> float:
    x = autoregression(nobs, np.random.default_rng(0), memory=0.9)
    y = autoregression(nobs, np.random.default_rng(1), memory=0.9)

    def call(rows: int = nobs) -> None:
        if test == OURS:
            hsictest.hsic_series_test(x[:rows], y[:rows], lags=LAGS, n_resamples=resamples, rng=0)
        else:
            dcorrx(x[:rows], y[:rows], period=1, rng=0, resamples=resamples)

    call(_WARM_UP_ROWS)
    return fastest(call, repeats)


PART = Points(partial(in_own_process, seconds), JOBS)
