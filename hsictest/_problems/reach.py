"""Notice a test that could not have rejected however dependent the data, and say why."""

import math
from dataclasses import replace

from hsictest._data.side import Side
from hsictest._designs.base import Design
from hsictest._designs.dataset import Dataset
from hsictest._diagnostics.resamples import resamples_needed
from hsictest._engines.base import AnyMembers
from hsictest._engines.summaries.centring import UNDERFLOW
from hsictest._engines.summaries.invariants import can_vary
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._inference.outcome import Outcome, Reference
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import PointKernel
from hsictest._language import argument
from hsictest._naming import quoted
from hsictest._warnings import Caution, SuspectInputWarning, UnreachableAlphaWarning


def obstacle_to_rejecting(
    dataset: Dataset, members: AnyMembers, outcome: Outcome, alpha: float
) -> Caution | None:
    """A constant side and too few resamples have cautions of their own."""
    reference = outcome.reference
    is_explained = dataset.has_constant_side or any(caution.is_inconclusive for caution in reference.cautions)
    obstacle = None
    if outcome.is_out_of_reach(alpha) and not is_explained:
        obstacle = _why_out_of_reach(dataset, members, reference, alpha)
    return with_fixed_rows(obstacle, dataset.design, reference.nobs_fixed)


def with_fixed_rows(obstacle: Caution | None, design: Design, nobs_fixed: int) -> Caution | None:
    """Add to `obstacle`, or say alone, that the design leaves most rows with nothing to swap with."""
    message = design.about_fixed_rows(nobs_fixed)
    if message is None:
        return obstacle
    if obstacle is None:
        return Caution(SuspectInputWarning, message, "")
    return replace(obstacle, message=f"{obstacle.message} {message}")


def too_few_outcomes(cause: str, floor: float, alpha: float, advice: str) -> Caution:
    """`cause` is a subject and its verb, such as "Tied values leave"."""
    return Caution(
        UnreachableAlphaWarning,
        f"{cause} so few different outcomes that the p-value is at least about {floor:.2g}, and can never "
        f"reach {argument('alpha', alpha)}. {advice}.",
        f"{cause.lower()} too few different outcomes",
    )


def _why_out_of_reach(dataset: Dataset, members: AnyMembers, reference: Reference, alpha: float) -> Caution:
    if not any(can_vary(*member) for member in members):
        if any(map(_reaches_no_row, members[0])):
            return _nothing_within_reach()
        return _why_outcomes_are_few(dataset, 1.0, alpha)
    if reference.n_arrangements <= resamples_needed(alpha):
        return _too_few_arrangements(dataset.design, reference.n_arrangements, alpha)
    return _why_outcomes_are_few(dataset, reference.smallest_pvalue, alpha)


def _too_few_arrangements(design: Design, count: int, alpha: float) -> Caution:
    return Caution(
        UnreachableAlphaWarning,
        f"{design.words.limits_arrangements} allow only {count} arrangement(s), so the p-value can never "
        f"reach {argument('alpha', alpha)}; that takes {resamples_needed(alpha) + 1}. "
        f"{design.words.for_more_arrangements}.",
        "the rows allow too few arrangements",
    )


def _why_outcomes_are_few(dataset: Dataset, floor: float, alpha: float) -> Caution:
    """Explain why the arrangements, however many, give so few different statistics."""
    never = f"the p-value can never reach {argument('alpha', alpha)}"
    for side in dataset.sides:
        if found := dataset.design.why_nothing_changes(side, never) or _varies_in_one_row(side, never):
            return found
    has_ties = any(side.multiplicities.max() > 1 for side in dataset.sides)
    cause = "Tied values leave" if has_ties else "The few rows that can move leave"
    return too_few_outcomes(cause, floor, alpha, dataset.design.words.for_more_outcomes)


def _varies_in_one_row(side: Side, never: str) -> Caution | None:
    if side.multiplicities.max() != side.nobs - 1:
        return None
    return Caution(
        UnreachableAlphaWarning,
        f"{quoted(side.names)}: all rows but one have the same value. One row cannot show dependence, so "
        f"{never}. Use more rows with another value.",
        "one side varies in a single row",
    )


def _reaches_no_row(kernel: Kernel) -> bool:
    return isinstance(kernel, PointKernel) and kernel.decays and math.fsum(row_sums(kernel)) < UNDERFLOW


def _nothing_within_reach() -> Caution:
    return Caution(
        UnreachableAlphaWarning,
        "No two rows are within reach of each other at this bandwidth, so the statistic is 0 and the "
        "p-value 1. Use a wider bandwidth, or merge labels that occur only once.",
        "no two rows are within reach of each other at this bandwidth",
    )
