import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from hsictest import hsic_indep_test, hsic_residual_test
from hsictest._data.sample import read_sample
from hsictest._nulls.bootstrap import ResidualBootstrap
from hsictest._nulls.seeds import Stream, generator
from tests import oracle


def rejections(response, trials, nobs=60, weights=None):
    rng, count = np.random.default_rng(0), 0
    for k in range(trials):
        x = rng.normal(size=nobs)
        fit = sm.WLS(response(x, rng), sm.add_constant(x), weights=1 if weights is None else weights(x)).fit()
        count += hsic_residual_test(fit, n_resamples=99, alpha=0.1, rng=k, n_jobs=1).reject
    return count


@pytest.mark.parametrize(
    ("response", "weights"),
    [
        (lambda x, rng: 2 * x + rng.normal(size=len(x)), None),
        (lambda x, rng: rng.integers(2, size=len(x)), None),
        (lambda x, rng: x + np.exp(x / 2) * rng.normal(size=len(x)), lambda x: np.exp(-x)),
    ],
)
@pytest.mark.slow
def test_level_of_correct_models(response, weights):
    assert (
        oracle.fewest_rejections(300, 0.1)
        <= rejections(response, 300, weights=weights)
        <= oracle.most_rejections(300, 0.1)
    )


@pytest.mark.parametrize(
    "response",
    [lambda x, rng: x**2 + rng.normal(size=len(x)), lambda x, rng: x + np.exp(x) * rng.normal(size=len(x))],
)
def test_catches_a_wrong_mean_and_unequal_variance(response):
    assert rejections(response, 30) >= oracle.fewest_rejections(30, 0.9)


@pytest.mark.parametrize(
    "errors",
    [
        lambda rng, n: rng.integers(2, size=n),
        lambda rng, n: rng.poisson(1, n),
        lambda rng, n: rng.poisson(20, n),
        lambda rng, n: rng.normal(size=n) * (rng.random(n) > 0.3),
        lambda rng, n: rng.lognormal(0, 2, n),
        lambda rng, n: rng.chisquare(1, n),
    ],
)
@pytest.mark.slow
def test_errors_that_crowd_on_a_few_values_are_no_misfit(errors):
    found = rejections(lambda x, rng: 2 * x + errors(rng, len(x)), 120, nobs=100)
    assert found <= oracle.most_rejections(120, 0.11)


def test_such_errors_still_show_a_wrong_mean():
    found = rejections(lambda x, rng: x**2 + rng.poisson(1, len(x)), 30, nobs=100)
    assert found >= oracle.fewest_rejections(30, 0.95)


def test_a_resample_is_a_refit_of_the_model(rng):
    x = rng.normal(size=25)
    fit = sm.OLS(x + rng.normal(size=25), sm.add_constant(x)).fit()
    sample = read_sample(None, x, fit.resid, missing="raise")
    drawn = ResidualBootstrap(sample, fit.resid, np.linalg.qr(fit.model.exog)[0]).draw(
        0, Stream.RESAMPLES, 0, 1
    )[0]
    errors = np.sort(fit.resid)[(25 * generator(0, Stream.RESAMPLES).random(25)).astype(int)]
    refit = sm.OLS(fit.fittedvalues[sample.x.order] + errors, fit.model.exog[sample.x.order]).fit()
    np.testing.assert_array_equal(drawn, np.argsort(np.argsort(refit.resid)))


def test_formula_and_array_fits_agree_and_say_what_they_are(rng):
    df = pd.DataFrame(rng.normal(size=(50, 3)), columns=["a", "b", "y"])
    df.loc[0, "a"] = np.nan
    fit = smf.ols("y ~ a + b", df).fit()
    result = hsic_residual_test(fit, rng=0)
    from_arrays = sm.OLS(df["y"].to_numpy(), sm.add_constant(df[["a", "b"]].to_numpy()), missing="drop").fit()
    assert hsic_residual_test(from_arrays, rng=0, n_jobs=1).pvalue == result.pvalue
    assert (result.x_names, result.nobs, result.nobs_dropped) == (("a", "b"), 49, 1)
    plain = hsic_indep_test(df[["a", "b"]][1:], fit.resid, rng=0).summary_frame()
    np.testing.assert_allclose(result.summary_frame()["statistic"][:22], plain["statistic"][:22])
    assert "asymptotic" in str(result.summary())
    assert hsic_residual_test(fit, x="b", rng=0).x_names == ("b",)


def test_other_models_are_refused(rng):
    x = sm.add_constant(rng.normal(size=30))
    y = rng.normal(size=30)
    for fit in (
        sm.GLM(y, x).fit(),
        sm.RLM(y, x).fit(),
        sm.GLS(y, x).fit(),
        sm.OLS(y, x).fit_regularized(alpha=0.1),
        sm.OLS(y, x),
        y,
    ):
        with pytest.raises(TypeError, match="OLS or WLS"):
            hsic_residual_test(fit)
    noise = np.column_stack([x, rng.normal(size=30)])
    with pytest.raises(ValueError, match=r"chose this model's regressors.*fit them alone"):
        hsic_residual_test(sm.OLS(y + 9 * x[:, 1], noise).fit_regularized(alpha=1, refit=True))
    emptied = sm.OLS(y, x).fit()
    emptied.remove_data()
    with pytest.raises(ValueError, match=r"remove_data\(\). Fit the model again"):
        hsic_residual_test(emptied)
    with pytest.raises(ValueError, match="fits exactly"):
        hsic_residual_test(sm.OLS(x @ [1, 2], x).fit())
    with pytest.raises(ValueError, match="No regressor varies"):
        hsic_residual_test(sm.OLS(y, x[:, :1]).fit())


@pytest.mark.parametrize(
    ("term", "name"),
    [("Diet", "Diet"), ("C(Diet)", "Diet"), ("C(Diet)", "C(Diet)"), ("C(Q('my diet'), Sum)", "my diet")],
)
def test_a_term_stands_for_all_its_dummies(term, name, rng):
    df = pd.DataFrame({"Diet": list("abc") * 30, "Time": rng.random(90), "weight": rng.normal(size=90)})
    fit = sm.OLS.from_formula(f"weight ~ {term} * Time", df.assign(**{"my diet": df["Diet"]})).fit()
    dummies = fit.model.exog_names[1:3]
    assert (
        hsic_residual_test(fit, x=name, rng=0).to_dict()
        == hsic_residual_test(fit, x=dummies, rng=0).to_dict()
    )
    assert hsic_residual_test(fit, x=[name, "Time"], n_resamples=99).x_names == (*dummies, "Time")
    with pytest.raises(KeyError, match=r"no regressor or term \S+food.*It has: .*Time"):
        hsic_residual_test(fit, x="food")
