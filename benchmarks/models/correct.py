"""Correct models of every family. Each function draws a sample, and returns the arguments of its test."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.signal import lfilter
from scipy.special import expit, ndtr
from statsmodels.tsa.ar_model import AutoReg
from statsmodels.tsa.arima.model import ARIMA

from benchmarks.harness.aliases import Array, Rng

Arguments = dict[str, Any]
Case = Callable[[int, Rng], Arguments]
_LOG = sm.families.links.Log()


def regressors(nobs: int, rng: Rng) -> tuple[pd.DataFrame, Array]:
    """Return a constant, a normal, a skewed and a binary regressor, and a sum of them."""
    a, noise = rng.normal(size=(2, nobs))
    exog = pd.DataFrame(
        {"const": 1.0, "a": a, "b": np.exp(0.5 * (0.4 * a + noise)), "c": rng.random(nobs) < 0.3}
    )
    exog = exog.astype(float)
    return exog, exog.to_numpy() @ [0.4, 0.8, -0.5, 0.6]


def _logit(nobs: int, rng: Rng, *, rare: bool = False) -> Arguments:
    """A rare event comes about 12 times in 100 rows, and in 2% of more."""
    exog, index = regressors(nobs, rng)
    chances = expit(index + np.log(max(0.015, 10 / nobs)) * rare)
    return {"fit": sm.GLM(rng.random(nobs) < chances, exog, sm.families.Binomial()).fit()}


def _probit(nobs: int, rng: Rng) -> Arguments:
    exog, index = regressors(nobs, rng)
    return {"fit": sm.Probit(rng.random(nobs) < ndtr(index), exog).fit(disp=0)}


def _binomial(nobs: int, rng: Rng, *, quasi: bool = False) -> Arguments:
    exog, index = regressors(nobs, rng)
    trials = rng.integers(1, 20, nobs) + 3 * quasi
    chances = expit(index - 1)
    if quasi:
        # A beta-binomial law with twice the variance at any number of trials.
        chances = rng.beta(chances * (trials - 2), (1 - chances) * (trials - 2))
    events = rng.binomial(trials, chances)
    model = sm.GLM(np.column_stack([events, trials - events]), exog, sm.families.Binomial())
    return {"fit": model.fit(scale="X2" if quasi else None)}


def _poisson(mean: float, nobs: int, rng: Rng) -> Arguments:
    exog, index = regressors(nobs, rng)
    exposure = rng.uniform(0.5, 1.5, nobs)
    counts = rng.poisson(mean * exposure * np.exp(0.6 * index))
    return {"fit": sm.GLM(counts, exog, sm.families.Poisson(), exposure=exposure).fit()}


def _quasi_poisson(nobs: int, rng: Rng) -> Arguments:
    exog, index = regressors(nobs, rng)
    counts = rng.poisson(rng.gamma(np.exp(0.6 * index), 2))
    return {"fit": sm.GLM(counts, exog, sm.families.Poisson()).fit(scale="X2")}


def _negative_binomial(mean: float, nobs: int, rng: Rng) -> Arguments:
    exog, index = regressors(nobs, rng)
    counts = rng.poisson(mean * np.exp(0.6 * index) * rng.gamma(1.5, 1 / 1.5, nobs))
    return {"fit": sm.NegativeBinomial(counts, exog).fit(disp=0, maxiter=200)}


def _gamma(shape: float, nobs: int, rng: Rng) -> Arguments:
    exog, index = regressors(nobs, rng)
    return {
        "fit": sm.GLM(np.exp(0.6 * index) * rng.gamma(shape, size=nobs), exog, sm.families.Gamma(_LOG)).fit()
    }


def _grouped(nobs: int, rng: Rng, n_groups: int = 20) -> tuple[pd.DataFrame, Array, Array]:
    """The groups differ in size, `a` is alike within them, and `b` is constant."""
    groups = np.sort(
        np.append(np.arange(n_groups), rng.choice(n_groups, nobs - n_groups, p=_sizes(n_groups)))
    )
    exog, _ = regressors(nobs, rng)
    exog["a"] = 0.7 * (exog["a"] + rng.normal(size=n_groups)[groups])
    exog["b"] = rng.normal(size=n_groups)[groups]
    return exog, exog.to_numpy() @ [0.0, 0.6, -0.4, 0.5], groups


def _sizes(n_groups: int) -> Array:
    sizes = np.linspace(1, 3, n_groups)
    return sizes / sizes.sum()


def _clustered_ols(nobs: int, rng: Rng, *, n_groups: int = 20) -> Arguments:
    exog, index, groups = _grouped(nobs, rng, n_groups)
    errors = rng.normal(size=n_groups)[groups] + rng.standard_t(4, nobs)
    return {"fit": sm.OLS(index + errors, exog).fit(cov_type="cluster", cov_kwds={"groups": groups})}


def _of_clusters_alone(nobs: int, rng: Rng) -> Arguments:
    groups = np.arange(nobs) % 20
    exog = sm.add_constant(rng.normal(size=(20, 5))[groups])
    return {
        "fit": sm.OLS(rng.normal(size=20)[groups] + rng.normal(size=nobs), exog).fit(),
        "clusters": groups,
    }


def _many_regressors(nobs: int, rng: Rng) -> Arguments:
    exog = sm.add_constant(rng.normal(size=(nobs, 12)))
    return {
        "fit": sm.GLM(rng.poisson(np.exp(1 + 0.15 * exog.sum(axis=1))), exog, sm.families.Poisson()).fit()
    }


def _clustered_logit(nobs: int, rng: Rng) -> Arguments:
    exog, index, groups = _grouped(nobs, rng)
    uniforms = ndtr(0.5 * rng.normal(size=20)[groups] + np.sqrt(0.75) * rng.normal(size=nobs))
    return {"fit": sm.Logit(uniforms < expit(index), exog).fit(disp=0), "clusters": groups}


def _gee(nobs: int, rng: Rng) -> Arguments:
    exog, index, groups = _grouped(nobs, rng)
    counts = rng.poisson(2 * np.exp(0.6 * index) * rng.gamma(3, 1 / 3, 20)[groups])
    model = sm.GEE(
        counts, exog, groups, family=sm.families.Poisson(), cov_struct=sm.cov_struct.Exchangeable()
    )
    return {"fit": model.fit()}


def _mixed(nobs: int, rng: Rng, *, slopes: bool = False) -> Arguments:
    exog, index, groups = _grouped(nobs, rng)
    random = exog[["const", "a"] if slopes else ["const"]]
    effects = np.sum(random.to_numpy() * rng.normal(size=(20, random.shape[1]))[groups], axis=1)
    return {"fit": sm.MixedLM(index + effects + rng.normal(size=nobs), exog, groups, random).fit()}


def arma(errors: Array, autoregressive: list[float], moving_average: list[float]) -> Array:
    """The first 100 errors only start it."""
    return lfilter([1, *moving_average], [1, *(-np.array(autoregressive))], errors)[100:]


def _autoregression(nobs: int, rng: Rng, *, memory: float) -> Arguments:
    return {"fit": AutoReg(arma(rng.exponential(size=nobs + 100), [memory], []), 1).fit()}


def _arima(nobs: int, rng: Rng) -> Arguments:
    series = np.cumsum(arma(rng.standard_t(5, nobs + 100), [0.6], [0.3]))
    return {"fit": ARIMA(series, order=(1, 1, 1)).fit(cov_type="none")}


def _seasonal(nobs: int, rng: Rng) -> Arguments:
    x = arma(rng.normal(size=nobs + 100), [0.8], [])
    series = x + arma(rng.normal(size=nobs + 100), [0.5], [0, 0, 0, 0.5])
    model = sm.tsa.SARIMAX(series, x, order=(1, 0, 0), seasonal_order=(0, 0, 1, 4))
    return {"fit": model.fit(disp=0, cov_type="none")}


def _glsar(nobs: int, rng: Rng) -> Arguments:
    exog = np.column_stack([np.ones(nobs), np.arange(nobs), arma(rng.normal(size=nobs + 100), [0.7], [])])
    series = exog @ [1, 0.01, 1] + arma(rng.normal(size=nobs + 100), [0.7], [])
    return {"fit": sm.GLSAR(series, exog, 1).iterative_fit(6)}


CORRECT: dict[str, Case] = {
    "logit": _logit,
    "logit, rare events": partial(_logit, rare=True),
    "probit": _probit,
    "binomial, 1 to 19 trials": _binomial,
    "quasi-binomial": partial(_binomial, quasi=True),
    "Poisson, mean 5": partial(_poisson, 5.0),
    "Poisson, mean 0.3": partial(_poisson, 0.3),
    "Poisson, 12 regressors": _many_regressors,
    "quasi-Poisson": _quasi_poisson,
    "negative binomial, mean 5": partial(_negative_binomial, 5.0),
    "negative binomial, mean 0.7": partial(_negative_binomial, 0.7),
    "gamma, shape 4": partial(_gamma, 4.0),
    "gamma, shape 0.7": partial(_gamma, 0.7),
    "OLS, 20 clusters": _clustered_ols,
    "OLS, 10 clusters": partial(_clustered_ols, n_groups=10),
    "OLS, 20 clusters, five regressors of theirs": _of_clusters_alone,
    "logit, 20 clusters": _clustered_logit,
    "Poisson GEE, 20 clusters": _gee,
    "random intercepts, 20 groups": _mixed,
    "random slopes, 20 groups": partial(_mixed, slopes=True),
    "AR(1) of 0.5, skewed": partial(_autoregression, memory=0.5),
    "AR(1) of 0.95, skewed": partial(_autoregression, memory=0.95),
    "ARIMA(1, 1, 1), heavy tails": _arima,
    "seasonal ARMA with a regressor": _seasonal,
    "GLSAR with a trend": _glsar,
}
