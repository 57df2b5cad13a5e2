"""How a screen tests its pairs of columns: after a regression, or by permuting rows, blocks or counts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from operator import attrgetter
from typing import Any

import numpy as np

from hsictest._designs.dataset import Dataset
from hsictest._engines.base import REPORTING_ACCURACY, AnyMembers
from hsictest._engines.evaluator import Evaluator
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Round, Settings
from hsictest._kernels.default import default_members
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.reach import obstacle_to_rejecting
from hsictest._problems.reversal import reversal_within_groups
from hsictest._problems.two_sides import TwoSides
from hsictest._procedures.blocks import block_problem
from hsictest._procedures.conditional.problem import regression_problem
from hsictest._procedures.counts import FewValues
from hsictest._procedures.screening.stopping import Count
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._procedures.weighted import weighted_problem
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._statistics.wide import permutation_statistic
from hsictest._typing import Array
from hsictest._warnings import Caution

# The tests' pairings are handed over in batches of about this many row numbers.
_INDICES_AT_ONCE = 2**18
# The statistics of this many resamples are enough to tell whether a test could have rejected.
_ROWS_KEPT = 1_000
# Blocks serve one test at a time, so tests that could share permuted rows need more rows to gain: up to
# this many times as many.
_MOST_GAINED_BY_SHARING = 10


@dataclass(frozen=True)
class Task:
    """Tests that have one null distribution, and the resamples to give them now."""

    tests: list[Test]
    round: Round
    #: How many there were in the first round. That chooses the null, which must not change with the results.
    n_sharing: int

    @property
    def size(self) -> int:
        return len(self.tests)


@dataclass(frozen=True)
class ScreenedTest:
    statistic: float
    effect_size: float
    count: Count
    nobs_fixed: int
    #: Those about the number of resamples are left out, as the screen gives them once for all tests.
    cautions: list[Caution]
    #: The shape seen, where it had to be found while the adjusted columns, or a direction, were at hand.
    shape: str | None = None

    @property
    def warnings(self) -> list[Warning]:
        return [caution.category(caution.message) for caution in self.cautions]


def run_task(workload: Workload, task: Task, threads: int = 1, executor: Any = None) -> list[ScreenedTest]:
    settings = replace(
        workload.settings,
        threads=threads,
        progress=False,
        executor=executor,
        round=task.round,
        rows_kept=_ROWS_KEPT,
    )
    if workload.needs_regression:
        return [_after_regression(workload, *each) for each in _one_by_one(task, settings)]
    return _Permuting(workload, task, settings).results()


def _one_by_one(task: Task, settings: Settings) -> Iterator[tuple[Test, Settings]]:
    for position, test in enumerate(task.tests):
        yield test, replace(settings, round=task.round.of_one(position))


class _Permuting:
    """The first test's kernels and resamples serve them all. Only their observed draws differ."""

    def __init__(self, workload: Workload, task: Task, settings: Settings) -> None:
        self.task = task
        self.tests = task.tests
        self.settings = settings
        # Where rows are dropped, each call sorts both sides again.
        self.dataset = lru_cache(maxsize=1)(workload.dataset)
        self.first = self.dataset(task.tests[0])

    def results(self) -> list[ScreenedTest]:
        # Tests with weights share no null, so they come one to a task.
        if problem := weighted_problem(self.first, self.settings):
            return [_solved(problem, self.settings)]
        if few_values := FewValues.of(self.first):
            return self._on_tables(few_values)
        return list(self._on_blocks()) or self._on_rows()

    def _on_tables(self, few_values: FewValues) -> list[ScreenedTest]:
        members, resampling = few_values.members_and_resampling(self.first)
        outcomes = resampling.outcomes(self._observed(self.tests, few_values.table), self.settings)
        return [
            _screened(TwoSides(self.dataset(test), members), outcome, self.settings)
            for test, outcome in zip(self.tests, outcomes, strict=True)
        ]

    def _on_blocks(self) -> Iterator[ScreenedTest]:
        """Yield nothing where blocks do not serve, which is the same for all tests with one null."""
        for test, settings in _one_by_one(self.task, self.settings):
            dataset = self.dataset(test)
            problem = block_problem(dataset, settings, min(self.task.n_sharing, _MOST_GAINED_BY_SHARING))
            if problem is None:
                return
            yield _solved(problem, settings)

    def _on_rows(self) -> list[ScreenedTest]:
        settings = self.settings
        members = default_members(self.first)
        null = self.first.design.null(self.first)
        if null.count <= settings.n_resamples:
            # Every arrangement is used, and at once.
            settings = replace(settings, rows_kept=settings.n_resamples)
        statistic = permutation_statistic(members, null.draws_used(settings.n_resamples))
        resampling = by_column_pairs(Resampling(statistic, null, self.first.pairing), members)
        outcomes = resampling.outcomes(self._observed(self.tests, _PAIRING), settings)
        self._make_precise(outcomes, members.kernels)
        return [
            _screened(TwoSides(self.dataset(test), members), outcome, settings)
            for test, outcome in zip(self.tests, outcomes, strict=True)
        ]

    def _observed(self, tests: list[Test], draw_of: Callable[[Dataset], Array]) -> Iterator[Array]:
        step = max(1, _INDICES_AT_ONCE // self.first.nobs)
        for first in range(0, len(tests), step):
            yield np.array([draw_of(self.dataset(test)) for test in tests[first : first + step]])

    def _make_precise(self, outcomes: list[Outcome], kernels: AnyMembers) -> None:
        """Give each test's statistic at its best member more digits than the resamples have."""
        best_members = np.array([outcome.best for outcome in outcomes])
        for member in np.unique(best_members).tolist():
            positions = np.flatnonzero(best_members == member)
            evaluator = Evaluator([kernels[member]], len(positions), REPORTING_ACCURACY)
            pairings = self._observed([self.tests[k] for k in positions], _PAIRING)
            jobs = ((0, partial(evaluator, batch)) for batch in pairings)
            with showing(show=False) as progress:
                precise = np.concatenate(list(in_order(jobs, self.settings.threads, progress)))
            for k, statistic in zip(positions, precise[:, 0], strict=True):
                outcomes[k].statistics[member] = statistic


_PAIRING = attrgetter("pairing")


def _solved(problem: Problem[TwoSides], settings: Settings) -> ScreenedTest:
    return _screened(problem.question, problem.inference.outcome(settings), settings)


def _screened(question: TwoSides, outcome: Outcome, settings: Settings) -> ScreenedTest:
    dataset = question.sample
    design = dataset.design
    kernels = question.members.kernels
    direction = question.direction(outcome) if outcome.tally.pvalue <= settings.alpha else None
    obstacle = obstacle_to_rejecting(dataset, kernels, outcome, settings.alpha)
    reversal = reversal_within_groups(dataset, outcome, settings.alpha)
    return ScreenedTest(
        statistic=float(outcome.statistics[outcome.best]),
        effect_size=design.effect_size(dataset, kernels, outcome.statistics, outcome.best, outcome.leading),
        count=_count(outcome, settings),
        nobs_fixed=outcome.reference.nobs_fixed,
        cautions=[caution for caution in (obstacle, reversal, *design.cautions(dataset.sides)) if caution],
        shape=None if direction is None else direction.shape,
    )


def _after_regression(workload: Workload, test: Test, settings: Settings) -> ScreenedTest:
    dataset = workload.dataset(test)
    with one_blas_thread():
        problem = regression_problem(dataset, workload.regression_for(dataset), settings)
        outcome = problem.inference.outcome(settings)
    question = problem.question
    shape = None
    if outcome.tally.pvalue <= settings.alpha:
        shape = question.changing_link(outcome) or question.tested_data(outcome).shape
    return ScreenedTest(
        statistic=float(outcome.statistics[outcome.best]),
        effect_size=question.effect_size(outcome),
        count=_count(outcome, settings),
        nobs_fixed=0,
        cautions=list(question.doubts),
        shape=shape,
    )


def _count(outcome: Outcome, settings: Settings) -> Count:
    tally = outcome.tally
    is_final = tally.stopped or tally.drawn >= min(settings.n_resamples, outcome.reference.n_arrangements - 1)
    return Count(tally, is_final, outcome.forecast)
