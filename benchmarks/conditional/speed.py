"""Time and memory, each job in a process of its own, beside the peers in the same run."""

import json
import sys
from typing import Any, NamedTuple

import numpy as np

import hsictest
from benchmarks.conditional.confounding import CONFOUNDINGS
from benchmarks.conditional.contenders import CONTENDERS, OURS
from benchmarks.speed.measure import fastest, in_own_process, peak_megabytes


class Job(NamedTuple):
    test: str
    nobs: int
    covariates: int
    repeats: int


JOBS = [
    Job(OURS, 2000, 1, 15), Job("KCI", 2000, 1, 2), Job("RCIT", 2000, 1, 9),
    Job(OURS, 10_000, 1, 15), Job(OURS, 100_000, 1, 4), Job("RCIT", 100_000, 1, 2),
    Job(OURS, 2000, 5, 4), Job(OURS, 10_000, 5, 3), Job(OURS, 100_000, 5, 1),
]  # fmt: skip


def measure(job: Job) -> dict[str, float]:
    return in_own_process(__name__, *job)


def _main(test: str, nobs: int, count: int, repeats: int) -> None:
    x, y, z = CONFOUNDINGS["smooth"](nobs, count, np.random.default_rng(0))

    def call(rows: int = nobs) -> Any:
        if test == OURS:
            return hsictest.hsic_conditional_test(x[:rows], y[:rows], given=z[:rows], rng=0, progress=False)
        return CONTENDERS[test](x[:rows], y[:rows], z[:rows], 0)

    call(300)
    print(json.dumps({"seconds": fastest(call, repeats), "megabytes": peak_megabytes()}))


if __name__ == "__main__":
    _main(sys.argv[1], *map(int, sys.argv[2:]))
