"""Notice a second stage too small for the paper's correction to hold its level."""

import math

from hsictest._warnings import Caution, InexactLevelWarning

# The level may pass alpha by this factor without a warning; at the defaults the factor is 1.04.
_TOLERATED = 1.2


def coarse_correction(n_correction: int, alpha: float) -> Caution | None:
    """The search lets ⌊αB⌋ of B resamples reject, and the observed data are one more among B + 1."""
    level = (math.floor(alpha * n_correction + 1e-9) + 1) / (n_correction + 1)
    if level <= _TOLERATED * alpha:
        return None
    return Caution(
        InexactLevelWarning,
        f"With n_correction={n_correction} the two-stage test rejects up to {level:.2g} of independent "
        f"samples at alpha={alpha:g}. Use n_correction={math.ceil(1 / (alpha * (_TOLERATED - 1)) - 1e-6)} or "
        'more, or correction="pooled", which is exact.',
        f"with so few resamples for the correction, the true level is up to {level:.2g}",
    )
