"""From what `run` found to the `TestResult` that the user gets."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import compress

import numpy as np

from hsictest._data.sample import Sample, make_sample
from hsictest._diagnostics.alignment import skipped_visits
from hsictest._diagnostics.reach import mostly_fixed, why_out_of_reach
from hsictest._diagnostics.serial import RowSequence, serial_dependence
from hsictest._engines.base import AnyMembers
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._nulls.base import MANY
from hsictest._report.columns import ColumnTests
from hsictest._report.description import TestedData
from hsictest._report.patterns import pattern
from hsictest._report.result import PairRow, TestResult
from hsictest._report.scales import Scale
from hsictest._statistics.effect_size import effect_size, effects_within_groups
from hsictest._typing import Array
from hsictest._warnings import Caution, ConstantInputWarning, warn


def cautions_about(
    sample: Sample, kernels: AnyMembers, outcome: Outcome, alpha: float, arrangements: int = MANY,
    rows: RowSequence | None = None,
) -> list[Caution]:  # fmt: skip
    floor, of_run, obstacle = outcome.reference.smallest_pvalue, outcome.reference.cautions, None
    if min(floor, outcome.pvalue) > alpha and not any(caution.is_inconclusive for caution in of_run):
        obstacle = why_out_of_reach(sample, kernels, arrangements, floor, alpha)
    obstacle = mostly_fixed(sample.layout, outcome.reference.nobs_fixed, obstacle)
    found = obstacle, *of_run, serial_dependence(sample, rows), skipped_visits(sample)
    return [caution for caution in found if caution is not None]


def effect_of(sample: Sample, kernels: AnyMembers, outcome: Outcome, statistic: float) -> float:
    """`statistic` is that of the best member."""
    if sample.layout.is_grouped:
        return float(effects_within_groups(sample, list(compress(kernels, outcome.leading))).max())
    return effect_size(statistic, *kernels[outcome.best])


def build_result(
    sample: Sample, members: Members, outcome: Outcome, reported: Array, cautions: Sequence[Caution],
    method: str, settings: Settings, columns: ColumnTests | None = None, data: TestedData | None = None,
    *, effect: float | None = None,
) -> TestResult:  # fmt: skip
    """For a test of two sides. `reported` holds the statistics to more digits than the outcome's."""
    if sample.x.is_constant or sample.y.is_constant:
        cautions = [*cautions, Caution(ConstantInputWarning, "", "one side is constant")]
    if effect is None:
        effect = effect_of(sample, members.kernels, outcome, reported[outcome.best])
    patterns = [pattern(x, y, sample) for x, y in zip(members.x, members.y, strict=True)]
    result = bare_result(sample, members, outcome, reported, cautions, method, settings, patterns, effect)
    later = partial(_test_columns, settings=replace(settings, executor=None))
    return replace(result, _data=data or result._data, _columns=columns or later)


def bare_result(
    sample: Sample, members: Members, outcome: Outcome, reported: Array, cautions: Sequence[Caution],
    method: str, settings: Settings, patterns: Sequence[str], effect: float,
) -> TestResult:  # fmt: skip
    """Give the warnings, and fill in what the results of all tests have."""
    for caution in (caution for caution in cautions if caution.message):
        warn(caution.message, caution.category)
    units, reference = members.units, outcome.reference
    with np.errstate(over="ignore", invalid="ignore"):
        statistics, critical_values = reported * units, reference.critical_values * units
        null = reference.distribution.view() if (units == 1).all() else reference.distribution * units
    null.flags.writeable = False
    numbers = np.column_stack(
        [members.weights, statistics, outcome.own_pvalues, reference.levels, critical_values]
    )
    rows = tuple(
        PairRow(x.bandwidth, y.bandwidth, *row, words)  # type: ignore[call-arg]
        for x, y, row, words in zip(members.x, members.y, numbers.tolist(), patterns, strict=True)
    )
    best = rows[outcome.best]
    return TestResult(
        statistic=best.statistic,
        pvalue=float(outcome.pvalue),
        alpha=settings.alpha,
        effect_size=effect,
        bandwidth=(best.bandwidth_x, best.bandwidth_y),
        nobs=sample.nobs,
        nobs_dropped=sample.nobs_dropped,
        nobs_fixed=reference.nobs_fixed,
        x_names=sample.x.names,
        y_names=sample.y.names,
        method=method,
        n_resamples=len(null),
        seed=settings.seed,
        null_distribution=null,
        _outcome=replace(outcome, reference=replace(reference, distribution=null)),
        _pairs=rows,
        _scales=tuple(zip(map(Scale.of, members.x), map(Scale.of, members.y), strict=True)),
        _cautions=tuple(cautions),
        _data=TestedData(sample.x.columns, sample.y.columns, sample.layout),
    )


def _test_columns(data: TestedData, settings: Settings) -> ColumnTests:
    """For a test that did not look at single columns, do so now, as the default test does."""
    from hsictest._procedures.permutation import column_tests

    return column_tests(make_sample(data.x_columns, data.y_columns, data.layout), settings)
