"""Notice resamples that are too few for a test to reject, or to hold its level."""

import math

from hsictest._language import argument
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, UnreachableAlphaWarning

# The two-stage level may pass alpha by this factor without a warning; at the defaults the factor is 1.04.
_TOLERATED = 1.2
_TOO_FEW = "there were too few resamples"


def resamples_needed(alpha: float) -> int:
    return math.ceil(1 / alpha - 1 - 1e-9)


def too_few_resamples(name: str, given: int, alpha: float, share: float = 1.0) -> Caution | None:
    """`share` is the part of alpha that one test can count on."""
    needed = resamples_needed(alpha * share)
    if given >= needed:
        return None
    which = "p-value" if share == 1 else "adjusted p-value of a lone discovery"
    return Caution(
        UnreachableAlphaWarning,
        f"With {argument(name, given)} the {which} can never reach {argument('alpha', alpha)}. "
        f"Use {argument(name, needed)} or more.",
        _TOO_FEW,
    )


def too_few_for_the_pairs(first_stage: Array, tolerance: Array, floor: float, alpha: float) -> Caution | None:
    """Blame the two-stage correction for a floor above alpha, unless ties are the cause."""
    is_at_top = first_stage >= first_stage.max(axis=0) - tolerance
    if is_at_top.sum(axis=0).min() > 1:
        return None
    return Caution(
        UnreachableAlphaWarning,
        f"With {argument('n_resamples', len(first_stage))} the two-stage correction cannot tell so many "
        f"bandwidth pairs apart: the p-value is at least about {floor:.2g}, and can never reach "
        f"{argument('alpha', alpha)}. Use more resamples, fewer pairs, or "
        f"{argument('correction', 'pooled')}.",
        _TOO_FEW,
    )


def coarse_correction(n_correction: int, alpha: float) -> Caution | None:
    """The search lets ⌊αB⌋ of B resamples reject, and the observed data are one more among B + 1."""
    level = (math.floor(alpha * n_correction + 1e-9) + 1) / (n_correction + 1)
    if level <= _TOLERATED * alpha:
        return None
    needed = math.ceil(1 / (alpha * (_TOLERATED - 1)) - 1e-6)
    return Caution(
        InexactLevelWarning,
        f"With {argument('n_correction', n_correction)} the two-stage test rejects up to {level:.2g} of "
        f"independent samples at {argument('alpha', alpha)}. Use {argument('n_correction', needed)} or more, "
        f"or {argument('correction', 'pooled')}, which is exact.",
        f"with so few resamples for the correction, the true level is up to {level:.2g}",
    )
