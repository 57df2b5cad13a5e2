"""Notice a fit that cannot be tested, or that says itself that the test may not suit it."""

import numpy as np

from hsictest._language import argument
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, UnreachableAlphaWarning

_FEWEST_RESIDUAL_DF = 4
_FEWEST_CLUSTERS = 9


NOT_CONVERGED = Caution(
    InexactLevelWarning,
    "The fit did not converge, so its errors may show only that. Rescale the regressors, allow more "
    "iterations or simplify the model, and fit it again.",
    "the fit did not converge",
    cuts_both_ways=True,
)


def require_regressor(n_varying: int, *, is_default: bool) -> None:
    if n_varying:
        return
    if is_default:
        raise ValueError(
            "No regressor varies, so the errors have nothing to depend on. Add one to the model."
        )
    raise ValueError("x names no regressor that varies. Name one that does, or leave x out.")


def require_residuals(degrees_of_freedom: int, *, is_exact: bool) -> None:
    if is_exact or degrees_of_freedom < _FEWEST_RESIDUAL_DF:
        raise ValueError(
            f"The model fits exactly, or has under {_FEWEST_RESIDUAL_DF} residual degrees of freedom: "
            "nothing is left to test."
        )


def few_clusters(clusters: Array, alpha: float) -> Caution | None:
    sizes = np.bincount(clusters)
    if 2.0 ** (1 - len(sizes)) > alpha:
        return Caution(
            UnreachableAlphaWarning,
            f"With {len(sizes)} cluster(s), too few signs can be flipped to reach "
            f"{argument('alpha', alpha)}. Give so few groups a term of their own in the model, and test that "
            "fit without clusters.",
            f"there are only {len(sizes)} cluster(s)",
        )
    # So many equal clusters would give a mean the same precision.
    effective = sizes.sum() ** 2 / np.sum(sizes**2)
    if effective >= _FEWEST_CLUSTERS:
        return None
    cause = f"the {len(sizes):,} clusters are worth about {effective:.0f} of equal size"
    return Caution(
        InexactLevelWarning,
        f"{cause.capitalize()}. With so few, the test can see only a gross misfit, and its level is rough.",
        f"{cause}, too few to trust the test",
        cuts_both_ways=True,
    )


def robust_covariance(cov_type: str) -> Caution | None:
    """A fit with such standard errors says itself that its errors are not independent."""
    if cov_type == "cluster":
        kind = "clustered"
        advice = "It clusters in two ways, and the test in one: pass the one that matters more as clusters."
    elif cov_type.lower().startswith(("hac", "nw")):
        kind = "serially dependent"
        advice = "Test a GLSAR or an ARIMA fit instead, or for a panel pass its units as clusters."
    else:
        return None
    return Caution(
        InexactLevelWarning,
        f"The fit allows for {kind} errors (cov_type={cov_type!r}), but this test takes them to be "
        f"independent, and rejects far too many correct models if they are not. {advice}",
        f"the fit allows for {kind} errors and this test does not, so the p-value may be far too small",
    )
