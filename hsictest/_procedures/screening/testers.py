"""The two ways in which a screen tests its pairs of columns: by permuting, or after a regression."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsictest._engines.base import REPORTING_ACCURACY, AnyMembers
from hsictest._engines.evaluator import Evaluator
from hsictest._inference.settings import Settings
from hsictest._inference.tally import ENOUGH_REACHED, Tally
from hsictest._kernels.default import default_members
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Resampling
from hsictest._problems.reach import obstacle_to_rejecting
from hsictest._procedures.conditional.problem import regression_problem
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._running.blas import one_blas_thread
from hsictest._statistics.hsic import HSIC
from hsictest._typing import Array
from hsictest._warnings import Caution

# The tests' pairings are handed over in batches of about this many row numbers.
_INDICES_AT_ONCE = 2**20
# The statistics of this many resamples are enough to tell whether a test could have rejected.
_ROWS_KEPT = 1_000


@dataclass(frozen=True)
class Task:
    """Tests that have one null distribution, and the most resamples to give each in this round."""

    tests: list[Test]
    budget: int

    @property
    def size(self) -> int:
        return len(self.tests)


@dataclass(frozen=True)
class ScreenedTest:
    statistic: float
    effect_size: float
    tally: Tally
    #: Whether more resamples could not change the p-value.
    is_final: bool
    nobs_fixed: int
    #: Those about the number of resamples are left out, as the screen gives them once for all tests.
    cautions: list[Caution]
    #: The shape seen, where it had to be found while the adjusted columns were at hand.
    shape: str | None = None

    @property
    def pvalue(self) -> float:
        """For an unfinished test, assume that every further resample would reach the observed value.

        That bounds the final p-value from above, and so is valid whenever and for whatever reason we stop.
        """
        if self.is_final:
            return self.tally.pvalue
        return ENOUGH_REACHED / (self.tally.drawn + ENOUGH_REACHED - self.tally.reached)

    @property
    def warnings(self) -> list[Warning]:
        return [caution.category(caution.message) for caution in self.cautions]


def run_task(workload: Workload, task: Task, threads: int = 1, executor: Any = None) -> list[ScreenedTest]:
    settings = replace(workload.settings, threads=threads, progress=False, executor=executor)
    if workload.needs_regression:
        return [_after_regression(workload, test, task.budget, settings) for test in task.tests]
    return _by_permuting(workload, task.tests, task.budget, settings)


def _by_permuting(
    workload: Workload, tests: list[Test], budget: int, settings: Settings
) -> list[ScreenedTest]:
    """The first test's kernels and resamples serve them all. Only their observed pairings differ."""
    first = workload.dataset(tests[0])
    members = default_members(first)
    kernels = members.kernels
    null = first.design.null(first)
    n_draws = null.draws_used(settings.n_resamples)
    uses_every_arrangement = null.count <= settings.n_resamples
    if uses_every_arrangement:
        budget = n_draws
    else:
        settings = replace(settings, most_drawn=budget, rows_kept=_ROWS_KEPT)
    resampling = Resampling(HSIC(kernels, members.weights, n_draws), null, first.pairing)
    outcomes = by_column_pairs(resampling, members).outcomes(_pairings(workload, tests), settings)
    best_members = np.array([outcome.best for outcome in outcomes])
    precise = _precise_statistics(workload, tests, kernels, best_members)

    results = []
    for test, statistic, outcome in zip(tests, precise.tolist(), outcomes, strict=True):
        dataset = workload.dataset(test)
        design = dataset.design
        statistics = outcome.statistics.copy()
        statistics[outcome.best] = statistic
        obstacle = obstacle_to_rejecting(dataset, kernels, outcome, settings.alpha)
        result = ScreenedTest(
            statistic=statistic,
            effect_size=design.effect_size(dataset, kernels, statistics, outcome.best, outcome.leading),
            tally=outcome.tally,
            is_final=budget >= n_draws or outcome.tally.stopped,
            nobs_fixed=null.nobs_fixed,
            cautions=[caution for caution in (obstacle, *design.cautions(dataset.sides)) if caution],
        )
        results.append(result)
    return results


def _after_regression(workload: Workload, test: Test, budget: int, settings: Settings) -> ScreenedTest:
    settings = replace(settings, most_drawn=budget, rows_kept=_ROWS_KEPT)
    dataset = workload.dataset(test)
    with one_blas_thread():
        problem = regression_problem(dataset, workload.regression_on(dataset.given), settings)
        outcome = problem.inference.outcome(settings)
    question = problem.question
    shape = None
    if outcome.tally.pvalue <= settings.alpha:
        shape = question.changing_link(outcome) or question.tested_data(outcome).shape
    return ScreenedTest(
        statistic=float(outcome.statistics[outcome.best]),
        effect_size=question.effect_size(outcome),
        tally=outcome.tally,
        is_final=budget >= settings.n_resamples or outcome.tally.stopped,
        nobs_fixed=0,
        cautions=list(question.doubts),
        shape=shape,
    )


def _pairings(workload: Workload, tests: list[Test]) -> Iterator[Array]:
    step = max(1, _INDICES_AT_ONCE // workload.design.nobs)
    for first in range(0, len(tests), step):
        yield np.array([workload.dataset(test).pairing for test in tests[first : first + step]])


def _precise_statistics(
    workload: Workload, tests: list[Test], kernels: AnyMembers, best_members: Array
) -> Array:
    """Return each test's statistic at its best member, to more digits than the resamples have."""
    statistics = np.empty(len(tests))
    for member in set(best_members.tolist()):
        is_best = best_members == member
        chosen = [tests[k] for k in np.flatnonzero(is_best)]
        evaluator = Evaluator([kernels[member]], len(chosen), REPORTING_ACCURACY)
        batches = [evaluator(pairings)[:, 0] for pairings in _pairings(workload, chosen)]
        statistics[is_best] = np.concatenate(batches)
    return statistics
