"""The adapters for models of a series."""

from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._models.base import Model
from hsictest._models.from_statsmodels.any_fit import of_any_fit, read_frame
from hsictest._models.in_time import Arima, Autoregression


def read_arima(fit: Any) -> Model:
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
    frame = read_frame(model)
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
        **of_any_fit(fit, frame=replace(frame, names=names)),
    )


def read_glsar(fit: Any) -> Model:
    model = fit.model
    innovations = np.append(np.full(model.order, np.nan), fit.wresid)
    return Arima(
        kind="GLSAR",
        fitted=model.endog - innovations,
        innovations=innovations,
        autoregressive=(np.append(1.0, -model.rho),),
        moving_average=(),
        # Two steps of its iteration are already consistent.
        **of_any_fit(fit, groups=None, converged=True),
    )


def read_autoregression(fit: Any) -> Model:
    model = fit.model
    frame = read_frame(model)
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
        **of_any_fit(fit, frame=replace(frame, names=names), groups=None),
    )
