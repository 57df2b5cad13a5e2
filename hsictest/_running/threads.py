"""Run jobs on a pool of threads that lives for one call, so that it is safe after a fork."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from hsictest import _validation as check
from hsictest._language import Language, current_language, speaking
from hsictest._running.checkpoint import listening
from hsictest._running.progress import Progress

Result = TypeVar("Result")
#: A job's size in the units of the progress bar, and the job.
Job = tuple[int, Callable[[], Result]]

_POLL_SECONDS = 0.1


def thread_count(n_jobs: int | None) -> int:
    """Read `n_jobs`: None and −1 stand for every core that this process may use, −2 for all but one."""
    cores = _usable_cores()
    if n_jobs is None:
        return cores
    if isinstance(n_jobs, int) and n_jobs < 0:
        return max(1, cores + 1 + n_jobs)
    return check.count("n_jobs", n_jobs)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_order(
    jobs: Iterable[Job[Result]], threads: int, progress: Progress, ahead: int = 2
) -> Generator[Result, None, None]:
    """Yield each job's result in turn. `jobs` is read on the calling thread, `ahead` jobs a thread early.

    Closing the generator, or Ctrl-C, stops the running jobs at their next checkpoint.
    """
    if threads == 1:
        return _on_this_thread(jobs, progress)
    return _on_a_pool(jobs, threads, progress, ahead)


def _on_this_thread(jobs: Iterable[Job[Result]], progress: Progress) -> Generator[Result, None, None]:
    def report(size: int, fraction_done: float) -> None:
        progress.refresh(size * fraction_done)

    for size, job in jobs:
        with listening(partial(report, size)):
            result = job()
        progress.advance(size)
        yield result


def _on_a_pool(
    jobs: Iterable[Job[Result]], threads: int, progress: Progress, ahead: int
) -> Generator[Result, None, None]:
    language = current_language()
    cancelled = threading.Event()
    pending: deque[tuple[_WorkerJob, Future[Result]]] = deque()

    def oldest_result() -> Result:
        oldest, future = pending[0]
        while not wait([future], timeout=_POLL_SECONDS).done:
            progress.refresh(sum(job.size * job.fraction_done for job, _ in pending))
        pending.popleft()
        progress.advance(oldest.size)
        return future.result()

    pool = ThreadPoolExecutor(threads, thread_name_prefix="hsictest")
    try:
        for size, function in jobs:
            job = _WorkerJob(size, language, cancelled)
            pending.append((job, pool.submit(job.run, function)))
            if len(pending) >= ahead * threads:
                yield oldest_result()
        while pending:
            yield oldest_result()
    finally:
        cancelled.set()
        pool.shutdown(cancel_futures=True)


@dataclass
class _WorkerJob:
    """Runs one job on a worker thread, where the calling thread can watch and cancel it.

    Of the caller's context only the language is passed on: its listeners belong to the calling thread.
    """

    size: int
    language: Language
    cancelled: threading.Event
    fraction_done: float = 0.0

    def run(self, function: Callable[[], Result]) -> Result:
        with speaking(self.language), listening(self._at_checkpoint):
            result = function()
        self.fraction_done = 1.0
        return result

    def _at_checkpoint(self, fraction_done: float) -> None:
        if self.cancelled.is_set():
            raise CancelledError
        self.fraction_done = fraction_done
