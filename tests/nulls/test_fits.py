import itertools

import numpy as np
import pytest
from scipy import stats

from hsictest import hsic, hsic_single_test
from hsictest._designs.reading import read_dataset
from hsictest._engines.summaries.invariants import exact_invariants, rough_invariants
from hsictest._inference.fits import log_tail
from hsictest._kernels.collection import choose_one
from hsictest._kernels.members import make_members
from hsictest._statistics.hsic import permutation_moments
from tests import oracle
from tests.engines.cases import MARGINS, case


def exact_fit(x, y, bandwidth="sd"):
    sample = read_dataset(None, x, y, missing="raise")
    kernels = make_members(sample, choose_one(bandwidth)).kernels
    return permutation_moments(kernels, exact_invariants)


@pytest.mark.parametrize("nobs", [4, 5, 6, 7])
@pytest.mark.parametrize("tied", [False, True])
def test_three_moments_equal_those_of_full_enumeration(nobs, tied, rng):
    x, y = rng.normal(0, 2, (2, nobs))
    if tied:
        x[1] = x[0]
        y[2] = y[0]
    k = oracle.gaussian(x, 1.0)
    m = oracle.gaussian(y, 1.0)
    everything = [oracle.unbiased(k, m[np.ix_(p, p)]) for p in itertools.permutations(range(nobs))]
    fit = exact_fit(x, y, 1.0)
    assert fit.mean[0] == pytest.approx(np.mean(everything), abs=1e-9)
    assert fit.sd[0] == pytest.approx(np.std(everything), abs=1e-9)
    assert fit.skewness[0] == pytest.approx(stats.skew(everything), abs=1e-9)


@pytest.mark.parametrize("margin", MARGINS)
@pytest.mark.slow
def test_invariants_match_the_plain_matrix(margin):
    for kernel, matrix in case(margin, margin, 700)[2].items():
        norm = np.linalg.norm(matrix)
        unit = matrix / norm
        cubes = (unit**3).sum()
        triangles = np.vdot(unit @ unit, unit)
        assert tuple(exact_invariants(kernel)) == pytest.approx((norm, cubes, triangles), rel=1e-6, abs=1e-8)
        rough = rough_invariants(kernel)
        assert rough.norm == pytest.approx(norm, rel=1e-4)
        assert (rough.cubes, rough.triangles) == pytest.approx((cubes, triangles), abs=0.05)


@pytest.mark.slow
def test_statistic_and_moments_past_the_overflow_of_n_to_the_fourth(rng):
    n = 70_000
    # On a lattice the oracle needs only the table of counts, while the library sees 70,000 plain rows.
    values = np.linspace(-1, 1, 900)
    x, y = rng.integers(len(values), size=(2, n))
    table = np.zeros((len(values),) * 2)
    np.add.at(table, (x, y), 1)
    k = oracle.gaussian(values, 0.3)

    def unbiased(counts):
        x_counts = counts.sum(axis=1)
        y_counts = counts.sum(axis=0)
        x_sums = k @ x_counts - 1
        y_sums = k @ y_counts - 1
        totals = (x_sums @ x_counts) * (y_sums @ y_counts)
        raw = np.vdot(k @ counts @ k, counts) - n
        return (raw - 2 * x_sums @ counts @ y_sums / (n - 2) + totals / ((n - 1) * (n - 2))) / (n * (n - 3))

    x_with_itself = unbiased(np.diag(table.sum(axis=1)))
    y_with_itself = unbiased(np.diag(table.sum(axis=0)))
    sd = np.sqrt(2 * x_with_itself * y_with_itself / (n * (n - 3)))
    shares = (table.sum(axis=1) / n, table.sum(axis=0) / n)
    spectra = [np.linalg.eigvals((np.diag(w) - np.outer(w, w)) @ k).real for w in shares]
    limit_skewness = np.sqrt(8) * np.prod([np.sum(s**3) / np.sum(s**2) ** 1.5 for s in spectra])

    x = values[x]
    y = values[y]
    fit = exact_fit(x, y, 0.3)
    result = hsic_single_test(x, y, bandwidth=0.3, rng=0)
    assert hsic(x, y, bandwidth=0.3) == pytest.approx(unbiased(table), abs=1e-3 * sd)
    assert fit.sd[0] == pytest.approx(sd, rel=1e-6)
    assert fit.skewness[0] == pytest.approx(limit_skewness, rel=1e-3)
    assert abs(result.null_distribution.mean()) < 4 * sd / np.sqrt(999)
    assert result.null_distribution.std() == pytest.approx(sd, rel=0.15)
    for null in ("pearson3", "gamma"):
        approximate = hsic_single_test(x, y, bandwidth=0.3, null=null)
        assert approximate.pvalue == pytest.approx(result.pvalue, abs=0.08)


@pytest.mark.parametrize("skewness", [0.1, 1.0, 2.8])
def test_the_tail_is_pearsons_and_goes_on_past_underflow(skewness):
    scores = np.linspace(-3, 30, 40)
    law = stats.gamma(4 / skewness**2, loc=-2 / skewness, scale=skewness / 2)
    assert law.stats("mvs") == pytest.approx((0, 1, skewness))
    np.testing.assert_allclose(log_tail(scores, np.array(skewness)), law.logsf(scores), atol=1e-6)
    far_tail = log_tail(np.geomspace(1, 1e6, 2000), np.array(skewness))
    assert (np.diff(far_tail) < 0).all()


def test_an_ordinary_value_is_not_rare_however_skewed_the_null():
    assert np.exp(log_tail(np.array([0.0]), np.array([500.0])))[0] > 0.2
