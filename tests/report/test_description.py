"""The words for "Dependence seen", against data whose shape is known."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from hsictest import hsic_aggregated_test, hsic_indep_test, hsic_single_test
from hsictest._designs.reading import read_dataset
from hsictest._findings.shapes import describe
from tests import oracle

NOBS = 600
NO_CLAIM = "no simple shape stands out"


def seen(result):
    return dict(result.summary().tables[0].data)["Dependence seen"]


def curve(response):
    def make(rng):
        x, noise = rng.normal(size=(2, NOBS))
        return x, response(x, noise)

    return make


def mirrored(make):
    return lambda rng: make(rng)[::-1]


def groups(response, labels=("a", "b")):
    def make(rng):
        label = rng.choice(labels, NOBS)
        return label, response(label == labels[1], rng.normal(size=NOBS))

    return make


def diamond(rng):
    u, v = rng.random((2, NOBS))
    return u + v, u - v


def label_beside_noise(rng):
    label, y = groups(lambda is_b, noise: 2 * is_b + noise)(rng)
    return {"noise": rng.normal(size=NOBS), "arm": label}, y


SHAPES = {
    "a monotone trend: y rises with x": curve(lambda x, noise: x + noise),
    "a monotone trend: y falls with x": curve(lambda x, noise: np.exp(noise - x)),
    "a U shape: y falls and then rises with x": curve(lambda x, noise: x**2 + noise),
    "an inverted U shape: y rises and then falls with x": curve(lambda x, noise: noise - x**2),
    "y following a curve in x, up in places and down in others": curve(
        lambda x, noise: np.sin(6 * x) + noise / 2
    ),
    "x following a curve in y, up in places and down in others": mirrored(
        curve(lambda x, noise: np.sin(6 * x) + noise / 2)
    ),
    "a fan: y varies more where x is high": curve(lambda x, noise: np.exp(x / 2) * noise),
    "a fan: y varies more where x is low": curve(lambda x, noise: np.exp(-x / 2) * noise),
    "seen the other way, a U shape: x falls and then rises with y": mirrored(
        curve(lambda x, noise: x**2 + noise / 2)
    ),
    "extremes that come together: y varies more at both ends of x": curve(lambda x, noise: np.abs(x) * noise),
    "extremes that avoid each other: y varies less at both ends of x": diamond,
    "groups that differ in level: y is higher where x is b than where it is a": groups(
        lambda b, noise: 9 * b + noise
    ),
    "groups that differ in level: y is higher where x is a than where it is b": groups(
        lambda b, noise: noise - b
    ),
    "groups that differ in spread: y varies more where x is b than where it is a": groups(
        lambda b, noise: (1 + 2 * b) * noise
    ),
    "labels that go together: y is more often yes where x is b than where it is a": groups(
        lambda b, noise: np.where(b + noise > 0.5, "yes", "no")
    ),
    "groups that differ in level: y is higher where arm is b than where it is a": label_beside_noise,
    "monotone trend: y rises with x": groups(lambda one, noise: 4 * one + noise, (0, 1)),
}


def words(x, y, **design):
    dataset = read_dataset(None, x, y, missing="drop", **design)
    return describe(dataset.x.columns, dataset.y.columns, dataset.design.cells)


@pytest.mark.parametrize("expected", SHAPES)
def test_each_shape_gets_its_words(expected, rng):
    found = [words(*SHAPES[expected](rng)) for _ in range(40)]
    assert sum(expected in each for each in found) >= oracle.fewest_rejections(40, 0.95)


@pytest.mark.parametrize("test", [hsic_indep_test, hsic_single_test, hsic_aggregated_test])
def test_the_words_are_of_the_data_whatever_the_kernel(test, rng):
    assert seen(test(*diamond(rng), rng=0)).startswith("extremes that avoid each other")
    table = pd.DataFrame({"dose": np.arange(40), "pain": rng.normal(-np.arange(40) / 5)})
    assert seen(test(table, "dose", "pain", rng=0)) == "a monotone trend: pain falls with dose"


def test_nothing_is_said_of_a_result_that_is_not_significant(rng):
    assert seen(hsic_indep_test(*rng.normal(size=(2, 50)), rng=0)) == "none that is significant"


@pytest.mark.parametrize("nobs", [15, 200])
@pytest.mark.parametrize("kind", ["numbers", "groups", "labels", "columns"])
@pytest.mark.slow
def test_noise_is_seldom_given_a_shape(kind, nobs, rng):
    n_columns = 2 if kind == "columns" else 1

    def side(is_label):
        return rng.choice(list("abc"), nobs) if is_label else rng.normal(size=(nobs, n_columns))

    claims = sum(
        words(side(kind in ("groups", "labels")), side(kind == "labels")) != NO_CLAIM for _ in range(200)
    )
    assert claims <= oracle.most_rejections(200, 0.03)


def test_a_trend_with_a_possible_turn_is_not_called_monotone(rng):
    found = [words(*curve(lambda x, noise: (x + 1) ** 2 + 1.5 * noise)(rng)) for _ in range(30)]
    assert "y rises with x on the whole, but perhaps not throughout" in found
    found = [words(*curve(lambda x, noise: -((x + 1) ** 2) + 1.5 * noise)(rng)) for _ in range(30)]
    assert "y falls with x on the whole, but perhaps not throughout" in found


def test_dependence_that_no_two_columns_show_gets_no_claim(rng):
    a, b = rng.choice([-1, 1], (2, 200))
    assert seen(hsic_indep_test({"a": a > 0, "b": b > 0}, a * b, rng=0)) == NO_CLAIM
    # As numbers they have a difference, and y is 1 only where that is 0.
    as_numbers = hsic_indep_test({"a": a, "b": b}, a * b, rng=0)
    assert seen(as_numbers) == "an inverted U shape: y rises and then falls with a - b"
    x = rng.normal(size=(60, 6))
    assert words(x, x) == "too many columns to look for a shape"


@pytest.mark.parametrize("size", [2, 60])
def test_within_strata_the_words_are_of_what_is_within(size, rng):
    """Across the sites y rises with x."""
    site = rng.permutation(np.arange(300) // size)
    within, noise = rng.normal(size=(2, 300))
    x = 9 * site + within
    assert words(x, 9 * site - within + noise / 2, strata=site) == "a monotone trend: y falls with x"
    result = hsic_indep_test(x, 9 * site + within + noise / 2, strata=site, rng=0)
    assert seen(result) == "a monotone trend: y rises with x within strata"


def test_with_clusters_the_shared_trend_is_left_out(rng):
    subject, visit = np.divmod(np.arange(300), 5)
    own, noise = rng.normal(size=(2, 300))
    result = hsic_indep_test(5 * visit + own, 5 * visit - own + noise / 2, clusters=subject, rng=0)
    assert seen(result) == "a monotone trend: y falls with x, at matching places in the clusters"
    assert "between x and y beyond what all clusters share" in result.report()


def test_many_rows_are_described_from_some_of_them(rng):
    x, noise = rng.normal(size=(2, 120_000))
    for design in ({}, {"strata": np.arange(len(x)) // 2}):
        assert words(x, noise - x, **design) == "a monotone trend: y falls with x"


def test_real_data():
    voters = sm.datasets.anes96.load_pandas().data
    assert seen(hsic_indep_test(voters, "age", "income", rng=0)).endswith(
        "income rises and then falls with age"
    )
