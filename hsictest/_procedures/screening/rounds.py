"""Run tests in rounds of ever more resamples, until each is finished or has passed the adjustment."""

from collections.abc import Generator
from contextlib import closing, nullcontext
from functools import partial
from typing import Any

import numpy as np

from hsictest._inference import adjustment
from hsictest._inference.tally import ENOUGH_REACHED
from hsictest._procedures.screening.testers import ScreenedTest, Task, run_task
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._running.executors import Runner, sharing
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order

# After this many resamples a p-value is known to be below 0.001, and may be settled if it already rejects.
_FIRST_ROUND = 1000 * ENOUGH_REACHED
# Each round has this many times the resamples of the one before.
_ROUND_GROWTH = 5
# An executor does not tell how many workers it has. A task is large if it would fill one of this many.
_WORKERS_ASSUMED = 8


def run_in_rounds(
    workload: Workload,
    groups: list[list[Test]],
    method: str | None,
    *,
    may_end_early: bool,
    executor: Any,
    progress: Progress,
) -> dict[Test, ScreenedTest]:
    """The tests of a group have one null distribution. Unless they may end early, there is one round."""
    settings = workload.settings
    budget = _FIRST_ROUND if may_end_early else settings.n_resamples
    results: dict[Test, ScreenedTest] = {}
    with nullcontext() if executor is None else sharing(executor, workload) as runner:
        while groups:
            is_last_round = settings.n_resamples <= 2 * budget
            if is_last_round:
                budget = settings.n_resamples
            progress.expect(sum(map(len, groups)))
            tasks = [Task(group, budget) for group in sorted(groups, key=len, reverse=True)]
            with closing(_run_tasks(workload, tasks, executor, runner, progress)) as of_each_task:
                for task, of_task in zip(tasks, of_each_task, strict=True):
                    results.update(zip(task.tests, of_task, strict=True))
            if is_last_round:
                break
            groups = _unsettled(groups, results, method, settings.alpha)
            budget *= _ROUND_GROWTH
    return results


def adjusted_pvalues(
    results: dict[Test, ScreenedTest], method: str | None, alpha: float
) -> dict[Test, float]:
    pvalues = np.array([result.pvalue for result in results.values()])
    return dict(zip(results, adjustment.adjusted(pvalues, method, alpha), strict=True))


def _unsettled(
    groups: list[list[Test]], results: dict[Test, ScreenedTest], method: str | None, alpha: float
) -> list[list[Test]]:
    """Keep the tests that are unfinished and have not yet passed the adjustment."""
    adjusted = adjusted_pvalues(results, method, alpha)
    remaining = []
    for group in groups:
        tests = [test for test in group if not results[test].is_final and adjusted[test] > alpha]
        if tests:
            remaining.append(tests)
    return remaining


def _run_tasks(
    workload: Workload, tasks: list[Task], executor: Any, runner: Runner | None, progress: Progress
) -> Generator[list[ScreenedTest], None, None]:
    """Spread a large task's resamples over all threads or workers, and give the small tasks one each.

    `tasks` must have the largest first, so that the results come in their order.
    """
    threads = workload.settings.threads
    n_tests = sum(task.size for task in tasks)
    n_parts = 2 * threads if runner is None else _WORKERS_ASSUMED
    large = [task for task in tasks if n_parts * task.size > n_tests]
    small = tasks[len(large) :]

    large_jobs = [(task.size, partial(run_task, workload, task, threads, executor)) for task in large]
    yield from in_order(large_jobs, 1, progress)
    if runner is None:
        small_jobs = ((task.size, partial(run_task, workload, task)) for task in small)
        yield from in_order(small_jobs, threads, progress, ahead=50)
    else:
        yield from runner(run_task, [(task.size, task) for task in small], progress)
