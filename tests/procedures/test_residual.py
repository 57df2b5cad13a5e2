import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from scipy.signal import lfilter

from hsictest import InexactLevelWarning, SerialDependenceWarning, hsic_residual_test
from hsictest._nulls.bootstrap import ResidualBootstrap
from hsictest._nulls.seeds import Stream, generator
from tests import oracle


def rejections(response, trials, nobs=60, weights=None):
    rng = np.random.default_rng(0)
    count = 0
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
    found = rejections(response, 300, weights=weights)
    assert oracle.fewest_rejections(300, 0.1) <= found <= oracle.most_rejections(300, 0.1)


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
    null = ResidualBootstrap(fit.resid, np.linalg.qr(fit.model.exog)[0])
    drawn = null.draw(0, Stream.RESAMPLES, 0, 1)[0]
    errors = null.errors[(25 * generator(0, Stream.RESAMPLES).random(25)).astype(int)]
    assert drawn == pytest.approx(sm.OLS(fit.fittedvalues + errors, fit.model.exog).fit().resid)


def test_the_errors_drawn_from_are_those_of_a_quantile_regression(rng):
    x = rng.normal(size=200)
    fit = sm.OLS(x + rng.standard_t(3, 200), sm.add_constant(x)).fit()
    null = ResidualBootstrap(fit.resid, np.linalg.qr(fit.model.exog)[0])
    expected = sm.QuantReg(fit.model.endog, fit.model.exog).fit(q=0.45).resid / fit.resid.std()
    # Ours rounds the check loss within 0.01 of 0.
    assert null.errors == pytest.approx(np.sort(expected - expected.mean()), abs=0.02)


def test_the_statistics_are_of_the_fits_own_residuals_by_their_formula(rng):
    x = rng.normal(size=80)
    fit = sm.OLS(x**2 + rng.poisson(1, 80), sm.add_constant(x)).fit()
    z = fit.resid / fit.resid.std()
    scores = stats.norm.ppf(stats.rankdata(x) / 81)
    trend = (scores - scores.mean()) / scores.std() / 4
    off_the_model = sm.OLS(trend, fit.model.exog).fit().resid

    def statistic(feature, expected_of):
        feature = feature - feature.mean()
        return ((trend @ feature) ** 2 - feature.var() * (expected_of @ expected_of)) / (80 * 77)

    for seed in (0, 1):
        frame = hsic_residual_test(fit, rng=seed).summary_frame()
        of_trend = frame[frame["bandwidth_x"] == frame["bandwidth_x"][0]]["statistic"]
        expected = statistic(np.arcsinh(z) / 0.79, off_the_model), statistic(np.hypot(1, 2 * z) / 0.99, trend)
        assert of_trend.tolist() == pytest.approx(expected, rel=1e-4)


def test_the_verdict_on_a_small_table_does_not_hang_on_the_seed():
    fit = smf.ols("murder ~ poverty", sm.datasets.statecrime.load_pandas().data).fit()
    pvalues = np.array([hsic_residual_test(fit, rng=seed).pvalue for seed in range(8)])
    assert np.ptp(pvalues) < 8 * np.sqrt(pvalues.mean() / 999)


def test_threads_change_nothing(rng):
    fit = sm.OLS(rng.normal(size=300), sm.add_constant(rng.normal(size=(300, 3)))).fit()
    one = hsic_residual_test(fit, rng=0, n_jobs=1)
    three = hsic_residual_test(fit, rng=0, n_jobs=3)
    assert np.array_equal(one.null_distribution, three.null_distribution)


def test_the_words_name_the_factor_and_not_its_dummies(rng):
    diet = np.tile(list("abcd"), 100)
    table = pd.DataFrame({"Diet": diet, "weight": np.where(diet == "a", 4, 1) * rng.normal(size=400)})
    table.loc[0, "weight"] = np.nan
    result = hsic_residual_test(smf.ols("weight ~ C(Diet)", table).fit(), rng=0)
    assert "between Diet and residuals" in result.report()
    assert "the residual varies more where Diet is a than where it is" in result.report()
    assert "[T." not in result.report() + repr(result)
    assert result.plot().axes[2].get_xlabel() == "Diet"


def test_the_words_are_of_the_residual_along_the_regressor():
    nile = sm.datasets.nile.load_pandas().data
    result = hsic_residual_test(smf.ols("volume ~ year", nile).fit(), rng=0)
    assert "a U shape: the residual falls and then rises with year" in result.report()


def test_the_fitted_values_and_a_variable_that_was_left_out_can_be_tested(rng):
    table = pd.DataFrame(rng.normal(size=(200, 3)), columns=["a", "b", "noise"])
    table["site"] = np.tile(["north", "south"], 100)
    table["y"] = table["a"] + 0.4 * table["b"] + np.where(table["site"] == "north", 3, 1) * table["noise"]
    fit = smf.ols("y ~ a", table).fit()
    assert "the spread differs by site (groups that" in hsic_residual_test(fit, x="site", rng=0).report()
    assert "varies more where site is north" in hsic_residual_test(fit, x=table["site"], rng=0).report()
    bent = smf.ols("I((a + b + 4) ** 2) ~ a + b", table).fit()
    assert "the mean bends with the fitted values" in hsic_residual_test(bent, x="fitted", rng=0).report()


def test_rows_of_weight_zero_are_not_called_missing(rng):
    x, y = rng.normal(size=(2, 60))
    result = hsic_residual_test(sm.WLS(y, sm.add_constant(x), weights=np.arange(60) >= 5).fit(), rng=0)
    assert (result.nobs, result.nobs_dropped) == (55, 0)
    assert "5 row(s) of weight 0 left out" in result.report()
    assert "missing" not in result.report()


def test_serially_dependent_errors_get_a_caution_whose_advice_works(rng):
    time = np.arange(150)
    table = pd.DataFrame({"time": time, "y": 0.1 * time + lfilter([1], [1, -0.8], rng.normal(size=150))})
    with pytest.warns(SerialDependenceWarning, match="errors are serially dependent"):
        assert hsic_residual_test(smf.ols("y ~ time", table).fit(), rng=0).cautions
    with_lag = smf.ols("y ~ time + previous", table.assign(previous=table["y"].shift())).fit()
    assert not hsic_residual_test(with_lag, rng=0).cautions


def test_a_missed_curve_in_time_is_no_serial_dependence(rng):
    time = np.arange(150)
    result = hsic_residual_test(sm.OLS((time / 40) ** 2 + rng.normal(size=150), sm.add_constant(time)).fit())
    assert (result.reject, result.cautions) == (True, ())


@pytest.mark.parametrize(
    ("cov_type", "options", "words"),
    [
        ("cluster", {"groups": np.column_stack(divmod(np.arange(300), 10))}, "clustered"),
        ("HAC", {"maxlags": 3}, "serially dependent"),
    ],
)
def test_a_fit_with_robust_errors_gets_a_caution(rng, cov_type, options, words):
    x, y = rng.normal(size=(2, 300))
    fit = sm.OLS(y, sm.add_constant(x)).fit(cov_type=cov_type, cov_kwds=options)
    with pytest.warns(InexactLevelWarning, match=f"allows for {words} errors"):
        assert words in hsic_residual_test(fit, rng=0).cautions[0]


@pytest.mark.parametrize("term", ["I(a**2)", "I(1 / (9 + a))", "bs(a, df=4)", "np.abs(a)"])
def test_a_variable_stands_for_a_term_that_is_computed_from_it(rng, term):
    table = pd.DataFrame(rng.normal(size=(60, 3)), columns=["a", "b", "y"])
    fit = smf.ols(f"y ~ {term} + b + I(a * b)", table).fit()
    found = hsic_residual_test(fit, x="a", n_resamples=99, rng=0).x_names
    assert list(found) == fit.model.exog_names[1:-2]


def test_formula_and_array_fits_agree_and_say_what_they_are(rng):
    df = pd.DataFrame(rng.normal(size=(50, 3)), columns=["a", "b", "y"])
    df.loc[0, "a"] = np.nan
    fit = smf.ols("y ~ a + b", df).fit()
    result = hsic_residual_test(fit, rng=0)
    from_arrays = sm.OLS(df["y"].to_numpy(), sm.add_constant(df[["a", "b"]].to_numpy()), missing="drop").fit()
    assert hsic_residual_test(from_arrays, rng=0, n_jobs=1).pvalue == result.pvalue
    assert (result.x_names, result.nobs, result.nobs_dropped) == (("a", "b"), 49, 1)
    assert all("approximate" in text for text in (repr(result), result.report(), str(result.summary())))
    assert hsic_residual_test(fit, x="b", rng=0).x_names == ("b",)


def test_fits_that_cannot_be_tested_are_refused(rng):
    x = sm.add_constant(rng.normal(size=30))
    y = rng.normal(size=30)
    for fit, advice in (
        (sm.RLM(y, x).fit(), "RLM fit cannot be tested.*same formula with OLS"),
        (sm.GLS(y, x).fit(), "GLS fit cannot be tested.*GLSAR"),
        (sm.MNLogit(rng.integers(3, size=30), x).fit(disp=0), "MNLogit fit.*a Logit for each cut"),
        (sm.OLS(y, x).fit_regularized(alpha=0.1), "penalised"),
        (sm.Logit(y > 0, x).fit_regularized(alpha=0.1, disp=0), "penalised"),
        (sm.OLS(y, x), r"Call \.fit"),
        (y, "OLS, WLS, GLM.*not ndarray"),
    ):
        with pytest.raises(TypeError, match=advice):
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
