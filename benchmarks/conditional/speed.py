"""Time and memory, each job in a process of its own, beside the peers in the same run."""

from functools import partial

import numpy as np

import hsictest
from benchmarks.conditional.confounding import CONFOUNDINGS
from benchmarks.conditional.contenders import CONTENDERS
from benchmarks.harness.suite import OURS, Points, point
from benchmarks.harness.timing import fastest, in_own_process

_WARM_UP_ROWS = 300
JOBS = [
    point(test=OURS, nobs=2000, covariates=1, repeats=15),
    point(test="KCI", nobs=2000, covariates=1, repeats=2),
    point(test="RCIT", nobs=2000, covariates=1, repeats=9),
    point(test=OURS, nobs=10_000, covariates=1, repeats=15),
    point(test=OURS, nobs=100_000, covariates=1, repeats=4),
    point(test="RCIT", nobs=100_000, covariates=1, repeats=2),
    point(test=OURS, nobs=2000, covariates=5, repeats=4),
    point(test=OURS, nobs=10_000, covariates=5, repeats=3),
    point(test=OURS, nobs=100_000, covariates=5, repeats=1),
]


def seconds(test: str, nobs: int, covariates: int, repeats: int) -> float:
    x, y, z = CONFOUNDINGS["smooth"](nobs, covariates, np.random.default_rng(0))

    def call(rows: int = nobs) -> None:
        if test == OURS:
            hsictest.hsic_conditional_test(x[:rows], y[:rows], given=z[:rows], rng=0, progress=False)
        else:
            CONTENDERS[test](x[:rows], y[:rows], z[:rows], rng=0)

    call(_WARM_UP_ROWS)
    return fastest(call, repeats)


PART = Points(partial(in_own_process, seconds), JOBS)
