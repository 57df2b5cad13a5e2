"""With one seed, a p-value does not depend on what should not matter.

A column's unit and origin, and the container of the data, may move it by one resample. The names of labels
and the order of the rows change which resamples a seed draws, so they may move it by resampling error.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.spatial.distance import pdist

import hsictest as h

NOBS, RESAMPLES = 90, 199
FEW = {"n_resamples": RESAMPLES, "rng": 1}
NUMBERS = ["a", "b", "y", "rounded", "score", "day"]


@cache
def table():
    """Weak dependence, so that p-values are off their floor and can move either way."""
    rng = np.random.RandomState(0)
    a, b, c, noise = rng.normal(size=(4, NOBS))
    y = 0.15 * (a + b * b) + noise
    return pd.DataFrame(
        {
            "a": a,
            "b": b,
            "y": y,
            "rounded": (20 + 3 * c + 0.4 * y).round(1),
            "score": np.clip((3 + a + 0.1 * y).round(), 1, 5),
            "day": rng.randint(400, size=NOBS).astype(float),
            "label": rng.choice(list("pqr"), NOBS),
            "site": rng.choice(list("ABCD"), NOBS),
            "subject": [f"s{k // 3:02}" for k in range(NOBS)],
        }
    )


@dataclass(frozen=True)
class Case:
    #: From a table to a result, a frame of results, or p-values.
    call: Callable
    #: Whether the order of the rows must not matter.
    is_free_of_order: bool = True
    #: The step from one p-value to the next.
    step: float = 1 / (RESAMPLES + 1)


def on(test, *sides, **options):
    return lambda data: test(data, *sides, **(FEW | options))


def pick(data, *names):
    """Return those columns in the container that the data came in."""
    if isinstance(data, dict):
        return {name: data[name] for name in names}
    return data.select(names) if isinstance(data, pa.Table) else data[list(names)]


def numbers(data, *names):
    return np.column_stack([np.asarray(data[name], dtype=float) for name in names])


def of_distances(test, **options):
    return lambda data: test(data, h.Distances(pdist(numbers(data, "rounded"))), "y", **FEW, **options)


def of_kernel(data):
    centred = numbers(data, "a") - numbers(data, "a").mean()
    centred /= np.abs(centred).max()
    return h.hsic_indep_test(data, h.Gram(centred @ centred.T), "y", **FEW)


def of_residuals(data):
    with warnings.catch_warnings():
        # In extreme units statsmodels doubts its own coefficients, which the test does not use.
        warnings.simplefilter("ignore")
        fit = sm.OLS(numbers(data, "y")[:, 0], sm.add_constant(numbers(data, "a", "b"))).fit()
    return h.hsic_residual_test(fit, **FEW)


def above_median(y):
    return y > np.median(y)


default, single = partial(on, h.hsic_indep_test), partial(on, h.hsic_single_test)
aggregated = partial(on, h.hsic_aggregated_test, n_correction=RESAMPLES)
theoretical = partial(on, h.hsic_theoretical_test, n_correction=RESAMPLES, correction="pooled")
conditional, series = partial(on, h.hsic_conditional_test), partial(on, h.hsic_series_test)
screen = partial(on, h.hsic_screen, early_stop=False)
indices = partial(on, h.hsic_sensitivity, "y", ["a", "rounded", "day", "label"])

CASES = {
    "default": Case(default("a", "y")),
    "default, ties": Case(default("rounded", "score")),
    "default, dates and labels": Case(default("day", "label")),
    "default, columns": Case(default(["a", "score", "label"], ["y", "day"])),
    "default, strata": Case(default("rounded", "y", strata=["site", "score"])),
    "default, clusters": Case(default("rounded", "y", clusters="subject"), is_free_of_order=False),
    "default, distances": Case(of_distances(h.hsic_indep_test)),
    "default, Gram": Case(of_kernel),
    "single": Case(single(["a", "day"], "rounded")),
    "single, median": Case(single("score", "rounded", bandwidth="median")),
    "single, mean": Case(single(["score", "day"], "y", bandwidth="mean", kernel="laplace")),
    "single, distance": Case(single("day", "rounded", kernel="distance", standardize=False)),
    "single, distances": Case(of_distances(h.hsic_single_test, bandwidth="median")),
    "single, Pearson III": Case(single("rounded", "y", null="pearson3")),
    "single, gamma": Case(single("day", "y", null="gamma")),
    "aggregated": Case(aggregated("rounded", "y")),
    "aggregated, star": Case(aggregated(["score", "label"], "day", bandwidths="star", correction="pooled")),
    "theoretical": Case(theoretical("a", "y")),
    "conditional, labels": Case(conditional("rounded", "y", given="site")),
    "conditional": Case(conditional("a", "y", given=["b", "label"])),
    "series": Case(series("rounded", "y", lags=1), is_free_of_order=False),
    "series, shift": Case(series("score", "y", null="shift"), is_free_of_order=False, step=1 / 23),
    "residuals": Case(of_residuals),
    "joint": Case(on(h.hsic_joint_test, [["a", "day"], "rounded", "label"])),
    "joint, strata": Case(on(h.hsic_joint_test, ["score", "rounded", "day"], strata="site")),
    "screen": Case(screen("y", ["a", "rounded", "day", "label"])),
    "screen, given": Case(screen("y", ["a", "label"], given="b")),
    "pairwise": Case(on(h.hsic_pairwise, ["rounded", "day", "label"], early_stop=False)),
    "scores": Case(lambda data: h.hsic_scores(pick(data, "a", "rounded", "label"), data["y"], **FEW)[1]),
    "indices": Case(indices()),
    "indices, target": Case(indices(target=above_median)),
    "indices, conditional": Case(indices(conditional=above_median)),
    "indices, smooth weights": Case(indices(conditional=stats.rankdata)),
}


def each_number(change):
    return lambda data: data.assign(**{name: change(data[name]) for name in NUMBERS})


def in_days(unit):
    return lambda data: data.assign(day=pd.to_timedelta(data["day"], unit="D").astype(f"m8[{unit}]"))


UNITS = {
    "inches to centimetres": each_number(lambda x: x * 2.54),
    "Celsius to Fahrenheit": each_number(lambda x: x * 9 / 5 + 32),
    "a far origin": each_number(lambda x: x + 1e6 / 3),
    "a huge factor": each_number(lambda x: x * 3e120),
    "a tiny factor": each_number(lambda x: x / 7e120),
    "one column alone": lambda data: data.assign(a=data["a"] * 1e9, score=data["score"] / 3 - 1),
    "days to dates": lambda data: data.assign(day=pd.to_datetime(data["day"], unit="D", origin="2020-02-01")),
    "days to time spans": in_days("ns"),
}
CONTAINERS = {
    "a dict of lists": lambda data: data.to_dict("list"),
    "a record array": lambda data: data.to_records(index=False),
    "polars": lambda data: pl.DataFrame(data.to_dict("list")),
    "pyarrow": lambda data: pa.table(data.to_dict("list")),
    "nullable types": lambda data: data.convert_dtypes(),
    "categories, and an index": lambda data: data.astype({"label": "category", "site": "category"}).set_axis(
        [f"row {k}" for k in range(NOBS, 0, -1)]
    ),
}


def pvalues(name, data):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", h.UnreachableAlphaWarning)
        found = CASES[name].call(data)
    if isinstance(found, pd.DataFrame):
        return found.sort_values([side for side in "xy" if side in found])["pvalue"].to_numpy()
    return np.atleast_1d(getattr(found, "pvalue", found))


@cache
def expected(name):
    return pvalues(name, table())


def assert_within_one_resample(name, changes):
    for change, make in changes.items():
        moved = np.abs(pvalues(name, make(table())) - expected(name))
        assert moved.max() <= CASES[name].step * (1 + 1e-9), change


def assert_within_resampling_error(name, data):
    """Given the sum of two binomial counts with one probability, each of them is hypergeometric."""
    draws = round(1 / CASES[name].step)
    for found, before in zip(pvalues(name, data), expected(name), strict=True):
        reached = np.round(np.array([found, before]) * draws).astype(int)
        assert stats.fisher_exact([reached, draws - reached]).pvalue > 1e-4


@pytest.mark.parametrize("name", CASES)
def test_the_unit_and_origin_of_a_column_do_not_matter(name):
    assert_within_one_resample(name, UNITS)


@pytest.mark.parametrize("name", CASES)
def test_the_container_does_not_matter(name):
    assert_within_one_resample(name, CONTAINERS)


@pytest.mark.parametrize("name", CASES)
def test_the_names_of_labels_do_not_matter(name):
    renamed = table().replace({"p": "zebra", "q": "ant", "A": "west", "D": "east", "s00": "the first"})
    assert_within_resampling_error(name, renamed)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.is_free_of_order])
def test_the_order_of_the_rows_does_not_matter(name):
    assert_within_resampling_error(name, table().sample(frac=1, random_state=0))


def test_a_series_with_times_may_come_in_any_order():
    data = table().assign(time=np.arange(NOBS))
    for null in ("filtered", "shift"):
        call = series("a", "y", time="time", null=null)
        assert call(data.sample(frac=1, random_state=0)).pvalue == call(data).pvalue


def test_the_p_values_are_free_to_move():
    assert [name for name in CASES if not ((expected(name) > 0.01) & (expected(name) < 1)).any()] == []
