"""Notice a fit that cannot be tested, or that says itself that the test may not suit it."""

from hsictest._diagnostics import clusters as of_clusters
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning

_FEWEST_RESIDUAL_DF = 4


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
    advice = "Give so few groups a term of their own in the model, and test that fit without clusters."
    return of_clusters.few_clusters(clusters, alpha, sought="misfit", advice=advice)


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
