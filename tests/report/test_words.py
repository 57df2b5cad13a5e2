"""The words beside a p-value say what was done and seen."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import hsictest as h

FEW = {"n_resamples": 199, "rng": 0}


def test_the_time_shift_tests_statistic_is_not_called_hsic(rng):
    result = h.hsic_series_test(*rng.normal(size=(2, 100)), null="shift", **FEW)
    axis = result.plot().axes[0].get_xlabel()
    assert axis == "squared distance correlation"
    assert "HSIC" not in repr(result) + result.report() + result.summary().as_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "a cycle of 12 months taken out"),
        ({"period": 1}, "no cycle taken out"),
        ({"null": "shift"}, "no cycle taken out"),
    ],
)
def test_every_report_of_two_series_names_the_cycles_taken_out(rng, options, words):
    data = pd.DataFrame(rng.normal(size=(120, 2)), pd.date_range("2000", periods=120, freq="MS"))
    result = h.hsic_series_test(data, 0, 1, **options, **FEW)
    assert words in repr(result)
    assert words in result.report()
    assert "Filtered out" in result.summary().as_text()


def test_covariates_that_determine_a_side_are_called_covariates(rng):
    data = pd.DataFrame({"g": np.repeat(list("abcdefghij"), 6), "x": np.repeat(rng.normal(size=10), 6)})
    data["y"] = rng.normal(size=60)
    with pytest.warns(h.UnreachableAlphaWarning, match="^The covariates determine 'x'") as caught:
        result = h.hsic_conditional_test(data, "x", "y", given="g", **FEW)
    assert "strata" not in str(caught[0].message)
    assert result.cautions == ("the covariates determine one side",)
    assert h.hsic_indep_test(data, "x", "y", clusters="g", **FEW).cautions == ()


@pytest.mark.parametrize(("sign", "verb"), [(1, "rises"), (-1, "falls")])
def test_a_strong_trend_is_named_before_its_wiggles(rng, sign, verb):
    x = rng.uniform(0, 10, 1000)
    y = x + 1.8 * np.sin(3 * x) + 0.3 * rng.normal(size=1000)
    assert stats.spearmanr(x, y).statistic == pytest.approx(0.9, abs=0.03)
    expected = f"y {verb} with x on the whole, with ups and downs along the way"
    assert expected in h.hsic_indep_test(x, sign * y, **FEW).report()


def test_a_strong_trend_is_named_before_its_one_turn(rng):
    x = rng.uniform(0, 10, 1000)
    y = (x - 2) ** 2 + 0.1 * rng.normal(size=1000)
    assert "y rises with x on the whole, after a fall at first" in repr(h.hsic_indep_test(x, y, **FEW))
    assert "y falls with x on the whole, but rises at the end" in repr(h.hsic_indep_test(-x, y, **FEW))
