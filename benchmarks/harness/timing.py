"""Seconds and peak memory: in this process, in a process of its own, or in R."""

import importlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness.aliases import Row


def fastest(call: Callable[[], Any], repeats: int) -> float:
    """Noise only ever adds time, so the least of several runs is the steadiest figure."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(calls: Sequence[Callable[[], Any]], repeats: int) -> list[float]:
    """Time each call turn by turn, so that the machine's noise falls on all alike."""
    turns = []
    for _ in range(repeats):
        turns.append([fastest(call, 1) for call in calls])
    return np.min(turns, axis=0).tolist()


def in_own_process(timer: Callable[..., float], **arguments: Any) -> Row:
    """Return the seconds that ``timer(**arguments)`` reports in a process of its own, and its peak memory.

    That process imports the timer's module, so all that the module imports counts towards the peak.
    """
    command = [sys.executable, "-m", __name__, timer.__module__, timer.__name__, json.dumps(arguments)]
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return json.loads(done.stdout)


def in_new_interpreter(code: str, repeats: int, *, empty_cache: bool = False) -> float:
    """Return the seconds that Python takes to start, run the code and exit."""
    command = [sys.executable, "-c", code]
    environment = dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        if empty_cache:
            environment["NUMBA_CACHE_DIR"] = folder
        return fastest(lambda: subprocess.run(command, check=True, env=environment), repeats)


def in_r(code: str) -> list[float]:
    """Return the numbers on the last line that the code prints."""
    environment = os.environ | {"RETICULATE_PYTHON": sys.executable}
    command = ["Rscript", "-"]
    done = subprocess.run(command, input=code, check=True, capture_output=True, text=True, env=environment)
    last_line = done.stdout.splitlines()[-1]
    return [float(word) for word in last_line.split()]


def fastest_in_r(setup: str, call: str, repeats: int) -> float:
    printed = in_r(f"""
        {setup}
        cat("", min(replicate({repeats}, system.time({call})[["elapsed"]])))
    """)
    return printed[-1]


def _peak_megabytes() -> float:
    # getrusage would also count the peak of the process that started this one.
    status = Path("/proc/self/status").read_text()
    kilobytes = status.split("VmHWM:")[1].split()[0]
    return int(kilobytes) / 1024


def _report(module: str, name: str, arguments: str) -> None:
    """The other end of `in_own_process`."""
    timer = getattr(importlib.import_module(module), name)
    seconds = timer(**json.loads(arguments))
    print(json.dumps({"seconds": seconds, "megabytes": _peak_megabytes()}))


if __name__ == "__main__":
    _report(*sys.argv[1:])
