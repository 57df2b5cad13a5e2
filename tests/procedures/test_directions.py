"""Directions within a side, and its radius: their numbers, their invariances, and the words for them."""

import itertools
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hsictest
from benchmarks.harness.without_directions import without_directions
from hsictest import hsic_indep_test
from hsictest._data.directions import Direction
from hsictest._designs.reading import read_dataset
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._findings.shapes import NO_SHAPE
from hsictest._kernels.default import default_members
from tests import oracle

X = list("abcd")
Y = list("uvw")
FEW = {"n_resamples": 199, "rng": 0}


def noise(seed, nobs=150):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(nobs, 7)), columns=X + Y)


def normal_scores(values):
    return stats.zscore(stats.norm.ppf(stats.rankdata(values) / (len(values) + 1)))


def correlated(rng, nobs, n_columns):
    loadings = rng.uniform(-1.5, 1.5, n_columns)
    return rng.normal(size=(nobs, 1)) * loadings + rng.normal(size=(nobs, n_columns))


def test_the_statistic_along_a_difference_is_the_plain_formula():
    df = noise(0).eval("u = u + (a - b) ** 2")
    along = stats.zscore(normal_scores(df["a"]) - normal_scores(df["b"]))
    feature = stats.zscore(np.sqrt(1 + along**2))
    trend = normal_scores(df["u"]) / 4
    expected = oracle.unbiased(np.outer(feature, feature), np.outer(trend, trend))
    assert hsic_indep_test(df, X, "u", **FEW).statistic == pytest.approx(expected, rel=1e-5)


def test_the_statistic_of_a_shared_radius_is_the_plain_formula(rng):
    df = noise(1).mul(np.exp(0.5 * rng.normal(size=150)), axis=0)
    x, y = (stats.zscore(np.linalg.norm(df[side].apply(normal_scores), axis=1)) for side in (X, Y))
    result = hsic_indep_test(df, X, Y, **FEW)
    assert result.statistic == pytest.approx(oracle.unbiased(np.outer(x, x), np.outer(y, y)), rel=1e-5)
    assert "the radius of (u, v, w) rises with the radius of (a, b, c, d)" in result.report()


@pytest.mark.parametrize("nobs", [6, 60])
def test_the_moments_are_exact_even_where_two_columns_differ_in_two_rows(nobs, rng):
    nearly = np.arange(nobs, dtype=float)
    nearly[[2, 3]] = 3, 2
    x = np.column_stack([np.arange(nobs), nearly, rng.poisson(1, nobs)])
    members = default_members(read_dataset(None, x, rng.normal(size=nobs)))
    kernels = {each.kernel for each in members.x if each.direction is not None}
    assert len(kernels) > 20
    for kernel in kernels:
        centred = oracle.u_centre(kernel.block(np.arange(nobs), np.arange(nobs)))
        norm = np.linalg.norm(centred)
        unit = centred / norm
        expected = norm, np.sum(unit**3), np.trace(unit @ unit @ unit)
        assert rough_invariants(kernel) == pytest.approx(expected, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize(("n_columns", "decimals"), [(2, 9), (5, 9), (5, 0), (13, 9), (13, 0)])
def test_order_units_and_signs_leave_every_statistic_and_share_as_it_is(n_columns, decimals, rng):
    x = correlated(rng, 80, n_columns).round(decimals)
    y = correlated(rng, 80, 3)
    changed = (x * rng.choice([-1e5, -1, 0.3, 7], n_columns) + 5)[:, rng.permutation(n_columns)]

    def of_members(x):
        sample = read_dataset(None, x, y)
        members = default_members(sample)
        rows = np.arange(80)
        found = [
            (share, oracle.unbiased(a.kernel.block(rows, rows), b.kernel.block(*[sample.pairing] * 2)))
            for a, b, share in members.listed()
            if a.direction or b.direction
        ]
        return np.sort(found, axis=0)

    np.testing.assert_allclose(of_members(changed), of_members(x), rtol=1e-4, atol=1e-7)


def test_no_rounding_error_chooses_the_directions_of_a_balanced_design():
    grid = np.array(list(itertools.product([0.1, 0.2, 0.3], repeat=3)) * 2)
    x = np.column_stack([grid] * 4)
    y = np.random.default_rng(0).normal(size=len(x))
    found = [hsic_indep_test(x * unit, y, **FEW) for unit in (1, 2.54, 1e-7)]
    assert len({result.pvalue for result in found}) == 1


def test_equal_and_opposite_columns_do_no_harm(rng):
    a, other = rng.normal(size=(2, 100))
    result = hsic_indep_test(np.column_stack([a, a, -a]), a**2 + other, **FEW)
    assert result.pvalue == 0.005
    assert "along" not in repr(result)


@pytest.mark.slow
def test_the_pvalue_is_exact_over_all_orderings(rng):
    x = correlated(rng, 5, 3)
    y = rng.normal(size=5)
    pvalues = np.array(
        [hsic_indep_test(x, y[list(order)], alpha=0.5).pvalue for order in itertools.permutations(range(5))]
    )
    levels = np.unique(pvalues)
    assert [np.mean(pvalues <= level + 1e-12) for level in levels] == pytest.approx(levels)


def test_a_side_with_one_number_has_no_directions(rng):
    df = noise(2).assign(label=rng.choice(list("pqr"), 150))
    with without_directions():
        expected = hsic_indep_test(df, ["a", "label"], "u", **FEW).to_dict()
    assert hsic_indep_test(df, ["a", "label"], "u", **FEW).to_dict() == expected


def test_the_tests_of_single_columns_do_not_change():
    df = noise(3).eval("u = u + 0.4 * a")
    with without_directions():
        expected = hsic_indep_test(df, X, Y, **FEW | {"n_resamples": 299}).column_frame()
    pd.testing.assert_frame_equal(
        hsic_indep_test(df, X, Y, **FEW | {"n_resamples": 299}).column_frame(), expected
    )


@pytest.mark.parametrize("nobs", [150, 700, 2_100])
@pytest.mark.parametrize("swapped", [False, True])
def test_the_words_and_the_plot_name_the_direction(nobs, swapped):
    df = noise(4, nobs).eval("u = u + 0.5 * (b - d) ** 2").assign(d=lambda df: 1000 * df["d"])
    result = hsic_indep_test(df, *[X, "u"][:: -1 if swapped else 1], **FEW)
    result = pickle.loads(pickle.dumps(result))
    assert "a U shape: u falls and then rises with b - d" in result.report()
    assert "The dependence is strongest along b - d, with those columns put on one scale" in repr(result)
    assert result.report().isascii()
    assert result.summary_frame()["weight"].sum() == pytest.approx(1)
    low, high = result.conf_int()
    assert 0 < low < result.effect_size < high
    panel = result.plot().axes[2]
    assert (panel.get_ylabel() if swapped else panel.get_xlabel()) == "b - d (by rank)"


def test_a_bend_that_only_the_test_sees_is_called_that(monkeypatch):
    monkeypatch.setattr("hsictest._findings.tested_data.describe", lambda *_: NO_SHAPE)
    result = hsic_indep_test(noise(0).eval("u = u + (a - b) ** 2"), X, "u", **FEW)
    assert "the data suggest u bends with a - b." in result.report()


def test_a_score_is_named_with_its_reversed_item(rng):
    trait = rng.normal(size=(200, 1))
    items = pd.DataFrame((trait + rng.normal(size=(200, 7))).round(), columns=list("abcdefg"))
    y = items.sum(axis=1) ** 2 / 60 + rng.normal(size=200)
    result = hsic_indep_test(items.assign(b=-items["b"]), y.rename("y"), **FEW)
    assert "y falls and then rises with a - b + c + d + e ± 2 more" in result.report()


@pytest.mark.slow
def test_a_link_with_one_column_is_seldom_put_down_to_a_direction():
    samples = (noise(seed, 100).eval("b = a + b").eval("u = u + 0.35 * a ** 2") for seed in range(100))
    n_named = sum("along" in repr(hsic_indep_test(df, X, "u", **FEW, n_jobs=1)) for df in samples)
    assert n_named <= stats.binom.ppf(1 - 1e-4, 100, 0.03)


def test_a_screen_and_a_table_of_counts_name_it_too():
    df = noise(5, 9_000).eval("u = u + (a + b) ** 2")[["a", "b", "u"]].round().clip(-2, 4)
    words = "u falls and then rises with a + b"
    assert words in hsictest.hsic_screen(df[:300], ["a", "b"], ["u"], rng=0)["pattern"][0]
    counts = df.value_counts().reset_index(name="n")
    counted = hsic_indep_test(counts, ["a", "b"], "u", freq_weights="n", **FEW)
    assert words in counted.report()
    assert counted.statistic == pytest.approx(hsic_indep_test(df, ["a", "b"], "u", **FEW).statistic, rel=1e-4)


def test_past_the_limit_on_pairs_the_radius_is_still_seen(rng):
    x, y = rng.normal(size=(2, 30, 150)) * np.exp(0.3 * rng.normal(size=(30, 1)))
    assert "is strongest along the radius of" in hsic_indep_test(x, y, **FEW).report()


def test_a_name_that_holds_a_sign_is_put_in_brackets():
    assert Direction((0, 2), (1, -1)).name(["x + 1", "unused", "y-z"]) == "(x + 1) - (y-z)"


def test_a_direction_reports_its_width_for_its_own_columns():
    result = hsic_indep_test(noise(6, 200).eval("u = u + 2 * sin(2 * (a + c))"), X, "u", **FEW)
    width = 200 / math.sqrt(12) / 4
    assert result.bandwidth[0] == pytest.approx((width, math.inf, width, math.inf))
