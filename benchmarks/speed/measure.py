"""Time one call in a process of its own, so that peak memory is that call's alone."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

RESAMPLES = 999


def data(nobs: int, columns: int) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.random.default_rng(0).normal(size=(2, nobs, columns))
    return x, y


def in_turns(calls: list[Callable[[], Any]], repeats: int) -> list[float]:
    """Time each call turn by turn, so that the machine's noise falls on all alike."""
    return np.min([[fastest(call, 1) for call in calls] for _ in range(repeats)], axis=0).tolist()


def fastest(call: Callable[[], Any], repeats: int) -> float:
    """Noise only ever adds time, so the least of several runs is the steadiest figure."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def ours(test: str, nobs: int, columns: int, repeats: int, threads: int = 2) -> dict[str, float]:
    """Return the seconds, and the process's peak megabytes."""
    return in_own_process(__name__, test, nobs, columns, repeats, threads)


def in_own_process(module: str, *arguments: Any) -> dict[str, float]:
    """Run a module that prints its measurements as JSON."""
    command = [sys.executable, "-m", module, *map(str, arguments)]
    return json.loads(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def peak_megabytes() -> float:
    # getrusage would also count the peak of the process that started this one.
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def energy(nobs: int, columns: int, repeats: int) -> float:
    return in_r(f"""
        x <- matrix(rnorm({nobs * columns}), {nobs}); y <- matrix(rnorm({nobs * columns}), {nobs})
        energy::dcov.test(1:9, 1:9, R = 9)
        cat("", min(replicate({repeats}, system.time(energy::dcov.test(x, y, R = {RESAMPLES}))[[3]])))
    """)[-1]


def in_r(code: str) -> list[float]:
    """Return the numbers on the last line that the code prints."""
    environment = os.environ | {"RETICULATE_PYTHON": sys.executable}
    done = subprocess.run(
        ["Rscript", "-"], input=code, check=True, capture_output=True, text=True, env=environment
    )
    return list(map(float, done.stdout.splitlines()[-1].split()))


def shuffles(nobs: int) -> float:
    indices, rng = np.arange(nobs), np.random.default_rng(0)
    return fastest(lambda: [rng.shuffle(indices) for _ in range(RESAMPLES // 9)], 3) * 9


def new_process(code: str, repeats: int, *, empty_cache: bool = False) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if empty_cache else {})
        return fastest(
            lambda: subprocess.run([sys.executable, "-c", code], check=True, env=environment), repeats
        )


def _main(test: str, nobs: int, columns: int, repeats: int, threads: int) -> None:
    import hsictest

    function, (x, y) = getattr(hsictest, test), data(nobs, columns)

    def call(count: int, rows: int = nobs) -> None:
        function(x[:rows], y[:rows], n_resamples=count, rng=0, n_jobs=threads, progress=False)

    for rows in (300, 3000, 30_000) if columns == 1 else (300, 1500):
        call(RESAMPLES if rows < 30_000 and columns == 1 else 64, min(nobs, rows))
    seconds = fastest(lambda: call(RESAMPLES), repeats)
    print(json.dumps({"seconds": seconds, "megabytes": peak_megabytes()}))


if __name__ == "__main__":
    _main(sys.argv[1], *map(int, sys.argv[2:]))
