import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests, multitest_methods_names

from hsictest import hsic_indep_test, hsic_pairwise, hsic_screen
from tests import oracle


def noise(seed, nobs, columns):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(rng.normal(size=(nobs, columns + 1)), columns=[*range(columns), "y"])


@pytest.fixture
def mixed(rng):
    df = noise(0, 80, 3)
    return df.assign(
        square=df["y"] ** 2 + 0.3 * df[0],
        same=np.exp(df["y"]),
        rounded=(df["y"] + 3 * df[1]).round(),
        label=rng.choice(list("abc"), 80),
        gappy=df[2].where(df.index % 7 > 0),
    )


@pytest.mark.parametrize("early_stop", [True, False])
def test_each_row_is_the_default_test(mixed, early_stop):
    found = hsic_screen(mixed, "y", n_resamples=999, early_stop=early_stop, rng=5)
    assert list(found) == [
        "x",
        "y",
        "statistic",
        "effect_size",
        "pvalue",
        "pvalue_adjusted",
        "reject",
        "nobs",
        "note",
        "pattern",
    ]
    assert found["x"][:2].tolist() == ["same", "square"]
    assert found["pvalue"].is_monotonic_increasing
    for row in found.itertuples():
        alone = hsic_indep_test(mixed, row.x, "y", early_stop=early_stop, rng=5)
        assert (row.pvalue, row.nobs) == (alone.pvalue, alone.nobs)
        assert (row.statistic, row.effect_size) == pytest.approx((alone.statistic, alone.effect_size))


def test_pairwise_has_each_pair_once_for_any_threads(mixed):
    found = hsic_pairwise(mixed, ["y", "same", "label", "gappy"], n_resamples=999, rng=5, n_jobs=3)
    assert len({frozenset(pair) for pair in found[["x", "y"]].values}) == len(found) == 6
    for row in found.itertuples():
        assert row.pvalue == hsic_indep_test(mixed, row.x, row.y, early_stop=True, rng=5, n_jobs=1).pvalue


@pytest.mark.parametrize("method", [None, *multitest_methods_names])
def test_any_adjustment_of_statsmodels(method):
    df = noise(0, 30, 4).assign(copy=lambda d: d["y"])
    found = hsic_screen(df, "y", adjust=method, rng=0)
    with np.errstate(divide="ignore"):
        expected = found["pvalue"] if method is None else multipletests(found["pvalue"], method=method)[1]
    np.testing.assert_allclose(found["pvalue_adjusted"], np.minimum(expected, 1))
    assert found["reject"].tolist() == (expected <= 0.05).tolist()


def test_unusable_columns_get_a_note_and_change_no_other_row(mixed):
    bad = {
        "empty": (np.nan, "missing in 80 of 80"),
        "id": ([f"row {k}" for k in range(80)], "identifier"),
        "price": ([f"{k % 9},5" for k in range(80)], "mostly holds numbers"),
        "infinite": (np.inf, "infinite"),
        "flat": (1.0, "constant"),
    }
    found = hsic_screen(mixed.assign(**{name: values for name, (values, _) in bad.items()}), "y", rng=0)
    pd.testing.assert_frame_equal(found[:-5], hsic_screen(mixed, "y", rng=0))
    for row in found[-5:].itertuples():
        assert bad[row.x][1] in row.note
        assert not row.reject
        if row.x == "flat":
            assert row.pvalue == 1
        else:
            assert np.isnan(row.pvalue)


def test_nothing_usable_still_gives_a_table():
    assert hsic_screen({"y": range(9), "a": [None] * 9}, "y")["note"].str.contains("missing").all()


@pytest.mark.slow
def test_one_planted_u_shape_among_600_columns_is_found_under_holm():
    df = noise(0, 200, 600)
    df["y"] += 0.6 * df[17] ** 2
    found = hsic_screen(df, "y", adjust="holm", rng=0)
    assert found.loc[found["reject"], "x"].tolist() == [17]
    with pytest.warns(UserWarning, match="n_resamples=11999 or more"):
        assert not hsic_screen(df, "y", adjust="holm", n_resamples=999, rng=0)["reject"].any()


@pytest.mark.slow
def test_false_discovery_and_family_wise_error_rates_hold(monkeypatch):
    # statsmodels collects garbage in every Holm adjustment, which here would take most of the time.
    monkeypatch.setattr("gc.collect", lambda: 0)
    trials = 200
    alpha = 0.2
    any_false = 0
    false_shares = []
    for seed in range(trials):
        df = noise(seed, 30, 12)
        df[[0, 1, 2]] = df[[0, 1, 2]].add(2 * df["y"], axis=0)
        found = hsic_screen(df, "y", adjust="holm", alpha=alpha, n_resamples=299, rng=seed, n_jobs=1)
        is_null = found["x"].to_numpy() > 2
        any_false += found["reject"][is_null].any()
        discovered = multipletests(found["pvalue"], alpha, "fdr_bh")[0]
        false_shares.append(discovered[is_null].sum() / max(1, discovered.sum()))
    assert 0 < any_false <= oracle.most_rejections(trials, alpha)
    # Shares lie in [0, 1], so their sum spreads no more than a binomial count with the same mean.
    assert 0 < sum(false_shares) <= oracle.most_rejections(trials, alpha * 9 / 12)


@pytest.mark.parametrize("n_resamples", [100_000, 300_000])
def test_a_given_number_of_resamples_is_run_in_full(n_resamples):
    found = hsic_screen({"y": range(20), "copy": range(20)}, "y", adjust=None, n_resamples=n_resamples, rng=0)
    assert found[["pvalue", "note"]].values.tolist() == [[1 / (1 + n_resamples), ""]]


def test_a_column_that_fails_in_any_way_does_not_end_the_screen(mixed):
    class Unreadable:
        def __array__(self, *_, **__):
            raise RuntimeError("gone")

    found = hsic_screen({"y": mixed["y"], "same": mixed["same"], "odd": Unreadable()}, "y", rng=0)
    assert found["reject"].tolist() == [True, False]
    assert "'odd' could not be read" in found["note"][1]


def test_too_many_pairs_are_refused_before_any_column_is_read():
    with pytest.raises(ValueError, match=r"49,995,000 tests; the limit for one call is 1,000,000"):
        hsic_pairwise(dict.fromkeys(range(10_000), "unread"))


def test_too_few_rearrangements_warn_and_are_noted():
    with pytest.warns(UserWarning, match="In 2 of 2 tests.*only 2 arrangement"):
        found = hsic_screen(noise(0, 9, 2), "y", clusters=[0] * 4 + [1] * 4 + [2])
    assert found["note"].str.startswith("1 row(s) could not be moved").all()


def test_bad_calls_are_named(mixed):
    with pytest.raises(KeyError, match="Did you mean 'square'"):
        hsic_screen(mixed, "y", ["sqare"])
    with pytest.raises(ValueError, match="adjust must be one of"):
        hsic_screen(mixed, "y", adjust="BH!")
    with pytest.raises(ValueError, match="'gappy' has 12 missing"):
        hsic_screen(mixed, "y", missing="raise")
    with pytest.raises(ValueError, match="at least two columns"):
        hsic_pairwise(mixed, ["y"])


@pytest.mark.parametrize("form", [np.array, list, tuple, pd.Series, pd.Categorical, pd.DataFrame])
def test_y_can_be_values(form, rng):
    X = rng.normal(size=(60, 3))
    # Each of these is also the label of a column of X.
    classes = (X[:, 2] ** 2 > 0.5).astype(int)
    expected = hsic_screen(pd.DataFrame(X).assign(y=form(classes)), "y", rng=0)
    found = hsic_screen(X, form(classes), rng=0)
    for name in ("x", "pvalue", "effect_size"):
        assert found[name].tolist() == expected[name].tolist()


def test_values_of_y_are_not_tested_against_themselves_and_must_be_aligned(rng):
    df = pd.DataFrame(rng.normal(size=(30, 3)), columns=["a", "b", "y"])
    for values in (df["y"], df["y"].to_numpy(), df[["y"]]):
        pd.testing.assert_frame_equal(hsic_screen(df, values, rng=0), hsic_screen(df, "y", rng=0))
    with pytest.raises(ValueError, match="different indexes"):
        hsic_screen(df[["a", "b"]], df["y"][::-1])
    with pytest.raises(ValueError, match="30 rows but 'y' has 29"):
        hsic_screen(df, np.arange(29.0))
    with pytest.raises(KeyError, match="Did you mean 'a'"):
        hsic_screen(df, ["y", "A"])


def test_the_pattern_column_describes_each_significant_row(rng):
    x, noise = rng.normal(size=(2, 300))
    df = pd.DataFrame({"dose": x, "bowl": x**2, "down": -x, "noise": noise, "empty": np.nan})
    assert dict(hsic_screen(df, "bowl", ["dose", "noise", "empty"], rng=0)[["x", "pattern"]].values) == {
        "dose": "a U shape: bowl falls and then rises with dose",
        "noise": "none that is significant",
        "empty": "not tested",
    }
    assert hsic_pairwise(df, ["dose", "down"], rng=0)["pattern"].tolist() == [
        "a monotone trend: down falls with dose"
    ]
