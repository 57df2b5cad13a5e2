"""The default test for several pairs of columns that have one null distribution."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsictest._data.sample import Sample
from hsictest._diagnostics.serial import RowSequence
from hsictest._engines.base import REPORTING_ACCURACY, AnyMembers
from hsictest._engines.evaluator import Evaluator
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._inference.tally import Tally
from hsictest._nulls.permutations import Permutations
from hsictest._procedures.column_tests import by_columns
from hsictest._procedures.conditional.core import resample
from hsictest._procedures.default import default_members
from hsictest._procedures.results import cautions_about, effect_of
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._statistics.hsic import HSIC
from hsictest._typing import Array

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
    warnings: list[Warning]
    #: The shape seen, where it had to be found while the adjusted columns were at hand.
    pattern: str | None = None


def run_group(
    workload: Workload, task: tuple[list[Test], int], threads: int = 1, executor: Any = None
) -> list[ScreenedTest]:
    """Test each pair of columns with up to the given number of resamples."""
    tests, budget = task
    sample, settings = workload.sample(tests[0]), workload.settings
    settings = replace(settings, threads=threads, progress=False, executor=executor)
    if sample.layout.needs_regression:
        return [_given_covariates(workload, sample, replace(settings, most_drawn=budget))]
    members, null = default_members(sample), Permutations(sample)
    kernels, needed = members.kernels, null.draws_used(settings.n_resamples)
    if null.count <= settings.n_resamples:
        budget = needed
    else:
        settings = replace(settings, most_drawn=budget, rows_kept=_ROWS_KEPT)
    correction: CorrectionMaker = pooled
    if members.has_columns:
        correction, settings = by_columns(members, settings)
    outcomes = run(
        HSIC(kernels, members.weights, needed), null, correction, _pairings(workload, tests), settings
    )
    statistics = _reported(workload, tests, kernels, np.array([outcome.best for outcome in outcomes]))
    rows, screened = RowSequence(workload.layout), []
    for test, statistic, outcome in zip(tests, statistics.tolist(), outcomes, strict=True):
        own = workload.sample(test)
        shared_rows = rows if own.layout is workload.layout else None
        cautions = cautions_about(own, kernels, outcome, settings.alpha, null.count, shared_rows)
        # The screen warns of too few resamples once, for all tests.
        warnings = [
            each.category(each.message) for each in cautions if each not in outcome.reference.cautions
        ]
        effect, is_final = (
            effect_of(own, kernels, outcome, statistic),
            budget >= needed or outcome.tally.stopped,
        )
        screened.append(ScreenedTest(statistic, effect, outcome.tally, is_final, null.nobs_fixed, warnings))
    return screened


def _given_covariates(workload: Workload, sample: Sample, settings: Settings) -> ScreenedTest:
    problem = workload.adjusted(sample)
    outcome = resample(problem, replace(settings, rows_kept=_ROWS_KEPT))
    statistic = float(outcome.statistics[outcome.best])
    effect = effect_of(problem.sample, problem.members.kernels, outcome, statistic)
    is_final = settings.most_drawn >= settings.n_resamples or outcome.tally.stopped
    warnings = [each.category(each.message) for each in problem.cautions]
    pattern = problem.shape(outcome.best) if outcome.tally.pvalue <= settings.alpha else None
    return ScreenedTest(statistic, effect, outcome.tally, is_final, 0, warnings, pattern)


def _pairings(workload: Workload, tests: list[Test]) -> Iterator[Array]:
    step = max(1, _INDICES_AT_ONCE // workload.layout.nobs)
    for first in range(0, len(tests), step):
        yield np.array([workload.sample(test).pairing for test in tests[first : first + step]])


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
