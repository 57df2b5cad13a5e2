"""The calls that are timed on normal data: ours, and their yardsticks.

Keep the imports few: they count towards the peak memory of `ours`.
"""

import time
from dataclasses import replace

import numpy as np

import hsictest
from benchmarks.harness.aliases import Array, Row
from benchmarks.harness.timing import fastest, fastest_in_r, in_own_process
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._problems.solve import solve
from hsictest._procedures.permutation import default_problem

RESAMPLES = 999


def data(nobs: int, columns: int) -> tuple[Array, Array]:
    x, y = np.random.default_rng(0).normal(size=(2, nobs, columns))
    return x, y


def ours(
    test: str, nobs: int, columns: int, *, repeats: int, threads: int = 2, with_words: bool = False
) -> Row:
    """Return the seconds, and the peak megabytes of a process that does nothing else."""
    return in_own_process(
        _seconds,
        test=test,
        nobs=nobs,
        columns=columns,
        repeats=repeats,
        threads=threads,
        with_words=with_words,
    )


def energy(nobs: int, columns: int, *, repeats: int) -> float:
    setup = f"""
        x <- matrix(rnorm({nobs * columns}), {nobs})
        y <- matrix(rnorm({nobs * columns}), {nobs})
        energy::dcov.test(1:9, 1:9, R = 9)
    """
    return fastest_in_r(setup, f"energy::dcov.test(x, y, R = {RESAMPLES})", repeats)


def dcor_loop(nobs: int, *, resamples: int) -> float:
    """Return the seconds for dcor's n log n distance covariance on each permutation, scaled up from a few."""
    import dcor

    x, y = (side[:, 0] for side in data(nobs, 1))
    rng = np.random.default_rng(0)

    def loop(count: int = resamples) -> None:
        for _ in range(count):
            dcor.u_distance_covariance_sqr(x, rng.permutation(y), method="mergesort")

    loop(1)
    return fastest(loop, 3) * (1 + RESAMPLES) / resamples


def permuted_rows(nobs: int, columns: int, *, resamples: int) -> float:
    """Return the seconds for the default test without blocks, with its resamples scaled up from a few."""
    settings = Settings(RESAMPLES, threads=2)
    few = replace(settings, n_resamples=resamples)
    solve(default_problem(read_dataset(None, *data(1_500, columns)), settings), few)
    start = time.perf_counter()
    problem = default_problem(read_dataset(None, *data(nobs, columns)), settings)
    set_up = time.perf_counter() - start
    # The observed draw, on one thread, takes as long as two resamples.
    return set_up + fastest(lambda: solve(problem, few), 1) * RESAMPLES / (resamples + 2)


def spearman(nobs: int, *, repeats: int) -> float:
    from scipy.stats import spearmanr

    x, y = (side[:, 0] for side in data(nobs, 1))
    return fastest(lambda: spearmanr(x, y), repeats)


def _seconds(test: str, nobs: int, columns: int, repeats: int, threads: int, with_words: bool) -> float:
    function = getattr(hsictest, test)
    x, y = data(nobs, columns)
    if with_words:
        # Only a dependence has a shape to look for.
        y += 0.1 * x

    def call(rows: int = nobs, resamples: int = RESAMPLES) -> None:
        result = function(x[:rows], y[:rows], n_resamples=resamples, rng=0, n_jobs=threads, progress=False)
        if with_words:
            result.summary()

    # Load each engine's compiled code before the clock starts.
    if columns == 1:
        call(rows=300)
        call(rows=3000)
        call(rows=30_000, resamples=64)
    else:
        call(rows=300, resamples=64)
        call(rows=1500, resamples=64)
        call(rows=3000, resamples=64)
    return fastest(call, repeats)
