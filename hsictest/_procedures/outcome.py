"""From what a procedure worked out to the `TestResult` that the user gets."""

import math
from dataclasses import dataclass

import numpy as np

from hsictest._data.sample import Sample
from hsictest._engines.centring import UNDERFLOW
from hsictest._engines.invariants import exact_norm
from hsictest._engines.passes import row_sums
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.pairs import KernelPairs
from hsictest._report.details import Details, PairRow
from hsictest._report.patterns import pattern
from hsictest._report.result import TestResult
from hsictest._typing import Array
from hsictest._warnings import warn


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


def build_result(
    sample: Sample, pairs: KernelPairs, outcome: Outcome, method: str, alpha: float, seed: int
) -> TestResult:
    units, best = pairs.units, outcome.best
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
        has_strata=sample.strata is not None,
        has_clusters=sample.clusters is not None,
        x_columns=sample.x.columns,
        y_columns=sample.y.columns,
    )
    return TestResult(
        statistic=rows[best].statistic,
        pvalue=float(outcome.pvalue),
        alpha=alpha,
        effect_size=effect_size(outcome.statistics[best], *pairs.kernels[best]),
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


def effect_size(statistic: float, x: Kernel, y: Kernel) -> float:
    norms = exact_norm(x) * exact_norm(y) if statistic else 0.0
    return float(np.clip(statistic * x.nobs * (x.nobs - 3) / norms, -1, 1)) if norms else 0.0


def warn_of_lost_pairs(sample: Sample, pairs: KernelPairs, live: Array, *, accurate: bool = True) -> None:
    if not accurate:
        warn(
            "An extreme outlier has set the bandwidth, and the other rows differ by little more than "
            "rounding error. The p-value is valid but may miss dependence. "
            'Use transform="rank" or bandwidth="median".'
        )
    if not live.any() and not (sample.x.is_constant or sample.y.is_constant):
        underflows = (k.decays and math.fsum(row_sums(k)) < UNDERFLOW for k in pairs.kernels[0])
        if any(underflows):
            warn(
                "No two rows are within reach of each other at this bandwidth, so the statistic is 0 and the "
                "p-value 1. Use a wider bandwidth, or merge labels that occur only once."
            )
