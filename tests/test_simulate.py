import pickle

import numpy as np
import pytest
from scipy import stats

from hsictest import simulate

NOBS = 60_000


def fits(x, y, density, low, high, bins=16, fine=25):
    """Return the chi-squared p-value of a sample against a density on a square."""
    points = low + (high - low) * (np.arange(bins * fine) + 0.5) / (bins * fine)
    expected = density(points[:, None], points).reshape(bins, fine, bins, fine).sum(axis=(1, 3))
    counts = np.histogram2d(x, y, bins, [[low, high]] * 2)[0]
    assert counts.sum() == len(x)
    return stats.chisquare(counts.ravel(), expected.ravel() / expected.sum() * len(x)).pvalue


def test_sinusoid_has_its_density():
    assert (
        fits(*simulate.sinusoid(3)(NOBS, 0), lambda x, y: 1 + np.sin(3 * x) * np.sin(3 * y), -np.pi, np.pi)
        > 1e-4
    )


def test_perturbed_uniform_has_the_density_of_section_4():
    def bump(t):
        inside = np.abs(t) < 1
        return inside * np.exp(-1 / (1 - np.where(inside, t, 0) ** 2))

    def g(t):
        return bump(4 * t + 3) - bump(4 * t + 1)

    simulator = simulate.perturbed_uniform(2, 0.9)
    signs = simulator.args[0]

    def density(x, y):
        return 1 + 0.9 * np.e**2 * sum(
            signs[j, k] * g(2 * x - j - 1) * g(2 * y - k - 1) for j in (0, 1) for k in (0, 1)
        )

    assert fits(*simulator(NOBS, 0), density, 0, 1) > 1e-4
    x, y = simulate.perturbed_uniform(2, p=2, q=1)(NOBS, 0)
    assert fits(*x.T, lambda a, b: np.ones_like(a * b), 0, 1) > 1e-4
    assert y.shape == (NOBS,)


def test_the_other_mechanisms_match_their_definitions(rng):
    x, y = simulate.heteroscedastic(0.4)(NOBS, 0)
    assert stats.kstest(y / np.abs(x) ** 0.4, "norm").pvalue > 1e-4
    assert np.corrcoef(*simulate.gaussian(-0.3)(NOBS, 0))[0, 1] == pytest.approx(-0.3, abs=0.016)
    radii = np.hypot(*simulate.circles(2)(NOBS, 0))
    assert (
        stats.kstest(
            radii, lambda r: np.mean([stats.rice.cdf(r, 4 * k, scale=0.25) for k in (1, 2)], axis=0)
        ).pvalue
        > 1e-4
    )
    x, y = simulate.ishigami()(NOBS, 0)
    second, third = rng.random((2, NOBS))
    assert (
        stats.ks_2samp(
            y - np.sin(x), 4 * np.sin(second) ** 2 + 0.5 * third**4 * np.sin(rng.random(NOBS))
        ).pvalue
        > 1e-4
    )


def test_bivariate_adds_unrelated_uniform_columns_and_can_be_pickled():
    x, y = pickle.loads(pickle.dumps(simulate.bivariate(simulate.gaussian(0.5))))(NOBS, 0)
    np.testing.assert_array_equal((x[:, 0], y[:, 0]), simulate.gaussian(0.5)(NOBS, 0))
    assert fits(x[:, 1], y[:, 1], lambda a, b: np.ones_like(a * b), 0, 1) > 1e-4


def test_parameters_are_checked():
    with pytest.raises(ValueError, match="rho must be between -1 and 1"):
        simulate.gaussian(2)
