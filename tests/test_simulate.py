import pickle

import numpy as np
import pytest
from scipy import stats

from hsictest import simulate

NOBS = 60_000


def fit_pvalue(x, y, density, low, high, bins=16, points_a_bin=25):
    """Return the chi-squared p-value of a sample against a density on a square."""
    n_points = bins * points_a_bin
    points = low + (high - low) * (np.arange(n_points) + 0.5) / n_points
    heights = density(points[:, None], points)
    masses = heights.reshape(bins, points_a_bin, bins, points_a_bin).sum(axis=(1, 3))
    counts, _, _ = np.histogram2d(x, y, bins, range=[[low, high]] * 2)
    assert counts.sum() == len(x)
    return stats.chisquare(counts.ravel(), masses.ravel() / masses.sum() * len(x)).pvalue


def uniform(x, y):
    return np.ones_like(x * y)


def test_sinusoid_has_its_density():
    def density(x, y):
        return 1 + np.sin(3 * x) * np.sin(3 * y)

    x, y = simulate.sinusoid(3)(NOBS, 0)
    assert fit_pvalue(x, y, density, -np.pi, np.pi) > 1e-4


def test_perturbed_uniform_has_the_density_of_section_4():
    def bump(t):
        inside = np.abs(t) < 1
        squares = np.where(inside, t, 0) ** 2
        return np.where(inside, np.exp(-1 / (1 - squares)), 0.0)

    def g(t):
        return bump(4 * t + 3) - bump(4 * t + 1)

    simulator = simulate.perturbed_uniform(2, 0.9)
    signs = simulator.args[0]

    def density(x, y):
        bumps = [signs[j, k] * g(2 * x - j - 1) * g(2 * y - k - 1) for j in (0, 1) for k in (0, 1)]
        return 1 + 0.9 * np.e**2 * sum(bumps)

    x, y = simulator(NOBS, 0)
    assert fit_pvalue(x, y, density, 0, 1) > 1e-4


def test_perturbed_uniform_keeps_a_side_of_two_columns_uniform():
    x, y = simulate.perturbed_uniform(2, p=2, q=1)(NOBS, 0)
    assert fit_pvalue(*x.T, uniform, 0, 1) > 1e-4
    assert y.shape == (NOBS,)


def test_heteroscedastic_errors_are_normal_once_scaled():
    x, y = simulate.heteroscedastic(0.4)(NOBS, 0)
    assert stats.kstest(y / np.abs(x) ** 0.4, "norm").pvalue > 1e-4


def test_gaussian_has_its_correlation():
    x, y = simulate.gaussian(-0.3)(NOBS, 0)
    assert np.corrcoef(x, y)[0, 1] == pytest.approx(-0.3, abs=0.016)


def test_the_radii_of_circles_follow_a_mixture_of_rice_laws():
    def cdf(radius):
        return np.mean([stats.rice.cdf(radius, 4 * k, scale=0.25) for k in (1, 2)], axis=0)

    x, y = simulate.circles(2)(NOBS, 0)
    assert stats.kstest(np.hypot(x, y), cdf).pvalue > 1e-4


def test_ishigami_matches_its_definition(rng):
    x, y = simulate.ishigami()(NOBS, 0)
    second, third = rng.random((2, NOBS))
    first = rng.random(NOBS)
    expected = 4 * np.sin(second) ** 2 + 0.5 * third**4 * np.sin(first)
    assert stats.ks_2samp(y - np.sin(x), expected).pvalue > 1e-4


def test_bivariate_adds_unrelated_uniform_columns_and_can_be_pickled():
    pickled = pickle.dumps(simulate.bivariate(simulate.gaussian(0.5)))
    x, y = pickle.loads(pickled)(NOBS, 0)
    np.testing.assert_array_equal((x[:, 0], y[:, 0]), simulate.gaussian(0.5)(NOBS, 0))
    assert fit_pvalue(x[:, 1], y[:, 1], uniform, 0, 1) > 1e-4


def test_parameters_are_checked():
    with pytest.raises(ValueError, match="rho must be between -1 and 1"):
        simulate.gaussian(2)
