"""An adapter for each kind of statsmodels fit."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hsictest._models.base import Model, ModelFrame
from hsictest._models.generalised import Dispersion, Generalised, LeastSquares
from hsictest._models.in_time import Arima, Autoregression
from hsictest._models.laws import Binomial, Counts, Law, Power
from hsictest._models.mixed import Mixed
from hsictest._readers.index import read_hints
from hsictest._readers.terms import factors_of, terms_of, variables_of
from hsictest._tables.table import as_table
from hsictest._typing import Array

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
        "Fit the like ARIMA, such as order=(0, 1, 1) for simple smoothing"
    ),
}


def read_fit(fit: Any) -> Model:
    model: Any = getattr(fit, "model", None)
    name = type(model).__name__
    is_of_statsmodels = type(model).__module__.startswith("statsmodels.")
    if not is_of_statsmodels or name not in _ADAPTERS:
        raise TypeError(_refusal(fit, model))
    if model.endog is None:
        raise ValueError(
            "The fit no longer holds its data, as after remove_data(). Fit the model again, or save it "
            "with remove_data=False."
        )
    _refuse_penalties(fit, name)
    return _ADAPTERS[name](fit)


def _refusal(fit: Any, model: Any) -> str:
    if model is None:
        advice = " Call .fit() on it first." if type(fit).__name__ in _ADAPTERS else ""
        return f"fit must be the result of statsmodels' {_SERVED}, not {type(fit).__name__}.{advice}"
    name = type(model).__name__
    nearest = next((advice for names, advice in _NEAREST.items() if name in names), None)
    advice = f" {nearest}, and test that fit." if nearest else ""
    return f"The errors of a {name} fit cannot be tested, only those of {_SERVED}.{advice}"


def _refuse_penalties(fit: Any, name: str) -> None:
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


def _frame(model: Any) -> ModelFrame:
    nobs = len(model.endog)
    exog = np.empty((nobs, 0)) if model.exog is None else np.asarray(model.exog, dtype=float)
    dropped = getattr(model.data, "missing_row_idx", None) or []
    terms = terms_of(model)
    labels = model.data.row_labels
    if labels is not None:
        labels = labels[-nobs:]
    return ModelFrame(
        response=str(model.endog_names[0] if isinstance(model.endog_names, list) else model.endog_names),
        names=list(model.exog_names or [])[: exog.shape[1]],
        exog=exog,
        nobs_dropped=len(dropped),
        hints=read_hints(labels),
        terms=terms,
        factors=factors_of(model, terms),
        variables=variables_of(terms),
        data=as_table(getattr(model.data, "frame", None)),
        positions=np.delete(np.arange(nobs + len(dropped)), dropped),
        labels=labels,
    )


def _response(model: Any) -> Array:
    return np.asarray(model.endog, dtype=float)


def _of_any_fit(fit: Any, **own: Any) -> dict[str, Any]:
    """`own` overrides what most fits say."""
    cov_type = getattr(fit, "cov_type", "nonrobust")
    said = getattr(fit, "mle_retvals", None) or {}
    return {
        "frame": _frame(fit.model),
        "cov_type": cov_type,
        "groups": _clusters(fit.cov_kwds["groups"]) if cov_type == "cluster" else None,
        "converged": bool(said.get("converged", getattr(fit, "converged", True))),
        **own,
    }


def _clusters(groups: Any) -> Array | None:
    """Return None for two ways of clustering, which no one set of clusters stands for."""
    values = np.asarray(groups).squeeze()
    return pd.factorize(values)[0] if values.ndim == 1 else None


def _least_squares(fit: Any) -> Model:
    model = fit.model
    if np.ndim(model.endog) != 1:
        raise ValueError("The model has several responses. Fit each by itself, and test those fits.")
    weights = np.broadcast_to(model.weights, len(model.endog))
    return LeastSquares.of(_response(model), np.asarray(fit.fittedvalues), weights, **_of_any_fit(fit))


def _glm(fit: Any, **others: Any) -> Model:
    model = fit.model
    family = model.family
    kind, law = _law(family)
    means = np.asarray(fit.mu)
    is_free = fit.scale != 1 or not law.counts_events
    parts = {
        "weights": model.var_weights * getattr(model, "n_trials", 1),
        "frequencies": model.freq_weights,
        **_of_any_fit(fit, **others),
    }
    if law == Power(0) and type(family.link).__name__.lower() == "identity":
        offset = getattr(model, "offset", None)
        return LeastSquares.of(_response(model), means, offset=0.0 if offset is None else offset, **parts)
    return Generalised(
        kind=f"quasi-{kind}" if is_free and law.counts_events else kind,
        response=_response(model),
        fitted=means,
        slopes=1 / family.link.deriv(means),
        law=law,
        dispersion=Dispersion.FREE if is_free else Dispersion.FIXED,
        **parts,
    )


def _law(family: Any) -> tuple[str, Law]:
    match type(family).__name__:
        case "Binomial":
            return "binomial", Binomial()
        case "Poisson":
            return "Poisson", Counts()
        case "NegativeBinomial":
            return "negative binomial", Counts(family.alpha)
        case "Gaussian":
            return "normal", Power(0)
        case "Gamma":
            return "gamma", Power(2)
        case "InverseGaussian":
            return "inverse Gaussian", Power(3)
        case "Tweedie":
            return "Tweedie", Power(family.var_power)
    raise TypeError(
        f"The family {type(family).__name__} is not known. Fit one of statsmodels' own with a like variance."
    )


def _gee(fit: Any) -> Model:
    """The test allows for any consistent estimate, so the working correlation is not needed."""
    model = fit.model
    weights = np.ones(len(model.endog)) if model.weights is None else np.asarray(model.weights, dtype=float)
    return _glm(fit, groups=_clusters(model.groups), weights=weights, frequencies=None)


def _binary(fit: Any) -> Model:
    predictor = np.asarray(fit.predict(which="linear"))
    return Generalised(
        kind=type(fit.model).__name__.lower(),
        response=_response(fit.model),
        fitted=fit.model.cdf(predictor),
        slopes=fit.model.pdf(predictor),
        law=Binomial(),
        dispersion=Dispersion.FIXED,
        weights=np.ones(len(predictor)),
        **_of_any_fit(fit),
    )


def _counts(fit: Any) -> Model:
    model = fit.model
    law = Counts()
    dispersion = Dispersion.FIXED
    variance = getattr(model, "loglike_method", None) or f"nb{getattr(model, 'parameterization', '')}"
    if variance == "nb2":
        law = Counts(max(0.0, float(np.asarray(fit.params)[-1])))
        dispersion = Dispersion.IN_THE_LAW
    elif variance == "nb1":
        dispersion = Dispersion.FREE
    elif variance == "geometric":
        law = Counts(1.0)
    means = np.asarray(fit.predict())
    return Generalised(
        kind="Poisson" if type(model).__name__ == "Poisson" else "negative binomial",
        response=_response(model),
        fitted=means,
        slopes=means,
        law=law,
        dispersion=dispersion,
        weights=np.ones(len(means)),
        **_of_any_fit(fit),
    )


def _mixed(fit: Any) -> Model:
    from scipy import sparse

    model = fit.model
    values, vectors = np.linalg.eigh(np.asarray(fit.cov_re) / fit.scale)
    root = vectors * np.sqrt(values.clip(0))
    of_groups = []
    for k, label in enumerate(model.group_labels):
        parts = [model.exog_re[model.row_indices[label]] @ root] if model.k_re else []
        for variance, matrices in zip(fit.vcomp, model.exog_vc.mats, strict=True):
            matrix = matrices[k].toarray() if sparse.issparse(matrices[k]) else matrices[k]
            parts.append(np.sqrt(variance / fit.scale) * matrix)
        of_groups.append(np.hstack(parts))
    rows = np.concatenate([model.row_indices[label] for label in model.group_labels])
    return Mixed(
        kind="mixed",
        response=_response(model),
        fitted=model.exog @ np.asarray(fit.fe_params),
        weights=np.ones(len(rows)),
        random_effects=sparse.block_diag(of_groups, format="csr")[np.argsort(rows)],
        **_of_any_fit(fit, groups=_clusters(model.groups)),
    )


def _arima(fit: Any) -> Model:
    model = fit.model
    if model.state_regression or model.measurement_error:
        raise TypeError(
            "A SARIMAX fit with measurement error, or with its regression in the state, cannot be tested. "
            "Fit it without measurement_error, time_varying_regression and mle_regression=False."
        )
    if fit.standardized_forecasts_error is None:
        raise ValueError("The fit has not kept its innovations. Fit it again without low_memory.")
    response = model.endog[:, 0]
    period = model.seasonal_periods
    differences = (1,) * model.k_diff + (period,) * model.k_seasonal_diff
    if model.simple_differencing:
        differences = ()
    innovations = np.where(np.isnan(response), np.nan, fit.standardized_forecasts_error[0])
    n_skipped = max(fit.loglikelihood_burn, sum(differences))
    innovations[np.flatnonzero(~np.isnan(response))[:n_skipped]] = np.nan
    frame = _frame(model)
    # ARIMA adds a trend as a regressor, under one of these names.
    times = np.arange(1, len(response) + 1)
    names = [
        "time" if name in ("x1", "drift") and np.array_equal(column, times) else name
        for name, column in zip(frame.names, frame.exog.T, strict=True)
    ]
    return Arima(
        kind="ARIMA",
        fitted=None if differences else np.asarray(fit.fittedvalues),
        innovations=innovations,
        period=period,
        autoregressive=(fit.polynomial_ar, fit.polynomial_seasonal_ar),
        moving_average=(fit.polynomial_ma, fit.polynomial_seasonal_ma),
        differences=differences,
        trend_degree=max(0, len(model.polynomial_trend) - 1),
        **_of_any_fit(fit, frame=replace(frame, names=names)),
    )


def _glsar(fit: Any) -> Model:
    model = fit.model
    innovations = np.append(np.full(model.order, np.nan), fit.wresid)
    return Arima(
        kind="GLSAR",
        fitted=model.endog - innovations,
        innovations=innovations,
        autoregressive=(np.append(1.0, -model.rho),),
        moving_average=(),
        # Two steps of its iteration are already consistent.
        **_of_any_fit(fit, groups=None, converged=True),
    )


def _autoregression(fit: Any) -> Model:
    model = fit.model
    frame = _frame(model)
    # Its regressors come after the deterministic terms and the lags.
    names = model.exog_names[len(model.exog_names) - frame.exog.shape[1] :]
    regressors = np.vstack([np.zeros((model.hold_back, model._x.shape[1])), model._x])
    innovations = np.append(np.full(model.hold_back, np.nan), fit.resid)
    return Autoregression(
        kind="autoregressive",
        fitted=model.endog - innovations,
        innovations=innovations,
        period=model.period or 0,
        regressors=regressors,
        past=regressors @ np.asarray(fit.params),
        **_of_any_fit(fit, frame=replace(frame, names=names), groups=None),
    )


_ADAPTERS: dict[str, Callable[[Any], Model]] = {
    "OLS": _least_squares,
    "WLS": _least_squares,
    "GLM": _glm,
    "GEE": _gee,
    "Logit": _binary,
    "Probit": _binary,
    "Poisson": _counts,
    "NegativeBinomial": _counts,
    "NegativeBinomialP": _counts,
    "MixedLM": _mixed,
    "ARIMA": _arima,
    "SARIMAX": _arima,
    "GLSAR": _glsar,
    "AutoReg": _autoregression,
}
