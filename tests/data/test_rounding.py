"""Values that differ only by rounding are ties; close values that are real stay apart."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import hsictest
from hsictest import ConstantInputWarning, hsic_indep_test
from hsictest._data.rounding import merge_rounding

SINGLE = np.float32


def change(rng, nobs=200, mean=7, dtype=float):
    """Return the baseline, the change as subtracted, and the change on paper."""
    before = rng.normal(mean, 2, nobs).round(1)
    step = rng.choice([-0.2, -0.1, 0, 0.1, 0.2], nobs)
    return before, (before + step).round(1).astype(dtype) - before.astype(dtype), step


def unit_price(rng, dtype=float, scale=1):
    price = (scale * rng.choice([1.99, 2.49, 3.7, 12.95], 200)).astype(dtype)
    quantity = rng.integers(1, 50, 200).astype(dtype)
    return quantity, quantity * price / quantity, price


def balance(rng, dtype=float):
    a, b = rng.uniform(0, 9, (2, 200)).round(1)
    gap = rng.choice([0, 0, 0.1, -0.1], 200)
    return a, a.astype(dtype) + b.astype(dtype) - (a + b - gap).round(1).astype(dtype), gap


def growth(rng):
    before = rng.lognormal(3, 1, 200)
    rate = rng.choice([0, 0.001, 0.05], 200)
    return before, 100 * (before * (1 + rate) - before) / before, rate


def intervals(rng):
    steps = rng.integers(1, 5, 201) / 1000
    times = 1.7e9 + np.cumsum(steps)
    return times[1:] % 0.01, np.diff(times), steps[1:]


def then(make, convert):
    """Pass the derived column of `make` through `convert`."""

    def converted(rng):
        x, y, on_paper = make(rng)
        return x, convert(y), on_paper

    return converted


DERIVED = {
    "change": change,
    "change from a million": lambda rng: change(rng, mean=1e6),
    "change in float32": lambda rng: change(rng, dtype=SINGLE),
    "change in float32 from 170": lambda rng: change(rng, mean=170, dtype=SINGLE),
    "float32 change as float64": then(lambda rng: change(rng, dtype=SINGLE), lambda y: y.astype(float)),
    "change in other units": then(change, lambda y: y / 2.54),
    "change through a text file": then(change, lambda y: [float(f"{value:.15g}") for value in y]),
    "change as objects": then(change, lambda y: y.astype(object)),
    "change as an ordered category": then(change, lambda y: pd.Categorical(y, ordered=True)),
    "unit price": unit_price,
    "unit price in float32": lambda rng: unit_price(rng, SINGLE),
    "unit price in billions": lambda rng: unit_price(rng, scale=2**30),
    "balance near zero": balance,
    "balance near zero in float32": lambda rng: balance(rng, SINGLE),
    "balance in other units": then(balance, lambda y: y / 2.54),
    "growth in percent": growth,
    "intervals between timestamps": intervals,
}


@pytest.mark.parametrize("name", DERIVED)
def test_a_derived_column_gives_the_result_of_its_values_on_paper(name, rng):
    x, y, on_paper = DERIVED[name](rng)
    assert len(set(y)) > len(set(on_paper))
    found = hsic_indep_test(x, y, rng=0)
    expected = hsic_indep_test(x, on_paper, rng=0)
    assert (found.pvalue, found.statistic) == (expected.pvalue, expected.statistic)


def test_a_change_score_is_not_called_dependent_on_its_baseline(rng):
    before, difference, _ = change(rng)
    assert hsic_indep_test(before, difference, rng=0).pvalue == 0.465
    assert hsictest.hsic_screen({"a": difference, "y": before}, "y", rng=0)["pvalue"][0] > 0.05


def test_categories_and_groups_made_by_arithmetic_are_merged_too(rng):
    before, difference, step = change(rng)
    y = rng.normal(size=200)
    for call in (
        lambda values: hsic_indep_test(before, pd.Categorical(values), rng=0),
        lambda values: hsic_indep_test(before, y, strata=values, rng=0),
        lambda values: hsictest.hsic_residual_test(sm.OLS(y, sm.add_constant(values)).fit(), rng=0),
    ):
        assert call(difference).statistic == pytest.approx(call(step).statistic)


@pytest.mark.parametrize("dtype", [float, SINGLE])
@pytest.mark.parametrize("less", [0, 0.1])
@pytest.mark.parametrize("nobs", [12, 200])
def test_a_constant_on_paper_is_constant(nobs, less, dtype, rng):
    x = rng.normal(size=nobs).astype(dtype)
    with pytest.warns(ConstantInputWarning):
        result = hsic_indep_test(x, (x + dtype(0.1)) - x - dtype(less))
    assert (result.pvalue, result.effect_size) == (1, 0)


def test_ties_among_continuous_values_are_merged_and_missing_ones_stay(rng):
    _, difference, step = change(rng, 2000)
    continuous = np.append(rng.normal(size=2000), np.nan)
    merged = merge_rounding(np.append(difference, continuous))
    assert len(set(merged[:2000])) == len(set(step))
    np.testing.assert_array_equal(merged[2000:], continuous)


def test_simulated_samples_are_merged_as_observed_ones_are():
    def as_subtracted(nobs, rng):
        before, difference, _ = change(rng, nobs)
        return before, difference

    def on_paper(nobs, rng):
        before, _, step = change(rng, nobs)
        return before, step

    options = {"bandwidths": "star", "n_resamples": 20, "n_correction": 20, "rng": 0}
    found = hsictest.calibrate_null(as_subtracted, 50, **options)
    expected = hsictest.calibrate_null(on_paper, 50, **options)
    np.testing.assert_allclose(found.null_distribution, expected.null_distribution, atol=1e-9)


REAL = {
    "whole numbers near 1e12": lambda rng, n: 1e12 + rng.integers(4, size=n),
    "the same beside zeros": lambda rng, n: (1e12 + rng.integers(4, size=n)) * rng.integers(2, size=n),
    "p-values down to 1e-300": lambda rng, n: 10 ** -rng.uniform(0, 300, n),
    "p-values, tiny or not": lambda rng, n: (
        rng.random(n) * 10 ** -(rng.uniform(20, 330, n) * rng.integers(2, size=n))
    ),
    "lognormal": lambda rng, n: rng.lognormal(0, 10, n),
    "lognormal in float32": lambda rng, n: rng.lognormal(0, 10, n).astype(SINGLE),
    "normal in float32": lambda rng, n: rng.normal(size=n).astype(SINGLE),
    "milliseconds": lambda rng, n: 1.7e9 + np.arange(n) / 1e3,
    "microseconds, repeated": lambda rng, n: 1.7e9 + rng.integers(20, size=n) / 1e6,
    "bursts a year apart": lambda rng, n: 1.7e9 + 3e7 * rng.integers(2, size=n) + rng.uniform(0, 0.01, n),
    "coordinates in float32": lambda rng, n: rng.normal(48.8566, 1e-4, n).astype(SINGLE),
    "prices in float32": lambda rng, n: rng.choice([9.99, 10, 999.99, 1000], n).astype(SINGLE),
    "a fill value among others": lambda rng, n: np.append(rng.normal(size=n).clip(0), 9.97e36),
    "tiny units": lambda rng, n: 1e-19 * rng.normal(size=n).clip(0),
    "a cap": lambda rng, n: rng.normal(100, 5, n).clip(0, 100),
}


@pytest.mark.parametrize("name", REAL)
def test_real_differences_are_left_as_they_are(name, rng):
    for nobs in (12, 200, 5000):
        values = REAL[name](rng, nobs).astype(float)
        np.testing.assert_array_equal(merge_rounding(values), values)
