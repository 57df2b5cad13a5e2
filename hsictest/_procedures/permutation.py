"""A test of one sample whose draws rearrange y's rows: the single, aggregated and default tests."""

import itertools
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hsictest._data.sample import Sample, make_sample
from hsictest._engines.evaluator import precise_statistics
from hsictest._engines.summaries.centring import SMALL
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.features import FeatureKernel
from hsictest._kernels.members import Members
from hsictest._limits import MAX_COLUMN_PAIRS, check_table_size
from hsictest._nulls.base import Null
from hsictest._nulls.permutations import Permutations
from hsictest._procedures.column_tests import by_columns, split_off_columns
from hsictest._procedures.default import default_members
from hsictest._procedures.results import build_result, cautions_about
from hsictest._report.columns import ColumnTests
from hsictest._report.result import TestResult
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._statistics.hsic import HSIC, measure_kernels
from hsictest._warnings import collect_warnings, warn


def permutation_test(
    sample: Sample, members: Members, null: Null, settings: Settings, method: str,
    correction: CorrectionMaker = pooled, n_correction: int = 0,
) -> TestResult:  # fmt: skip
    if members.has_columns:
        correction, settings = by_columns(members, settings)
    kept = (
        np.count_nonzero(members.column_pairs[:, 0] < 0) * 2 if members.has_columns else len(members.weights)
    )
    check_table_size(settings.n_resamples + n_correction, int(kept))
    kernels, pairing = members.kernels, sample.pairing
    # Features give the same digits to the report as to the resamples.
    exact = [k for k, (x, _) in enumerate(kernels) if not isinstance(x, FeatureKernel)]
    with showing(settings.progress) as progress:
        measure_kernels(kernels, settings.threads, progress)
        # The resamples need few digits, and the report many. A second core can overlap the two set-ups.
        set_up: list[Callable[[], Any]] = [
            partial(precise_statistics, [kernels[k] for k in exact], pairing) if exact else list,
            partial(HSIC, kernels, members.weights, null.draws_used(settings.n_resamples)),
        ]
        threads = settings.threads if sample.nobs > SMALL else 1
        precise, statistic = in_order([(0, job) for job in set_up], threads, progress)
    if not statistic.evaluator.accurate:
        warn(
            "An extreme outlier has set the bandwidth, and the other rows differ by little more than "
            "rounding error. The p-value is valid but may miss dependence. "
            'Use transform="rank" or bandwidth="median".'
        )
    [outcome] = run(statistic, null, correction, [pairing[None]], settings)
    cautions = cautions_about(sample, kernels, outcome, settings.alpha, null.count)
    reported, columns = outcome.statistics.copy(), None
    reported[exact] = precise
    with showing(settings.progress):
        if members.has_columns:
            members, shown, columns = split_off_columns(sample, members, outcome)
            outcome, reported = outcome.narrowed(shown), reported[shown]
        return build_result(sample, members, outcome, reported, cautions, method, settings, columns)


def column_tests(sample: Sample, settings: Settings) -> ColumnTests:
    n_pairs = len(sample.x.varying_positions) * len(sample.y.varying_positions)
    if n_pairs > MAX_COLUMN_PAIRS:
        raise ValueError(
            f"That is {n_pairs:,} pairs of columns, and column_frame() is limited to {MAX_COLUMN_PAIRS:,}. "
            "Use hsic_screen on the columns of interest."
        )
    if sample.x.is_matrix or sample.y.is_matrix:
        return _each_against_the_matrix(sample, settings)
    with collect_warnings():
        result = permutation_test(sample, default_members(sample), Permutations(sample), settings, "")
    assert isinstance(result._columns, ColumnTests)
    return result._columns


def _each_against_the_matrix(sample: Sample, settings: Settings) -> ColumnTests:
    pairs, results = list(itertools.product(sample.x.varying_positions, sample.y.varying_positions)), []
    with collect_warnings():
        for i, j in pairs:
            own = make_sample([sample.x.columns[i]], [sample.y.columns[j]], sample.layout)
            results.append(permutation_test(own, default_members(own), Permutations(own), settings, ""))
    effects, pvalues = np.array([(result.effect_size, result.pvalue) for result in results]).T
    x, y = np.array(pairs).T
    return ColumnTests(x, y, effects, pvalues, None, 1 / (1 + settings.n_resamples))
