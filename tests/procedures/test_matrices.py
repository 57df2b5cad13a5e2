"""Distances and Gram matrices as a side. R's tests compare them with energy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial.distance import pdist, squareform

import hsictest
from hsictest import Distances, Gram, hsic, hsic_aggregated_test, hsic_indep_test, hsic_single_test


@pytest.fixture
def plots(rng):
    points = rng.normal(size=(90, 3)) * [1, 5, 0.2]
    return points, points[:, 1] / 5 + rng.normal(size=90)


@pytest.mark.parametrize("kernel", ["gaussian", "laplace", "distance"])
@pytest.mark.parametrize("bandwidth", ["sd", "median", "mean", 3.0])
def test_euclidean_distances_give_the_statistic_of_their_points(plots, kernel, bandwidth):
    points, y = plots
    for options in ({}, {"estimator": "biased"}, {"scale": "correlation"}):
        options |= {"kernel": kernel, "bandwidth": bandwidth, "standardize": False}
        expected = hsic(points, y, **options)
        assert hsic(Distances(pdist(points)), y, **options) == pytest.approx(expected)
        both = Distances(squareform(pdist(points))), Distances(pdist(y[:, None]))
        assert hsic(*both, **options) == pytest.approx(expected)


def test_so_do_the_tests_on_more_rows_than_are_kept_in_memory(rng):
    points = rng.normal(size=(400, 2))
    y = rng.normal(size=400)
    options = {"standardize": False, "n_resamples": 499, "rng": 0}
    for test in (hsic_single_test, hsic_aggregated_test):
        found = test(Distances(pdist(points)), y, **options)
        expected = test(points, y, **options)
        statistics = [result.summary_frame()["statistic"].to_numpy() for result in (found, expected)]
        assert statistics[0] == pytest.approx(statistics[1], rel=1e-5)
        assert found.pvalue == pytest.approx(expected.pvalue, abs=0.15)


@pytest.mark.parametrize("scale", [1, 1e-100, 1e100])
def test_a_gram_matrix_is_used_as_it_is(plots, scale):
    points, y = plots
    kernels = scale * points @ points.T, np.outer(y, y)
    centring = np.eye(90) - 1 / 90
    expected = np.trace(centring @ kernels[0] @ centring @ kernels[1]) / 90**2
    assert hsic(*map(Gram, kernels), estimator="biased") == pytest.approx(expected)
    result = hsic_indep_test(Gram(kernels[0]), y, rng=0)
    assert result.pvalue == 0.001
    assert "x (kernel): the kernel as given" in result.summary().as_text()


def test_the_default_test_sees_groups_that_differ_only_in_dispersion_and_claims_no_shape(rng):
    table = pd.DataFrame({"site": np.repeat(["a", "b"], 50), "rain": rng.normal(size=100)})
    apart = Distances(pdist(rng.normal(size=(100, 6)) * np.repeat([1, 1.5], 50)[:, None], "cityblock"))
    result = hsic_indep_test(table, apart, ["site", "rain"], rng=0)
    assert result.reject
    assert "suggest" not in result.report()
    assert result.column_frame().set_index("y")["reject"].to_dict() == {"site": True, "rain": False}
    assert result.plot().axes[2].get_xlabel() == "x (distances), main axis (by rank)"


def test_strata_are_allowed_for(rng):
    site = np.repeat([0, 1, 2], 15)
    results = []
    for _ in range(60):
        apart = Distances(pdist(3 * site[:, None] + rng.normal(size=(45, 2))))
        y = 2 * site + rng.normal(size=45)
        results.append(hsic_single_test(apart, y, strata=site, n_resamples=99, rng=rng))
    assert sum(result.reject for result in results) <= stats.binom.ppf(1 - 1e-4, 60, 0.05)
    assert abs(np.mean([result.effect_size for result in results])) < 0.05
    assert hsic_single_test(apart, y, rng=0).reject


def test_the_order_of_the_rows_changes_no_result(plots, rng):
    points = plots[0]
    order = rng.permutation(90)
    y = rng.normal(size=90)
    first = hsic_indep_test(Distances(pdist(points)), y, rng=0)
    second = hsic_indep_test(Distances(pdist(points[order])), y[order], rng=0)
    assert (first.pvalue, first.statistic) == (second.pvalue, pytest.approx(second.statistic))


def test_a_missing_value_on_the_other_side_drops_that_row_and_column(plots):
    points, y = plots
    result = hsic_single_test(Distances(pdist(points)), np.append([np.nan] * 5, y[5:]), rng=0)
    assert (result.nobs, result.nobs_dropped) == (85, 5)
    assert result.statistic == pytest.approx(hsic(Distances(pdist(points[5:])), y[5:]))


def test_row_labels_must_agree_where_both_sides_have_them(plots):
    points, y = plots
    names = [f"plot {k}" for k in range(90)]
    apart = Distances(pd.DataFrame(squareform(pdist(points)), names, names))
    expected = hsic(apart, y)
    labelled = pd.Series(y, names)
    assert hsic(apart, labelled) == hsic(apart, pd.Series(y)) == expected
    with pytest.raises(ValueError, match=r"row 1 is 'plot 0' in one and 'plot 89' in the other\. Put them"):
        hsic(apart, labelled[::-1])
    with pytest.raises(ValueError, match="Keep the shared rows"):
        hsic(apart, Gram(pd.DataFrame(np.outer(y, y), *[[f"site {k}" for k in range(90)]] * 2)))
    with pytest.raises(ValueError, match="different orders"):
        Gram(pd.DataFrame(np.outer(y, y), names, names[::-1]))


def test_the_users_matrix_is_left_alone_and_a_flat_one_is_constant(plots):
    matrix = squareform(pdist(plots[0])) + 1e-9
    before = matrix.copy()
    hsic(Distances(matrix), plots[1])
    assert np.array_equal(matrix, before)
    for flat in (Distances(np.zeros((90, 90))), Distances(1 - np.eye(90)), Gram(np.diag(plots[1] ** 2))):
        with pytest.warns(hsictest.ConstantInputWarning):
            assert hsic_indep_test(flat, plots[1]).pvalue == 1


def test_a_kernel_whose_most_outlying_row_is_zero_is_not_constant(rng):
    x = np.append(rng.normal(10, 1, 59), 0)
    y = x + rng.normal(size=60)
    found = hsic_single_test(Gram(np.outer(x, x)), y, rng=0)
    shifted = hsic_single_test(Gram(np.outer(x + 1, x + 1)), y, rng=0)
    assert found.reject
    assert tuple(found) == pytest.approx(tuple(shifted))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_rounding_error_in_the_distances_is_not_taken_for_structure(rng, dtype):
    before = rng.normal(7, 2, 200).round(1)
    change = rng.choice([0.1, 0.3, 0.4], 200, p=[0.8, 0.1, 0.1])
    noisy = (before + change).round(1).astype(dtype) - before.astype(dtype)
    noisy_distances = Distances(pdist(noisy[:, None]))
    clean_distances = Distances(pdist(change[:, None]))
    found = hsic(noisy_distances, before, bandwidth="median")
    expected = hsic(clean_distances, before, bandwidth="median")
    assert found == pytest.approx(expected, rel=1e-3)
    found = hsic_indep_test(noisy_distances, before, rng=0).summary_frame()["statistic"]
    expected = hsic_indep_test(clean_distances, before, rng=0).summary_frame()["statistic"]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), abs=2e-4)


def test_rows_that_are_dropped_have_no_say(rng):
    """The first group lies so far off that the others share one place on the whole matrix's axis."""
    points = np.repeat([[99.0, 0], [0, 1], [0, -1]], 20, axis=0)
    y = np.where(points[:, 0] > 0, np.nan, 0.3 * points[:, 1] + rng.normal(size=60))
    found = hsic_indep_test(Distances(pdist(points)), y, rng=0)
    expected = hsic_indep_test(Distances(pdist(points[20:])), y[20:], rng=0)
    assert tuple(found) == tuple(expected)


def test_a_matrix_that_is_not_wrapped_gets_a_warning(plots):
    with pytest.warns(hsictest.SuspectInputWarning, match=r"x is square and symmetric.*Distances\(\)"):
        hsic_single_test(squareform(pdist(plots[0])), plots[1], n_resamples=19)


@pytest.mark.parametrize(
    ("make", "error", "message"),
    [
        (lambda d: Distances(d[:, 1:]), ValueError, r"square matrix.*shape \(90, 89\)"),
        (lambda d: Distances(np.ones(7)), ValueError, "condensed form"),
        (lambda d: Gram(squareform(d)), ValueError, "square matrix, with.*use Distances"),
        (lambda d: Distances(np.triu(d)), ValueError, "symmetric.*one triangle"),
        (lambda d: Gram(np.where(d > 9, np.nan, d)), ValueError, "missing or infinite"),
        (lambda d: Distances(-d), ValueError, "cannot be negative.*use Gram"),
        (lambda d: Distances(np.exp(-d)), ValueError, "from itself must be 0.*use Gram"),
        (lambda d: Gram(d.astype(str)), TypeError, "real numbers"),
        (lambda d: Distances(np.broadcast_to(0.0, (10**5, 10**5))), ValueError, "may have 5,000 rows"),
        (lambda d: Distances(np.broadcast_to(0.0, 6000 * 5999 // 2)), ValueError, "not 6,000"),
        (lambda d: hsic(Distances(d), np.arange(80)), ValueError, "has 90 rows but 'y' has 80"),
        (lambda d: hsic(Distances(d), d[0], scale="density"), ValueError, "no dimension"),
        (lambda d: hsic(Distances(d), d[0], bandwidth=([1, 2], 1)), ValueError, "one bandwidth"),
        (lambda d: hsic_single_test(Gram(-d), d[0], null="gamma"), ValueError, 'use null="permutation"'),
        (lambda d: hsictest.hsic_series_test(Distances(d), d[0]), TypeError, "principal coordinates"),
        (lambda d: hsictest.hsic_conditional_test(Gram(-d), d[0], given=d[1]), TypeError, "only hsic"),
        (lambda d: hsictest.hsic_screen(d[:, :2], Gram(-d)), TypeError, "only hsic"),
        (lambda d: hsictest.hsic_sensitivity(d[:, :2], Gram(-d)), TypeError, "only hsic"),
    ],
)
def test_wrong_matrices_get_a_clear_error(plots, make, error, message):
    with pytest.raises(error, match=message):
        make(squareform(pdist(plots[0])))
