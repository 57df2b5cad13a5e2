"""From what a procedure worked out to the `TestResult` that the user gets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np

from hsictest._data.sample import Sample
from hsictest._diagnostics.alignment import skipped_visits
from hsictest._diagnostics.reach import nothing_within_reach, too_few_outcomes
from hsictest._diagnostics.serial import serial_dependence
from hsictest._engines.centring import UNDERFLOW
from hsictest._engines.passes import row_sums
from hsictest._kernels.pairs import KernelPairs
from hsictest._procedures.effect_size import effect_size, largest_effect_within_groups
from hsictest._report.details import Details, PairRow
from hsictest._report.patterns import pattern
from hsictest._report.result import TestResult
from hsictest._typing import Array
from hsictest._warnings import Caution, ConstantInputWarning, warn


@dataclass(frozen=True)
class Outcome:
    """The arrays have one entry, or one column, for each pair."""

    statistics: Array
    best: int
    pvalue: float
    smallest_pvalue: float
    own_pvalues: Array
    levels: Array
    critical_values: Array
    null: Array
    null_kind: str
    n_correction: int = 0
    stopped_early: bool = False
    nobs_fixed: int = 0
    #: Marks the pairs that are as significant as the best; needed for grouped rows.
    leading: Array | None = None
    cautions: Sequence[Caution | None] = ()


def build_result(
    sample: Sample, pairs: KernelPairs, outcome: Outcome, method: str, alpha: float, seed: int
) -> TestResult:
    units, best = pairs.units, outcome.best
    found = *outcome.cautions, serial_dependence(sample), skipped_visits(sample)
    cautions = [caution for caution in found if caution is not None]
    for caution in cautions:
        warn(caution.message, caution.category)
    if sample.x.is_constant or sample.y.is_constant:
        cautions.append(Caution(ConstantInputWarning, "", "one side is constant"))
    with np.errstate(over="ignore", invalid="ignore"):
        statistics, critical_values = outcome.statistics * units, outcome.critical_values * units
        null = outcome.null.view() if (units == 1).all() else outcome.null * units
    null.flags.writeable = False
    numbers = np.column_stack(
        [pairs.weights, statistics, outcome.own_pvalues, outcome.levels, critical_values]
    )
    rows = tuple(
        PairRow(
            x.bandwidth, y.bandwidth, weight, statistic, own, level, critical, pattern(x.multiple, y.multiple)
        )
        for x, y, (weight, statistic, own, level, critical) in zip(
            pairs.x, pairs.y, numbers.tolist(), strict=True
        )
    )
    details = Details(
        pairs=rows,
        best=best,
        null_kind=outcome.null_kind,
        n_correction=outcome.n_correction,
        smallest_pvalue=outcome.smallest_pvalue,
        stopped_early=outcome.stopped_early,
        layout=sample.layout,
        cautions=tuple(cautions),
        x_columns=sample.x.columns,
        y_columns=sample.y.columns,
    )
    return TestResult(
        statistic=rows[best].statistic,
        pvalue=float(outcome.pvalue),
        alpha=alpha,
        effect_size=_effect_size(sample, pairs, outcome),
        bandwidth=(rows[best].bandwidth_x, rows[best].bandwidth_y),
        nobs=sample.nobs,
        nobs_dropped=sample.nobs_dropped,
        nobs_fixed=outcome.nobs_fixed,
        x_names=sample.x.names,
        y_names=sample.y.names,
        method=method,
        n_resamples=len(null),
        seed=seed,
        null_distribution=null,
        _details=details,
    )


def _effect_size(sample: Sample, pairs: KernelPairs, outcome: Outcome) -> float:
    if not sample.layout.is_grouped:
        return effect_size(outcome.statistics[outcome.best], *pairs.kernels[outcome.best])
    assert outcome.leading is not None
    return largest_effect_within_groups(sample, list(compress(pairs.kernels, outcome.leading)))


def warn_if_inaccurate(accurate: bool) -> None:
    if not accurate:
        warn(
            "An extreme outlier has set the bandwidth, and the other rows differ by little more than "
            "rounding error. The p-value is valid but may miss dependence. "
            'Use transform="rank" or bandwidth="median".'
        )


def why_nothing_varies(sample: Sample, pairs: KernelPairs, alpha: float) -> Caution | None:
    """Explain statistics that are 0 for every pairing. A constant side has had its warning already."""
    if sample.x.is_constant or sample.y.is_constant:
        return None
    if any(k.decays and math.fsum(row_sums(k)) < UNDERFLOW for k in pairs.kernels[0]):
        return nothing_within_reach()
    return too_few_outcomes(sample, 1.0, alpha)
