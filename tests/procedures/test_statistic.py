import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.spatial.distance import pdist

from hsictest import hsic, hsic_aggregated_test, hsic_indep_test, hsic_single_test
from tests import oracle
from tests.peers import uncompiled

seeds = st.integers(0, 2**32 - 1)


def related(seed, nobs, p=1, q=1):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(nobs, p)) * np.arange(1, p + 1)
    return x, x[:, :1] ** 2 + rng.normal(size=(nobs, q))


@pytest.mark.parametrize("nobs", [4, 6, 7, 8])
def test_equals_the_papers_sum_over_tuples(nobs):
    x, y = related(nobs, nobs, p=2)
    widths = np.array([0.7, 1.9])
    k = stats.norm.pdf(x[:, None] - x[None], scale=widths).prod(axis=2)
    m = stats.norm.pdf(y - y.T, scale=1.3)
    assert hsic(x, y, bandwidth=(widths, 1.3), scale="density") == pytest.approx(
        oracle.tuple_sum(k, m), rel=1e-10
    )


@pytest.mark.parametrize(("nobs", "p", "q"), [(50, 1, 1), (400, 3, 2), (3000, 1, 1)])
def test_equals_the_plain_formulas(nobs, p, q):
    x, y = related(0, nobs, p, q)
    k = oracle.gaussian(x, oracle.sd_width(x))
    m = oracle.gaussian(y, oracle.sd_width(y))
    for name, formula in (("unbiased", oracle.unbiased), ("biased", oracle.biased)):
        if name == "unbiased" or nobs < 1000:
            value = formula(k, m)
            assert hsic(x, y, estimator=name) == pytest.approx(value, abs=1e-9)
            correlation = value / math.sqrt(formula(k, k) * formula(m, m))
            assert hsic(x, y, estimator=name, scale="correlation") == pytest.approx(correlation, abs=1e-7)


def test_is_negative_when_the_formula_is(rng):
    values = [hsic(*rng.normal(size=(2, 20))) for _ in range(10)]
    assert min(values) < 0


@pytest.mark.parametrize("estimator", ["unbiased", "biased"])
@pytest.mark.parametrize("nobs", [40, 1200])
@pytest.mark.slow
def test_agrees_with_openturns(estimator, nobs):
    import openturns as ot

    x, y = related(1, nobs)
    kernels = [ot.SquaredExponential([side.std(ddof=1)]) for side in (x, y)]
    kind = ot.HSICUStat() if estimator == "unbiased" else ot.HSICVStat()
    peer = ot.HSICEstimatorGlobalSensitivity(kernels, ot.Sample(x), ot.Sample(y), kind)
    assert hsic(x, y, estimator=estimator) == pytest.approx(peer.getHSICIndices()[0], rel=1e-7)
    ours = hsic(x, y, estimator=estimator, scale="correlation")
    assert ours == pytest.approx(peer.getR2HSICIndices()[0], rel=1e-6)


@pytest.mark.parametrize(("nobs", "p", "q"), [(30, 1, 1), (600, 3, 2)])
@pytest.mark.slow
def test_distance_kernel_agrees_with_dcor(nobs, p, q):
    dcor = uncompiled("dcor")
    x, y = related(2, nobs, p, q)
    options = {"kernel": "distance", "standardize": False}
    assert hsic(x, y, **options) == pytest.approx(dcor.u_distance_covariance_sqr(x, y, method="naive"))
    assert hsic(x, y, **options, estimator="biased") == pytest.approx(
        dcor.distance_covariance_sqr(x, y, method="naive")
    )
    assert hsic(x, y, **options, scale="correlation") == pytest.approx(
        dcor.u_distance_correlation_sqr(x, y, method="naive")
    )
    assert hsic_single_test(x, y, **options, rng=0).statistic == pytest.approx(hsic(x, y, **options))


def test_laplace_kernel_and_its_density_scale():
    x, y = related(3, 60, p=2)
    expected = oracle.unbiased(np.exp(-oracle.distances(x, 2.0)), np.exp(-oracle.distances(y, 0.5)))
    assert hsic(x, y, kernel="laplace", bandwidth=(2.0, 0.5)) == pytest.approx(expected)
    in_plane = integrate.quad(lambda r: 2 * np.pi * r * np.exp(-r / 2.0), 0, np.inf)[0]
    assert hsic(x, y, kernel="laplace", bandwidth=(2.0, 0.5), scale="density") == pytest.approx(
        expected / in_plane
    )


@pytest.mark.parametrize("nobs", [40, 900])
@pytest.mark.parametrize("kernel", ["gaussian", "laplace", "distance"])
def test_labels_beside_numbers(nobs, kernel, rng):
    df = pd.DataFrame(
        {"g": rng.choice(list("abc"), nobs), "b": rng.random(nobs) < 0.5, "v": rng.normal(size=nobs)}
    )
    df["y"] = df["v"] * df["b"] + rng.normal(size=nobs)
    same = oracle.equality(df["g"]) * oracle.equality(df["b"])
    gap = oracle.distances(df["v"])
    y_gap = oracle.distances(df["y"])
    k, m = {
        "gaussian": (same * np.exp(-(gap**2) / 2), np.exp(-(y_gap**2) / 2)),
        "laplace": (same * np.exp(-gap), np.exp(-y_gap)),
        "distance": (-np.sqrt(gap**2 + 1 - same), -y_gap),
    }[kernel]
    result = hsic_single_test(df, ["g", "b", "v"], "y", kernel=kernel, bandwidth=1.0, rng=0)
    assert result.statistic == pytest.approx(oracle.unbiased(k, m))
    assert result.bandwidth == ((None, None, 1.0), 1.0)
    assert result.null_distribution.std() == pytest.approx(oracle.null_sd(k, m), rel=0.2)


@pytest.mark.parametrize("standardize", [True, False])
@pytest.mark.parametrize(("nobs", "p"), [(31, 1), (32, 1), (40, 3), (3000, 1), (3000, 2)])
def test_bandwidth_rules(nobs, p, standardize):
    x = related(4, nobs, p)[0].round(1)
    scales = x.std(axis=0, ddof=1) if standardize else np.ones(p)
    gaps = pdist(x / scales)
    expected = {
        "sd": np.sqrt(np.mean(gaps**2) / 2),
        "median": np.median(gaps[gaps > 0]),
        "mean": gaps[gaps > 0].mean(),
    }
    for rule, width in expected.items():
        result = hsic_single_test(
            x, np.arange(nobs), bandwidth=rule, standardize=standardize, n_resamples=19, rng=0
        )
        np.testing.assert_allclose(np.ravel(result.bandwidth[0]), width * scales, rtol=1e-9)


def kernel_at(width, ranks):
    return oracle.spread(ranks) if width == "spread" else oracle.gaussian(ranks, np.array(width))


def test_every_pair_of_the_star_matches_the_oracle():
    x, y = related(5, 80, p=2)
    x_ranks = stats.rankdata(x.round(), axis=0)
    y_ranks = stats.rankdata(y, axis=0)
    # The default test's first row is its trend, and those after the star's are of single columns.
    for row in hsic_indep_test(x.round(), y, rng=0).summary_frame()[1:22].itertuples():
        k = kernel_at(row.bandwidth_x, x_ranks)
        m = kernel_at(row.bandwidth_y, y_ranks)
        assert row.statistic == pytest.approx(oracle.unbiased(k, m), abs=1e-12)


def test_a_results_bandwidth_gives_its_statistic_again():
    x, y = related(6, 70, p=2)
    result = hsic_aggregated_test(x, y, rng=0)
    assert hsic(x, y, bandwidth=result.bandwidth) == pytest.approx(result.statistic)
    assert hsic(x, y, bandwidth=result.bandwidth, scale="correlation") == pytest.approx(result.effect_size)


@given(seeds, st.integers(4, 40), st.sampled_from(["sd", "median", "mean"]))
def test_unchanged_by_row_order_and_by_swapping_sides(seed, nobs, rule):
    x, y = related(seed, nobs, p=2)
    order = np.random.default_rng(seed).permutation(nobs)
    value = hsic(x, y, bandwidth=rule)
    assert hsic(x[order], y[order], bandwidth=rule) == pytest.approx(value, abs=1e-13)
    assert hsic(y, x, bandwidth=rule) == pytest.approx(value, abs=1e-13)


@given(seeds, st.floats(-1e4, 1e4), st.floats(-100, 100), st.sampled_from([-1, 1]))
def test_unchanged_by_shifting_or_rescaling_a_column(seed, shift, log_scale, sign):
    x, y = related(seed, 25, p=2)
    moved = np.column_stack([sign * 10**log_scale * (x[:, 0] + shift), x[:, 1]])
    assert hsic(moved, y) == pytest.approx(hsic(x, y), abs=1e-10)


@given(seeds, st.sampled_from([np.exp, np.cbrt, np.arctan, lambda v: np.exp(60 * v)]))
def test_default_pvalue_is_unchanged_by_an_increasing_function_or_row_order(seed, function):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=30).round(1)
    y = rng.normal(size=30)
    order = rng.permutation(30)
    expected = hsic_indep_test(x, y, n_resamples=99, rng=1).pvalue
    assert hsic_indep_test(function(x), y, n_resamples=99, rng=1).pvalue == expected
    assert hsic_indep_test(x[order], y[order], n_resamples=99, rng=1).pvalue == expected
