"""Fits that cannot be tested, and the nearest ones that can."""

from typing import Any

import numpy as np

_SERVED = (
    "OLS, WLS, GLM, Logit, Probit, Poisson, NegativeBinomial, GEE, MixedLM, ARIMA, SARIMAX, AutoReg or GLSAR"
)
#: For models that are not served, the nearest thing that is.
_NEAREST = {
    ("RLM", "QuantReg", "RollingOLS", "RecursiveLS"): "Fit the same formula with OLS",
    ("GLS",): "Fit it with WLS, with GLSAR, or with OLS and clusters",
    ("MNLogit", "OrderedModel", "NominalGEE", "OrdinalGEE"): "Fit a Logit for each cut between the outcomes",
    (
        "ZeroInflatedPoisson",
        "ZeroInflatedNegativeBinomialP",
        "ZeroInflatedGeneralizedPoisson",
        "HurdleCountModel",
    ): ("Fit a Logit for the zeros, or a NegativeBinomial for the counts"),
    ("GeneralizedPoisson", "TruncatedLFPoisson"): 'Fit a Poisson GLM with scale="X2"',
    ("BinomialBayesMixedGLM", "PoissonBayesMixedGLM", "ConditionalLogit", "ConditionalPoisson"): (
        "Fit a GEE with the same groups"
    ),
    ("GLMGam",): "Fit a GLM with the splines in its formula, such as bs(age, df=5)",
    ("BetaModel",): "Fit a GLM of the Binomial family to the shares",
    ("PHReg",): "Fit a Poisson GLM with the time at risk as its exposure",
    ("ARDL", "UECM", "VAR", "VARMAX"): "Fit each series with AutoReg, with the others' lags as exog",
    ("ExponentialSmoothing", "ETSModel", "Holt", "SimpleExpSmoothing", "UnobservedComponents"): (
        "Fit a similar ARIMA, such as order=(0, 1, 1) for simple smoothing"
    ),
}


def refusal(fit: Any, model: Any) -> str:
    if model is None:
        advice = " Call .fit() on it first." if hasattr(fit, "endog") and hasattr(fit, "fit") else ""
        return f"fit must be the result of statsmodels' {_SERVED}, not {type(fit).__name__}.{advice}"
    name = type(model).__name__
    nearest = next((advice for names, advice in _NEAREST.items() if name in names), None)
    advice = f" {nearest}, and test that fit." if nearest else ""
    return f"The errors of this {name} fit cannot be tested, only those of {_SERVED}.{advice}"


def refuse_penalties(fit: Any, name: str) -> None:
    kind = type(getattr(fit, "_results", fit)).__name__
    if kind == "RegularizedResults" or kind.startswith("L1"):
        raise TypeError(
            f"A penalised fit is biased on purpose, and cannot be tested. Fit the {name} with .fit()."
        )
    if getattr(fit, "regularized", False) and not np.all(fit.params):
        raise ValueError(
            "fit_regularized chose this model's regressors from the data, which the test cannot repeat. "
            f"To test the chosen ones as if they were given, fit them alone with {name}."
        )
