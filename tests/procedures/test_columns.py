"""Several columns a side and rare labels: what the default test finds, and which columns it names."""

import itertools
import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.stats.multitest import multipletests

import hsictest
from hsictest import UnreachableAlphaWarning, hsic_indep_test

X = ["a", "b", "c"]
Y = ["u", "v"]


def noise(seed, nobs=150):
    return pd.DataFrame(np.random.default_rng(seed).normal(size=(nobs, 5)), columns=X + Y)


def bound(samples, rate=0.05):
    return stats.binom.ppf(1 - 1e-4, samples, rate)


@pytest.fixture
def planted():
    df = noise(0)
    return df.assign(v=df["b"] ** 2 + 0.5 * df["v"])


def test_the_columns_that_carry_it_are_named(planted):
    result = hsic_indep_test(planted, X, Y, rng=0)
    frame = result.column_frame()
    assert list(frame) == ["x", "y", "effect_size", "pvalue", "pvalue_adjusted", "reject", "pattern", "note"]
    assert sorted(zip(frame["x"], frame["y"], strict=True)) == [(x, y) for x in X for y in Y]
    assert frame.loc[frame["reject"], ["x", "y", "pattern"]].values.tolist() == [
        ["b", "v", "a U shape: v falls and then rises with b"]
    ]
    assert frame["pvalue_adjusted"].to_numpy() == pytest.approx(
        multipletests(frame["pvalue"], method="holm")[1]
    )
    assert frame["effect_size"][0] == pytest.approx(result.effect_size)
    assert result.report().endswith("The dependence shows in b with v.")
    assert dict(result.summary().tables[0].data)["Columns"] == "it shows in b with v"
    assert "The dependence shows in b with v" in repr(result)


@pytest.mark.parametrize(
    ("factors", "words"),
    [
        (
            ["a", "b"],
            "is strongest along both the sum and the difference of a and b, as when the two interact",
        ),
        (["a", "b", "c"], "shows only in the sides as wholes"),
    ],
)
def test_an_interaction_shows_in_no_pair_of_single_columns(factors, words):
    df = noise(1, 300)
    result = hsic_indep_test(df.assign(u=np.sign(df[factors].prod(axis=1)) * df["u"].abs()), X, Y, rng=0)
    assert result.reject
    assert not result.column_frame()["reject"].any()
    assert words in result.report()


def test_no_columns_are_named_without_a_rejection():
    result = hsic_indep_test(noise(2), X, Y, rng=0)
    assert not result.reject
    assert "shows" not in f"{result.summary()}{result.report()}{result!r}"


def test_too_few_resamples_for_any_pair_are_said_to_be(planted):
    result = hsic_indep_test(planted, X, Y, n_resamples=99, rng=0)
    assert "is strongest in b with v, though the resamples are too few" in result.report()
    with pytest.warns(UnreachableAlphaWarning, match="none of the 6 pairs .* n_resamples=119 or more"):
        assert not result.column_frame()["reject"].any()
    assert hsic_indep_test(planted, X, Y, n_resamples=119, rng=0).column_frame()["reject"].sum() == 1


@pytest.mark.parametrize("options", [{}, {"early_stop": True}, {"strata": np.arange(150) % 3}])
def test_the_reported_rows_agree_with_the_decision_on_any_number_of_threads(options):
    for seed in range(4):
        df = noise(seed).eval("u = u + 0.25 * a")
        result = hsic_indep_test(df, X, Y, **options, rng=seed, n_jobs=1)
        again = hsic_indep_test(df, X, Y, **options, rng=seed, n_jobs=3)
        frame = result.summary_frame()
        assert frame["weight"].sum() == pytest.approx(1)
        assert (frame["statistic"] > frame["critical_value"]).any() == result.reject
        assert result.null_distribution.shape == (result.n_resamples, len(frame))
        assert (
            result.to_dict() == again.to_dict() == json.loads(json.dumps(result.to_dict(), allow_nan=False))
        )
        pd.testing.assert_frame_equal(result.column_frame(), again.column_frame())


@pytest.mark.slow
def test_a_pairs_pvalue_is_exact_over_all_orderings(rng):
    x, y = rng.normal(size=(2, 5, 2))
    pvalues = [
        hsic_indep_test(x, y[list(order)], alpha=0.5, rng=0)
        .column_frame()
        .set_index(["x", "y"])
        .sort_index()["pvalue"]
        for order in itertools.permutations(range(5))
    ]
    for column in np.transpose(pvalues):
        assert [np.mean(column <= level + 1e-12) for level in np.unique(column)] == pytest.approx(
            np.unique(column)
        )


@pytest.mark.slow
@pytest.mark.parametrize("early_stop", [False, True])
def test_family_wise_error_holds_when_other_pairs_are_dependent(early_stop):
    false = 0
    for seed in range(300):
        df = noise(seed, 40)
        # Only a and u are related. b follows a's sign and v u's, though a and u share only their size.
        df = df.assign(u=np.sign(df["u"]) * df["a"].abs())
        df = df.assign(b=np.sign(df["a"]) + 0.1 * df["b"], v=np.sign(df["u"]) + 0.1 * df["v"])
        frame = hsic_indep_test(
            df, X, Y, n_resamples=199, early_stop=early_stop, rng=seed, n_jobs=1
        ).column_frame()
        assert frame.loc[0, ["x", "y", "reject"]].tolist() == ["a", "u", True]
        false += frame["reject"][1:].any()
    assert false <= bound(300)


@pytest.mark.slow
def test_level_with_the_stand_ins_for_many_rows():
    pvalues = []
    for seed in range(100):
        df = noise(seed, 520).eval("b = a + 0.1 * b").assign(c=lambda df: df["c"] > 1.5).sort_values("u")
        pvalues.append(hsic_indep_test(df, X, Y, n_resamples=19, rng=seed, n_jobs=1).pvalue)
    assert np.sum(np.array(pvalues) <= 0.2) <= bound(100, 0.2)


def test_rare_labels_are_seen():
    x = np.repeat(list("abcd"), [490, 490, 10, 10])
    y = np.r_[np.tile(["u", "v"], 490), ["C"] * 10, ["D"] * 10]
    assert hsic_indep_test(x, y, rng=0).pvalue == 0.001


@pytest.mark.parametrize("nobs", [150, 900])
def test_a_reported_bandwidth_can_be_passed_on_and_leaves_its_columns_out(nobs, rng):
    df = noise(0, nobs).assign(label=rng.choice(list("pq"), nobs), kind=rng.choice(list("rs"), nobs))
    df = df.assign(v=4 * df["b"] + 2 * (df["kind"] == "r"))
    x = ["label", "a", "b", "kind"]
    result = hsic_indep_test(df, x, Y, n_resamples=99, rng=0)
    (_, _, for_b, _), (_, for_v) = result.bandwidth
    for estimator in ("unbiased", "biased"):
        measure = partial(hsictest.hsic, df, transform="rank", estimator=estimator)
        assert measure(x, Y, bandwidth=result.bandwidth) == pytest.approx(
            measure("b", "v", bandwidth=(for_b, for_v))
        )
    of_kind = ((np.inf, np.inf, np.inf, None), 1.0)
    assert hsictest.hsic(df, x, "v", bandwidth=of_kind) == pytest.approx(
        hsictest.hsic(df, "kind", "v", bandwidth=1.0)
    )
    assert hsictest.hsic_single_test(df, x, "v", bandwidth=of_kind, rng=0).statistic == pytest.approx(
        hsictest.hsic(df, "kind", "v", bandwidth=1.0)
    )


def test_a_constant_column_has_a_row_and_changes_nothing(planted):
    df = planted.assign(k=1)
    alone = hsic_indep_test(df, "b", "v", rng=0)
    beside = hsic_indep_test(df, ["k", "b"], "v", rng=0)
    assert tuple(alone) == tuple(beside)
    assert beside.column_frame()[["x", "pvalue_adjusted"]].values.tolist() == [
        ["b", alone.pvalue],
        ["k", 1.0],
    ]


def test_other_tests_and_pickled_results_have_the_frame_too(planted):
    expected = hsic_indep_test(planted, X, Y, rng=3).column_frame()
    for test in (hsictest.hsic_single_test, hsic_indep_test):
        result = pickle.loads(pickle.dumps(test(planted, X, Y, rng=3)))
        pd.testing.assert_frame_equal(result.column_frame(), expected)
    fitted = hsictest.hsic_single_test(planted, X, Y, null="gamma", rng=3).column_frame()
    assert fitted.loc[fitted["reject"], "x"].tolist() == ["b"]


def test_the_residual_test_names_the_regressor(planted):
    result = hsictest.hsic_residual_test(sm.OLS.from_formula("v ~ a + b + c", planted).fit(), rng=0)
    assert result.report().endswith("The dependence shows in b with residuals.")
    assert (
        result.column_frame()["pattern"][0]
        == "the mean bends with b (a U shape: the residual falls and then rises with b)"
    )


def test_the_screen_gives_the_same_for_labels_and_several_columns(planted, rng):
    df = planted.assign(
        label=rng.choice(list("pqr"), 150, p=[0.7, 0.25, 0.05]), grade=rng.choice(list("st"), 150)
    )
    for y in ("v", Y, ["label", "grade"]):
        x = ["a", "b"] if "label" in y else ["a", "b", "label"]
        for row in hsictest.hsic_screen(df, y, x, n_resamples=499, early_stop=False, rng=5).itertuples():
            result = hsic_indep_test(df, row.x, y, n_resamples=499, rng=5)
            assert row.pvalue == result.pvalue
            assert (row.statistic, row.effect_size) == pytest.approx(
                (result.statistic, result.effect_size), rel=1e-4
            )


def test_wide_sides_find_their_one_pair(rng):
    x = rng.normal(size=(100, 60))
    y = rng.normal(size=(100, 20))
    y[:, 7] += x[:, 41] ** 2 * 2
    result = hsic_indep_test(x, y, n_resamples=199, rng=0)
    assert f"is strongest in {result.x_names[41]} with {result.y_names[7]}," in result.report()


def test_past_the_limit_on_pairs_only_the_whole_sides_are_tested(rng):
    x = rng.normal(size=(30, 150))
    result = hsic_indep_test(x, x + rng.normal(size=x.shape), n_resamples=99, rng=0)
    assert result.reject
    with pytest.raises(ValueError, match="22,500 pairs of columns"):
        result.column_frame()


@pytest.mark.slow
def test_several_columns_have_no_limit_on_rows(rng):
    x = rng.normal(size=(210_000, 2))
    assert hsic_indep_test(x, 0.05 * x.prod(axis=1) + rng.normal(size=len(x)), n_resamples=19, rng=0).reject
