"""Run jobs on a pool of threads that lives for one call, so that it is safe after a fork."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from typing import TypeVar

from hsictest import _validation as check
from hsictest._running.checkpoint import listening
from hsictest._running.progress import Progress

Result = TypeVar("Result")
#: A job's size in the units of the progress bar, and the job.
Job = tuple[int, Callable[[], Result]]

_POLL_SECONDS = 0.1


def thread_count(n_jobs: int | None) -> int:
    """Read `n_jobs`: None and −1 stand for every core that this process may use, −2 for all but one."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if n_jobs is None:
        return cores
    if isinstance(n_jobs, int) and n_jobs < 0:
        return max(1, cores + 1 + n_jobs)
    return check.count("n_jobs", n_jobs)


def in_order(
    jobs: Iterable[Job[Result]], threads: int, progress: Progress, ahead: int = 2
) -> Generator[Result, None, None]:
    """Yield each job's result in turn. `jobs` is read on the calling thread, `ahead` jobs a thread early.

    Closing the generator, or Ctrl-C, stops the running jobs at their next checkpoint.
    """
    if threads == 1:
        for size, job in jobs:
            with listening(lambda fraction, size=size: progress.refresh(size * fraction)):  # type: ignore[misc]
                result = job()
            progress.advance(size)
            yield result
        return

    cancelled = threading.Event()
    pending: deque[tuple[int, list[float], Future[Result]]] = deque()

    def run(job: Callable[[], Result], done: list[float]) -> Result:
        def listener(fraction: float) -> None:
            if cancelled.is_set():
                raise CancelledError
            done[0] = fraction

        with listening(listener):
            result = job()
        done[0] = 1.0
        return result

    def oldest() -> Result:
        while not wait([pending[0][2]], timeout=_POLL_SECONDS).done:
            progress.refresh(sum(size * done[0] for size, done, _ in pending))
        size, _, future = pending.popleft()
        progress.advance(size)
        return future.result()

    pool = ThreadPoolExecutor(threads, thread_name_prefix="hsictest")
    try:
        for size, job in jobs:
            done = [0.0]
            pending.append((size, done, pool.submit(run, job, done)))
            if len(pending) >= ahead * threads:
                yield oldest()
        while pending:
            yield oldest()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)
