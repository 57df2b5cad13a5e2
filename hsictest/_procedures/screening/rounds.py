"""Run tests in rounds of ever more resamples, until each is finished or may end."""

from collections.abc import Generator
from contextlib import closing, nullcontext
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

from hsictest._inference.settings import Round
from hsictest._procedures.screening import stopping
from hsictest._procedures.screening.testers import ScreenedTest, Task, run_task
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._running.executors import Runner, sharing
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order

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
) -> tuple[dict[Test, ScreenedTest], stopping.Standing]:
    """The tests of a group have one null distribution. The standing has them in the order of the results."""
    settings = workload.settings
    ends = stopping.ends_of_rounds(settings.n_resamples, may_end_early=may_end_early)
    tasks = [Task(group, Round(0, ends[0], reached=(0,) * len(group)), len(group)) for group in groups]
    with nullcontext() if executor is None else sharing(executor, workload) as runner:
        run_round = partial(_run_round, workload, executor=executor, runner=runner, progress=progress)
        results = run_round(tasks)
        counts = [result.count for result in results.values()]
        if len(ends) == 1:
            return results, stopping.after_the_only_round(counts, method, settings.alpha)

        rule = stopping.Rule(counts, method, settings)
        positions = {test: k for k, test in enumerate(results)}
        standing = rule.standing()
        for end in ends[1:]:
            tasks = _going_on(tasks, set(compress(results, standing.goes_on)), results, end)
            if not tasks:
                break
            for test, result in run_round(tasks).items():
                results[test] = result
                rule.update(positions[test], result.count)
            standing = rule.standing()
    return results, standing


def _going_on(
    tasks: list[Task], chosen: set[Test], results: dict[Test, ScreenedTest], end: int
) -> list[Task]:
    """Return the next round of the chosen tests. One that has ended is never taken up again."""
    continued = []
    for task in tasks:
        if tests := [test for test in task.tests if test in chosen]:
            reached = tuple(results[test].count.tally.reached for test in tests)
            continued.append(replace(task, tests=tests, round=Round(task.round.end, end, reached)))
    return continued


def _run_round(
    workload: Workload, tasks: list[Task], *, executor: Any, runner: Runner | None, progress: Progress
) -> dict[Test, ScreenedTest]:
    tasks = sorted(tasks, key=lambda task: task.size, reverse=True)
    progress.expect(sum(task.size for task in tasks))
    results: dict[Test, ScreenedTest] = {}
    with closing(_run_tasks(workload, tasks, executor, runner, progress)) as of_each_task:
        for task, of_task in zip(tasks, of_each_task, strict=True):
            results.update(zip(task.tests, of_task, strict=True))
    return results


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
