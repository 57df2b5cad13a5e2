"""What the test of two series finds, and how it says so."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests

import hsictest
from hsictest import hsic_indep_test, hsic_series_test
from hsictest._diagnostics.series import too_few_shifts
from hsictest._language import Language, speaking


@pytest.fixture
def shop():
    """Sales follow visits after two steps, and the rest wander by themselves."""
    steps, noise, *others = np.random.default_rng(0).normal(size=(4, 240))
    columns = {"visits": steps, "sales": np.roll(steps, 2) + noise, "rain": others[0], "rent": others[1]}
    return pd.DataFrame(columns).cumsum()


def facts(result):
    return dict(result.summary().tables[0].data)


def test_the_result_names_the_lag_and_the_leader_and_claims_no_cause(shop):
    result = hsic_series_test(shop, "sales", "visits", lags=range(-3, 4), rng=0)
    assert result.lag == -2
    assert "between sales and visits over lags -3 to 3" in result.report()
    assert result.report().endswith("strongest at lag -2, where visits leads sales by 2 steps.")
    assert facts(result)["Dependence seen"] == "a monotone trend: visits rises with sales, after filtering"
    assert "approximate level" in result.report()
    assert "need not cause it" in result.summary().as_text()
    assert "caus" not in (result.report() + repr(result)).lower()
    frame = result.lag_frame()
    assert frame["leads"].tolist() == ["visits"] * 3 + ["neither"] + ["sales"] * 3
    assert frame["pvalue_adjusted"].to_numpy() == pytest.approx(
        multipletests(frame["pvalue"], method="holm")[1]
    )
    assert frame.set_index("lag")["effect_size"].idxmax() == -2
    assert frame["effect_size"].max() == result.effect_size
    assert json.loads(json.dumps(result.to_dict()))["lags"] == frame.to_dict("records")
    assert pickle.loads(pickle.dumps(result)).report() == result.report()


def test_without_a_rejection_no_lag_is_named(shop):
    result = hsic_series_test(shop, "rain", "rent", lags=3, rng=0)
    assert not result.reject
    assert "lead" not in result.report() + repr(result)


def test_the_plot_has_a_bar_for_each_lag_that_passes_one_where_it_is_significant(shop):
    axes = hsic_series_test(shop, "visits", "sales", lags=[-5, 2, 9], rng=0).plot().axes
    assert [label.get_text() for label in axes[1].get_yticklabels()] == ["lag -5", "lag 2", "lag 9"]
    widths = [bar.get_width() for bar in sorted(axes[1].patches, key=lambda bar: bar.get_y())]
    assert [width > 1 for width in widths] == [False, True, False]
    assert (axes[1].get_title(), axes[2].get_title()) == ("At which lag?", "Where? (at lag 2)")


@pytest.mark.parametrize("x", ["rain", ["rain", "visits"]], ids=str)
def test_swapping_the_series_and_negating_the_lags_changes_no_number(shop, x):
    one = hsic_series_test(shop, x, "rent", lags=[-1, 0, 1, 2], rng=1)
    other = hsic_series_test(shop, "rent", x, lags=[1, 0, -1, -2], rng=1)
    assert (one.pvalue, one.statistic, one.lag) == (other.pvalue, other.statistic, -other.lag)
    assert one.lag_frame()["pvalue"].tolist() == other.lag_frame()["pvalue"].tolist()[::-1]
    assert one.column_frame()["pvalue"].tolist() == other.column_frame()["pvalue"].tolist()


def test_threads_and_executors_change_nothing(shop):
    def resamples(null, **options):
        return hsic_series_test(shop, "rain", "rent", null=null, rng=0, **options).null_distribution

    with ThreadPoolExecutor(2) as executor:
        for null in ("filtered", "shift"):
            on_one_thread = resamples(null, n_jobs=1)
            assert np.array_equal(resamples(null, n_jobs=3), on_one_thread)
            assert np.array_equal(resamples(null, executor=executor), on_one_thread)


def test_counts_events_labels_and_curves_are_found_at_their_lag(rng):
    x = pd.Series(rng.normal(size=600)).ewm(alpha=0.4).mean() * 2
    earlier = x.shift(3).fillna(0)
    noise = rng.normal(size=600)
    kinds = {
        "higher": np.where(earlier + noise > 0, "busy", "quiet"),
        "rises with": rng.poisson(np.exp(0.5 * earlier)),
        "a U shape": earlier**2 + noise,
    }
    for words, y in kinds.items():
        result = hsic_series_test(x, y, lags=range(-5, 6), rng=0)
        assert (result.reject, result.lag) == (True, 3)
        assert words in facts(result)["Dependence seen"]


def test_with_several_columns_the_pair_that_carries_it_is_named(shop):
    result = hsic_series_test(shop, ["rain", "visits"], ["sales", "rent"], lags=3, rng=0)
    frame = result.column_frame()
    assert (result.lag, frame.loc[frame["reject"], ["x", "y"]].values.tolist()) == (2, [["visits", "sales"]])
    assert result.report().endswith("The dependence shows in visits with sales.")


@pytest.mark.parametrize("values", [np.arange(240), np.arange(240) % 12, np.arange(240) % 12 == 0], ids=len)
def test_a_series_with_no_innovations_is_inconclusive(shop, values):
    with pytest.warns(hsictest.UnreachableAlphaWarning, match="its own past determine 'x'"):
        result = hsic_series_test(values, shop["sales"].to_numpy(), lags=2, period=12)
    assert result.pvalue == 1
    assert "inconclusive" in result.report()


def test_a_column_that_is_only_a_trend_leaves_the_others_their_rows(shop):
    with pytest.warns(hsictest.SuspectInputWarning, match="determine 'day', so only the other columns"):
        result = hsic_series_test(shop.assign(day=range(240)), ["day", "visits"], "sales", lags=2, rng=0)
    frame = result.column_frame()
    assert frame[["x", "pvalue"]].values.tolist() == [["visits", result.pvalue], ["day", 1.0]]


def test_a_series_against_itself_names_a_test_that_serves(shop):
    from statsmodels.stats.diagnostic import acorr_ljungbox

    with pytest.warns(hsictest.UnreachableAlphaWarning, match="same series.*acorr_ljungbox"):
        result = hsic_series_test(shop["rain"].to_numpy(), shop["rain"].to_numpy(), lags=[1, 2, 3, 4], rng=0)
    assert "inconclusive" in result.report()
    assert acorr_ljungbox(shop["rain"], lags=[4])["lb_pvalue"].item() < 0.001


def test_a_short_series_gets_a_warning(shop):
    with pytest.warns(hsictest.InexactLevelWarning, match="With 38 pairs"):
        hsic_series_test(shop[:40], "rain", "rent", lags=2, rng=0)


def test_the_time_shift_test_states_its_guarantee_and_its_floor(shop):
    steps = shop.diff()
    result = hsic_series_test(steps, "visits", "sales", lags=[2], null="shift")
    assert (result.pvalue, result.lag) == (1 / 60, 2)
    assert "at lag 2 (visits leading)" in result.report()
    assert "the smallest possible" in result.report()
    assert "guaranteed only if y is stationary" in result.summary().as_text()
    assert result.statistic > result.summary_frame()["critical_value"][0]
    with pytest.warns(hsictest.UnreachableAlphaWarning, match="a series of 396 times or more"):
        hsic_series_test(steps, "visits", "sales", lags=[2], null="shift", alpha=0.01)
    with pytest.warns(hsictest.UnreachableAlphaWarning, match="Use n_resamples=38 or more"):
        hsic_series_test(steps, "visits", "sales", lags=[2], null="shift", n_resamples=20)


def test_advice_on_too_few_shifts_is_in_the_callers_language():
    with speaking(Language.R):
        caution = too_few_shifts(radius=10, widest=59, n_resamples=20, alpha=0.05)
    assert caution.message.endswith("can never reach alpha = 0.05. Use n_resamples = 38 or more.")


def test_the_plain_test_points_here_and_has_no_lags(shop):
    with pytest.warns(hsictest.SerialDependenceWarning, match="use hsic_series_test"):
        result = hsic_indep_test(shop, "rain", "rent", rng=0)
    assert result.lag is None
    assert "lag" not in result.to_dict()
    with pytest.raises(ValueError, match="searched no lags"):
        result.lag_frame()
