"""A model's conditions, against statsmodels' own tests and against plain formulas."""

import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

from benchmarks.models.correct import arma
from hsictest import hsic_residual_test
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._models.from_statsmodels.read import read_fit
from hsictest._statistics.signed_sums import SignedSumsOfFewProducts


def unfitted(feature, condition):
    return feature - condition.gradient @ (condition.weighted.T @ feature)


def generalised_fits(rng):
    exog = sm.add_constant(rng.normal(size=(300, 2)))
    exposure = rng.uniform(1, 3, 300)
    trials = rng.integers(1, 9, 300)
    events = rng.binomial(trials, 0.4)
    probit = sm.families.Binomial(sm.families.links.Probit())
    yield sm.GLM(np.column_stack([events, trials - events]), exog, probit).fit()
    yield sm.GLM(rng.poisson(exposure), exog, sm.families.Poisson(), exposure=exposure).fit()
    yield sm.GLM(events / exposure, exog, sm.families.Poisson(), var_weights=exposure).fit()
    yield sm.GLM(events, exog, sm.families.NegativeBinomial(alpha=0.3), offset=exog[:, 1] ** 2 / 9).fit()


def test_the_condition_on_the_mean_gives_statsmodels_score_test(rng):
    extra = rng.normal(size=300)
    for fit in generalised_fits(rng):
        mean = read_fit(fit).errors(is_clustered=True).mean
        feature = unfitted(extra, mean)
        weights = np.sum(mean.weighted**2, axis=1) / np.sum(mean.weighted * mean.gradient, axis=1)
        statistic = (feature @ mean.values) ** 2 / (weights @ feature**2)
        expected = fit.model.score_test(fit.params, exog_extra=extra[:, None], observed=False)[0]
        assert statistic == pytest.approx(float(np.squeeze(expected)), rel=1e-4)


def test_the_reported_statistic_is_that_sum_squared_less_its_variance(rng):
    x, extra = rng.normal(size=(2, 150))
    fit = sm.Logit(rng.random(150) < 0.4, sm.add_constant(x)).fit(disp=0)
    flag = (extra > 0.5).astype(float)
    weights = fit.predict() * (1 - fit.predict())
    feature = sm.WLS(flag, fit.model.exog, weights).fit().resid
    leverage = fit.get_influence().hat_matrix_diag
    residuals = fit.resid_response / np.sqrt(np.mean(fit.resid_response**2))
    expected = (feature @ residuals) ** 2 - np.sum(feature**2 * residuals**2 / (1 - leverage))
    # The kernel of two values has a feature for each.
    assert hsic_residual_test(fit, x=flag, rng=0).statistic == pytest.approx(
        2 * expected / (150 * 147), rel=1e-4
    )


def test_the_moments_are_those_over_every_sign(rng):
    terms = rng.exponential(size=(9, 3)) - 0.7

    class Given:
        nobs = 9

        def sums(self, *_):
            return np.vstack([terms.sum(axis=0), terms], dtype=np.float32), np.sum(terms**2, axis=0)

    x = FeatureKernel(Basis(np.zeros((9, 3))), np.array([1.0, 0.5, 0.2]))
    statistic = SignedSumsOfFewProducts(
        [(x, FeatureKernel(Basis(np.zeros((9, 1))), np.ones(1)))], np.ones(1), Given()
    )
    every = statistic(
        np.array([(0, *signs) for signs in itertools.product((-1, 1), repeat=9)], dtype=np.float32)
    )
    expected = every.mean(), every.std(), stats.skew(every)[0]
    assert np.ravel(statistic.moments()) == pytest.approx(expected, rel=1e-4, abs=1e-6)


def test_a_mixed_models_condition_is_that_of_its_whole_covariance(rng):
    table = pd.DataFrame({"group": rng.integers(12, size=150), "room": rng.integers(3, size=150)})
    table = table.assign(x=rng.normal(size=150))
    effects = rng.normal(size=(12, 5))[table["group"]]
    table["y"] = effects[:, 0] + effects[:, 1] * table["x"] + effects[range(150), 2 + table["room"]]
    table["y"] += 0.5 * rng.normal(size=150)
    rooms = {"room": "0 + C(room)"}
    fit = smf.mixedlm("y ~ x", table, groups="group", re_formula="~x", vc_formula=rooms).fit()

    exog = fit.model.exog
    same_group, same_room = (np.equal.outer(*[table[name].to_numpy()] * 2) for name in ("group", "room"))
    covariance = same_group * (exog @ fit.cov_re.to_numpy() @ exog.T + same_room * fit.vcomp[0])
    precision = np.linalg.inv(covariance / fit.scale + np.eye(150))
    mean = read_fit(fit).errors(is_clustered=True).mean
    assert mean.values == pytest.approx(fit.resid.to_numpy(), abs=1e-8)
    extra = table["x"].to_numpy() ** 2
    expected = extra - exog @ np.linalg.solve(exog.T @ precision @ exog, exog.T @ precision @ extra)
    assert unfitted(extra, mean) == pytest.approx(expected)


def test_an_arimas_gradient_spans_the_change_of_its_innovations_with_each_parameter(rng):
    x = arma(rng.normal(size=500), [0.5], [])
    series = np.cumsum(arma(rng.normal(size=500), [0.5], [0.3, 0, 0, 0.4, 0.12])) + x
    fit = ARIMA(series, x, order=(1, 1, 1), seasonal_order=(0, 0, 1, 4)).fit()
    # The filter's start has died away by then.
    later = slice(60, None)
    gradient = read_fit(fit).gradient[later]
    for step in 1e-5 * np.eye(len(fit.params))[:-1]:
        change = (fit.model.filter(fit.params + step).resid - fit.resid)[later]
        assert sm.OLS(change, gradient).fit().rsquared > 0.9999


def test_a_regressors_features_are_filtered_as_the_errors_are(rng):
    x, noise = rng.normal(size=(2, 200))
    fit = sm.GLSAR(x + lfilter([1], [1, -0.6], noise), sm.add_constant(x), 2).iterative_fit(9)
    assert read_fit(fit).like_errors(x[2:, None] ** 2)[2:, 0] == pytest.approx(fit.model.whiten(x**2)[2:])
