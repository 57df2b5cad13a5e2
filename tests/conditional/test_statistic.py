"""The conditional statistic and its null, against their formulas written plainly."""

import numpy as np
import pytest
from scipy import stats

from hsictest import hsic_conditional_test
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._procedures.conditional.fitting import usual_regression
from hsictest._procedures.conditional.problem import regression_problem


def hat_matrix(regressors):
    return regressors @ np.linalg.pinv(regressors)


def plain_statistic(phi, psi, hat):
    """The sum of K * L over all pairs of rows, less what the diagonal would add under the null."""
    nobs = len(hat)
    phi = phi - hat @ phi
    psi = psi - hat @ psi
    products = (phi @ phi.T) * (psi @ psi.T)
    return (products.sum() - np.sum(products.diagonal() / (1 - hat.diagonal()))) / (nobs * (nobs - 3))


def normal_scores(values):
    scores = stats.norm.ppf(stats.rankdata(values) / (len(values) + 1))
    return (scores / scores.std())[:, None]


def cosines(values, multiple):
    """Features of a Gaussian on the ranks, reflected at their ends."""
    ranks = stats.rankdata(values)
    frequencies = np.arange(1, 15)
    width = multiple * ranks.std(ddof=1) / len(ranks)
    weights = np.sqrt(2 * np.pi) * width * np.exp(-0.5 * (np.pi * width * frequencies) ** 2)
    return np.sqrt(2 * weights) * np.cos(np.pi * np.outer((ranks - 0.5) / len(ranks), frequencies))


def test_labels_given_a_number_with_three_values_lose_the_mean_at_each(rng):
    dose = rng.choice([1.0, 2.0, 5.0], 240)
    x, y = rng.random((2, 240)) < dose / 6
    y |= x & (rng.random(240) < 0.3)
    hat = hat_matrix(np.equal.outer(dose, [1, 2, 5]).astype(float))
    expected = plain_statistic(np.column_stack([x, ~x]), np.column_stack([y, ~y]), hat)
    result = hsic_conditional_test(x, y, given=dose, rng=0)
    assert result.summary_frame()["statistic"][0] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("nobs", [120, 700])
@pytest.mark.filterwarnings("ignore:The two sides go together only")
def test_each_kind_of_member_has_its_formula(rng, nobs):
    z, a, b = rng.normal(size=(3, nobs))
    x = np.sin(z) + a
    y = z**2 + np.exp(0.3 * z) * (b + 0.5 * x**2 + 0.5 * a * z + 0.5 * a)
    dataset = read_dataset(x, y, None, given=z)
    question = regression_problem(dataset, usual_regression(dataset), Settings()).question
    u = question.sample.x.columns[0].values
    v = question.sample.y.columns[0].values
    hat = hat_matrix(np.column_stack([np.ones(nobs), *question.fit.span.basis]))
    frame = hsic_conditional_test(x, y, given=z, rng=0).summary_frame()
    found = {
        (a.multiple, b.multiple, a.is_unadjusted): value
        for a, b, value in zip(question.members.x, question.members.y, frame["statistic"], strict=True)
        if a.moderator is None and not b.is_unadjusted
    }
    trend_x = normal_scores(u) / 4
    trend_y = normal_scores(v) / 4
    for key, phi, psi in [
        ((4.0, 4.0, False), trend_x, trend_y),
        ((0.25, 0.25, False), cosines(u, 0.25), cosines(v, 0.25)),
        ((0.5, 4.0, False), cosines(u, 0.5), trend_y),
        ((0.5, 4.0, True), cosines(x, 0.5), trend_y),
    ]:
        assert found[key] == pytest.approx(plain_statistic(phi, psi, hat), rel=2e-3)


def test_the_resampled_trend_is_a_centred_chi_square(rng):
    z, a, b = rng.normal(size=(3, 4000))
    null = hsic_conditional_test(z + a, z + b, given=z, n_resamples=4999, rng=0).null_distribution[:, 0]
    # Each trend has variance 1/16, so the statistic is (χ² − 1) / (16² n). The groups give its scale to 9%.
    scaled = null * 16**2 * 4000 + 1
    assert scaled.min() == pytest.approx(0, abs=0.15)
    quantiles = [0.5, 0.9, 0.99]
    assert np.quantile(scaled, quantiles) == pytest.approx(stats.chi2.ppf(quantiles, 1), rel=0.3)


def test_the_effect_size_is_the_squared_partial_correlation_at_most(rng):
    z, a, b = rng.normal(size=(3, 3000))
    x = 5 * z + a
    y = 5 * z + 0.5 * a + np.sqrt(0.75) * b
    assert 0.15 < hsic_conditional_test(x, y, given=z, rng=0).effect_size < 0.25 + 0.05
    assert abs(hsic_conditional_test(x, 5 * z + b, given=z, rng=0).effect_size) < 0.01
