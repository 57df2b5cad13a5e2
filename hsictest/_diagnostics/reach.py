"""Notice a test that could not have rejected however dependent the data, and say why."""

import math
from dataclasses import replace

import numpy as np

from hsictest._data.layout import Layout
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._engines.base import AnyMembers
from hsictest._engines.summaries.centring import UNDERFLOW
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array
from hsictest._warnings import Caution, ConstantInputWarning, SuspectInputWarning, UnreachableAlphaWarning


def resamples_needed(alpha: float) -> int:
    return math.ceil(1 / alpha - 1 - 1e-9)


def why_out_of_reach(
    sample: Sample, kernels: AnyMembers, arrangements: int, floor: float, alpha: float
) -> Caution | None:
    """Explain how the data keep the p-value above alpha. A constant side has had its warning already."""
    if sample.x.is_constant or sample.y.is_constant:
        return None
    if any(rough_invariants(x).norm * rough_invariants(y).norm > 0 for x, y in kernels):
        return _too_few_arrangements(sample, arrangements, alpha) or _too_few_outcomes(sample, floor, alpha)
    if any(
        isinstance(k, PointKernel) and k.decays and math.fsum(row_sums(k)) < UNDERFLOW for k in kernels[0]
    ):
        return _nothing_within_reach()
    return _too_few_outcomes(sample, 1.0, alpha)


def mostly_fixed(layout: Layout, nobs_fixed: int, obstacle: Caution | None) -> Caution | None:
    """Add to `obstacle`, or say alone, that the strata leave most rows with nothing to swap with."""
    if layout.strata is None or layout.clusters is not None or 2 * nobs_fixed <= layout.nobs:
        return obstacle
    message = (
        f"{nobs_fixed:,} of the {layout.nobs:,} rows are alone in their group, and add nothing to the test."
    ) + (not layout.given_columns) * (
        " To allow for a number such as age or income, pass it as given, in place of strata, to "
        "hsic_conditional_test or hsic_screen."
    )
    if obstacle is None:
        return Caution(SuspectInputWarning, message, "")
    return replace(obstacle, message=f"{obstacle.message} {message}")


def too_few_outcomes_jointly(n_varying: int, floor: float, alpha: float) -> Caution:
    if n_varying < 2:
        return Caution(ConstantInputWarning, "", "fewer than two variables vary")
    return _caution(
        f"The rows, their ties and any groups allow so few different outcomes that the p-value is at least "
        f"about {floor:.2g}, and can never reach alpha={alpha:g}. Use more rows.",
        "the rows allow too few different outcomes",
    )


def too_few_resamples(name: str, given: int, alpha: float, share: float = 1.0) -> Caution | None:
    """`share` is the part of alpha that one test can count on."""
    needed = resamples_needed(alpha * share)
    if given >= needed:
        return None
    which = "p-value" if share == 1 else "adjusted p-value of a lone discovery"
    return _caution(
        f"With {name}={given} the {which} can never reach alpha={alpha:g}. Use {name}={needed} or more.",
        "there were too few resamples",
    )


def too_few_for_the_pairs(first_stage: Array, tolerance: Array, floor: float, alpha: float) -> Caution | None:
    """Blame the two-stage correction for a floor above alpha, unless ties are the cause."""
    if (first_stage >= first_stage.max(axis=0) - tolerance).sum(axis=0).min() > 1:
        return None
    return _caution(
        f"With n_resamples={len(first_stage)} the two-stage correction cannot tell so many bandwidth pairs "
        f"apart: the p-value is at least about {floor:.2g}, and can never reach alpha={alpha:g}. Use more "
        'resamples, fewer pairs, or correction="pooled".',
        "there were too few resamples",
    )


def _too_few_arrangements(sample: Sample, count: int, alpha: float) -> Caution | None:
    if count > resamples_needed(alpha):
        return None
    cause, fix = (
        ("The strata or clusters", "Use larger strata, or more clusters of equal size")
        if sample.layout.is_grouped
        else (f"{sample.nobs} rows", "Use more rows")
    )
    return _caution(
        f"{cause} allow only {count} arrangement(s), so the p-value can never reach "
        f"alpha={alpha:g}; that takes {resamples_needed(alpha) + 1}. {fix}.",
        "the rows allow too few arrangements",
    )


def _too_few_outcomes(sample: Sample, floor: float, alpha: float) -> Caution:
    """Explain why the arrangements, however many, give so few different statistics."""
    layout, never = sample.layout, f"the p-value can never reach alpha={alpha:g}"
    for side in (sample.x, sample.y):
        names = " and ".join(map(repr, side.names))
        if layout.strata is not None and _is_constant_within(side, layout.strata):
            if layout.given_columns:
                return _caution(
                    f"The covariates determine {names}: given them it is constant, so {never}. Leave out the "
                    "covariate that fixes it. To compare whole groups with each other, pass them as clusters "
                    "to hsic_indep_test.",
                    "the covariates determine one side",
                )
            return _caution(
                f"{names}: constant within each stratum, so permuting there changes nothing and {never}. "
                f"{_advice_for_strata(layout)}",
                "one side is constant within each stratum",
            )
        if layout.clusters is not None and _is_constant_within(side, layout.cells):
            return _caution(
                f"{names}: the same values, in the same order, in all clusters that can be swapped, so "
                f"swapping changes nothing and {never}. To test within each cluster, pass the groups as "
                "strata in place of clusters.",
                "one side is the same in every cluster",
            )
        if _all_but_one_are_equal(side):
            return _caution(
                f"{names}: all rows but one have the same value. One row cannot show dependence, so {never}. "
                "Use more rows with another value.",
                "one side varies in a single row",
            )
    cause = "Tied values" if _has_ties(sample.x) or _has_ties(sample.y) else "The few rows that can move"
    return _caution(
        f"{cause} leave so few different outcomes that the p-value is at least about {floor:.2g}, and can "
        f"never reach alpha={alpha:g}. Use more rows{', or larger groups' * layout.is_grouped}.",
        f"{cause.lower()} leave too few different outcomes",
    )


def _nothing_within_reach() -> Caution:
    return _caution(
        "No two rows are within reach of each other at this bandwidth, so the statistic is 0 and the "
        "p-value 1. Use a wider bandwidth, or merge labels that occur only once.",
        "no two rows are within reach of each other at this bandwidth",
    )


def _caution(message: str, brief: str) -> Caution:
    return Caution(UnreachableAlphaWarning, message, brief)


def _advice_for_strata(layout: Layout) -> str:
    if layout.clusters is not None:
        return "Leave it out of strata."
    return "To compare whole groups with each other, pass them as clusters in place of strata."


def _is_constant_within(side: Side, groups: Array) -> bool:
    first = np.unique(groups, return_index=True)[1][groups]
    return all((column.values == column.values[first]).all() for column in side.columns)


def _has_ties(side: Side) -> bool:
    return bool(side.multiplicities.max() > 1)


def _all_but_one_are_equal(side: Side) -> bool:
    return bool(side.multiplicities.max() == len(side.order) - 1)
