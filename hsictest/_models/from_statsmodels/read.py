"""Hand a fit to the adapter for its class."""

from collections.abc import Callable
from typing import Any

from hsictest._models.base import Model
from hsictest._models.from_statsmodels import regressions, series
from hsictest._models.from_statsmodels.refusals import refusal, refuse_penalties

_ADAPTERS: dict[str, Callable[[Any], Model]] = {
    "OLS": regressions.read_least_squares,
    "WLS": regressions.read_least_squares,
    "GLM": regressions.read_glm,
    "GEE": regressions.read_gee,
    "Logit": regressions.read_binary,
    "Probit": regressions.read_binary,
    "Poisson": regressions.read_counts,
    "NegativeBinomial": regressions.read_counts,
    "NegativeBinomialP": regressions.read_counts,
    "MixedLM": regressions.read_mixed,
    "ARIMA": series.read_arima,
    "SARIMAX": series.read_arima,
    "GLSAR": series.read_glsar,
    "AutoReg": series.read_autoregression,
}


def read_fit(fit: Any) -> Model:
    model: Any = getattr(fit, "model", None)
    name = type(model).__name__
    is_of_statsmodels = type(model).__module__.startswith("statsmodels.")
    if not is_of_statsmodels or name not in _ADAPTERS:
        raise TypeError(refusal(fit, model))
    if model.endog is None:
        raise ValueError(
            "The fit no longer holds its data, as after remove_data(). Fit the model again, or save it "
            "with remove_data=False."
        )
    refuse_penalties(fit, name)
    return _ADAPTERS[name](fit)
