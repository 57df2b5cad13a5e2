"""The calls that are timed on normal data: ours, and their yardsticks.

Keep the imports few: they count towards the peak memory of `ours`.
"""

import numpy as np

import hsictest
from benchmarks.harness.aliases import Array, Row
from benchmarks.harness.timing import fastest, fastest_in_r, in_own_process

RESAMPLES = 999


def data(nobs: int, columns: int) -> tuple[Array, Array]:
    x, y = np.random.default_rng(0).normal(size=(2, nobs, columns))
    return x, y


def ours(test: str, nobs: int, columns: int, *, repeats: int, threads: int = 2) -> Row:
    """Return the seconds, and the peak megabytes of a process that does nothing else."""
    return in_own_process(_seconds, test=test, nobs=nobs, columns=columns, repeats=repeats, threads=threads)


def energy(nobs: int, columns: int, *, repeats: int) -> float:
    setup = f"""
        x <- matrix(rnorm({nobs * columns}), {nobs})
        y <- matrix(rnorm({nobs * columns}), {nobs})
        energy::dcov.test(1:9, 1:9, R = 9)
    """
    return fastest_in_r(setup, f"energy::dcov.test(x, y, R = {RESAMPLES})", repeats)


def shuffles(nobs: int) -> float:
    """Return NumPy's seconds for one shuffle a resample, from timing a ninth of them."""
    indices = np.arange(nobs)
    rng = np.random.default_rng(0)

    def a_ninth() -> None:
        for _ in range(RESAMPLES // 9):
            rng.shuffle(indices)

    return 9 * fastest(a_ninth, 3)


def _seconds(test: str, nobs: int, columns: int, repeats: int, threads: int) -> float:
    function = getattr(hsictest, test)
    x, y = data(nobs, columns)

    def call(rows: int = nobs, resamples: int = RESAMPLES) -> None:
        function(x[:rows], y[:rows], n_resamples=resamples, rng=0, n_jobs=threads, progress=False)

    # Load each engine's compiled code before the clock starts.
    if columns == 1:
        call(rows=300)
        call(rows=3000)
        call(rows=30_000, resamples=64)
    else:
        call(rows=300, resamples=64)
        call(rows=1500, resamples=64)
    return fastest(call, repeats)
