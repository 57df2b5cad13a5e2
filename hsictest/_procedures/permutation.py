"""A test of one sample whose draws rearrange y's rows: the single, aggregated, default and residual tests."""

from collections.abc import Callable
from functools import partial
from typing import Any

from hsictest._data.sample import Sample
from hsictest._engines.evaluator import precise_statistics
from hsictest._engines.summaries.centring import SMALL
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._limits import check_table_size
from hsictest._nulls.base import Null
from hsictest._procedures.results import build_result, cautions_about
from hsictest._report.result import TestResult
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._statistics.hsic import HSIC, measure_kernels
from hsictest._warnings import warn


def permutation_test(
    sample: Sample, members: Members, null: Null, settings: Settings, method: str,
    correction: CorrectionMaker = pooled, n_correction: int = 0,
) -> TestResult:  # fmt: skip
    check_table_size(settings.n_resamples + n_correction, len(members.weights))
    kernels, pairing = members.kernels, sample.pairing
    with showing(settings.progress) as progress:
        measure_kernels(kernels, settings.threads, progress)
        # The resamples need few digits, and the report many. A second core can overlap the two set-ups.
        set_up: list[Callable[[], Any]] = [
            partial(precise_statistics, kernels, pairing),
            partial(HSIC, kernels, members.weights, null.draws_used(settings.n_resamples)),
        ]
        threads = settings.threads if sample.nobs > SMALL else 1
        reported, statistic = in_order([(0, job) for job in set_up], threads, progress)
    if not statistic.evaluator.accurate:
        warn(
            "An extreme outlier has set the bandwidth, and the other rows differ by little more than "
            "rounding error. The p-value is valid but may miss dependence. "
            'Use transform="rank" or bandwidth="median".'
        )
    [outcome] = run(statistic, null, correction, [pairing[None]], settings)
    cautions = cautions_about(sample, kernels, outcome, settings.alpha, null.count)
    with showing(settings.progress):
        return build_result(sample, members, outcome, reported, cautions, method, settings)
