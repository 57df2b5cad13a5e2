"""The two ways in which a screen tests its pairs of columns: by permuting, or after a regression."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsictest._engines.base import REPORTING_ACCURACY, AnyMembers
from hsictest._engines.evaluator import Evaluator
from hsictest._inference.settings import Settings
from hsictest._inference.tally import Tally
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

_INDICES_AT_ONCE = 2**20
# Enough to tell whether a test could have rejected.
_ROWS_KEPT = 1_000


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
    def warnings(self) -> list[Warning]:
        return [caution.category(caution.message) for caution in self.cautions]


def run_group(
    workload: Workload, task: tuple[list[Test], int], threads: int = 1, executor: Any = None
) -> list[ScreenedTest]:
    """Run tests that have one null distribution, each with up to the given number of resamples."""
    tests, budget = task
    settings = replace(workload.settings, threads=threads, progress=False, executor=executor)
    if workload.needs_regression:
        return [_after_regression(workload, test, budget, settings) for test in tests]
    return _permuted(workload, tests, budget, settings)


def _permuted(workload: Workload, tests: list[Test], budget: int, settings: Settings) -> list[ScreenedTest]:
    first = workload.dataset(tests[0])
    members = default_members(first)
    kernels = members.kernels
    null = first.design.null(first)
    needed = null.draws_used(settings.n_resamples)
    if null.count <= settings.n_resamples:
        budget = needed
    else:
        settings = replace(settings, most_drawn=budget, rows_kept=_ROWS_KEPT)
    resampling = by_column_pairs(
        Resampling(HSIC(kernels, members.weights, needed), null, first.pairing), members
    )
    outcomes = resampling.outcomes(_pairings(workload, tests), settings)
    reported = _reported(workload, tests, kernels, np.array([outcome.best for outcome in outcomes]))

    screened = []
    for test, statistic, outcome in zip(tests, reported.tolist(), outcomes, strict=True):
        dataset = workload.dataset(test)
        statistics = outcome.statistics.copy()
        statistics[outcome.best] = statistic
        obstacle = obstacle_to_rejecting(dataset, kernels, outcome, settings.alpha)
        screened.append(
            ScreenedTest(
                statistic,
                dataset.design.effect_size(dataset, kernels, statistics, outcome.best, outcome.leading),
                outcome.tally,
                is_final=budget >= needed or outcome.tally.stopped,
                nobs_fixed=null.nobs_fixed,
                cautions=list(filter(None, [obstacle, *dataset.design.cautions(dataset.sides)])),
            )
        )
    return screened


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
        float(outcome.statistics[outcome.best]),
        question.effect_size(outcome),
        outcome.tally,
        is_final=budget >= settings.n_resamples or outcome.tally.stopped,
        nobs_fixed=0,
        cautions=list(question.doubts),
        shape=shape,
    )


def _pairings(workload: Workload, tests: list[Test]) -> Iterator[Array]:
    step = max(1, _INDICES_AT_ONCE // workload.design.nobs)
    for first in range(0, len(tests), step):
        yield np.array([workload.dataset(test).pairing for test in tests[first : first + step]])


def _reported(workload: Workload, tests: list[Test], kernels: AnyMembers, best: Array) -> Array:
    """Return each test's statistic at its best member, to more digits than the resamples have."""
    statistics = np.empty(len(tests))
    for member in set(best.tolist()):
        chosen = [test for test, own in zip(tests, best, strict=True) if own == member]
        precise = Evaluator([kernels[member]], len(chosen), REPORTING_ACCURACY)
        statistics[best == member] = np.concatenate(
            [precise(part)[:, 0] for part in _pairings(workload, chosen)]
        )
    return statistics
