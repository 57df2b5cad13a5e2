"""A test that could not have rejected says so, and why; one that could have stays silent."""

import itertools
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest

import hsictest
from hsictest import (
    ConstantInputWarning,
    InexactLevelWarning,
    UnreachableAlphaWarning,
    hsic_aggregated_test,
    hsic_indep_test,
    hsic_single_test,
)
from tests import oracle

TESTS = [hsic_indep_test, hsic_single_test, hsic_aggregated_test]
LONE = np.append(np.zeros(99), 1)


@pytest.fixture
def growth(rng):
    plant, day = np.divmod(np.arange(72), 6)
    kind = plant % 2
    size = day + 3 * kind + rng.normal(size=72)
    return pd.DataFrame({"plant": plant, "day": day, "kind": kind, "size": size})


def assert_inconclusive(result, cause):
    assert (
        f"was inconclusive: it could not have detected dependence between {result.x_names[0]}"
        in result.report()
    )
    assert result.report().endswith(f", as {cause}.")
    assert f"inconclusive at alpha = {result.alpha:g}, as {cause}" in repr(result)
    assert dict(result.summary().tables[0].data)["Dependence seen"] == "the test could not have seen any"


@pytest.mark.parametrize("early_stop", [False, True])
@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("x", "given", "needed", "cause"),
    [
        ("day", "clusters", "strata", "one side is the same in every cluster"),
        ("kind", "strata", "clusters", "one side is constant within each stratum"),
    ],
)
def test_the_wrong_design_is_named_and_the_advice_works(x, given, needed, cause, test, early_stop, growth):
    with pytest.warns(UnreachableAlphaWarning, match=f"'{x}'.*as {needed} in place of {given}"):
        result = test(growth, x, "size", **{given: "plant"}, early_stop=early_stop, rng=0)
    assert (result.pvalue, result.effect_size) == (1, 0)
    assert_inconclusive(result, cause)
    assert test(growth, x, "size", **{needed: "plant"}, rng=0).reject


@pytest.mark.parametrize("test", TESTS)
def test_ties_that_leave_few_outcomes(test):
    with pytest.warns(UnreachableAlphaWarning, match=r"Tied values.*at least about 0\.1,"):
        result = test(list("aaabbb"), [1, 2, 3, 11, 12, 13])
    assert result.pvalue == 0.1
    assert_inconclusive(result, "tied values leave too few different outcomes")
    assert test(list("aaabbb"), [1, 2, 3, 11, 12, 13], alpha=0.1).reject
    with pytest.warns(UnreachableAlphaWarning, match="Tied values"):
        test(np.arange(200) < 2, np.arange(200) % 2, rng=0)


def test_the_least_possible_pvalue_is_marked():
    with pytest.warns(UnreachableAlphaWarning):
        assert "p = 0.1, the smallest possible" in hsic_indep_test(list("aaabbb"), range(6)).report()


@pytest.mark.parametrize(
    "test",
    [
        *TESTS,
        partial(hsic_single_test, null="pearson3"),
        partial(
            hsictest.hsic_theoretical_test, null=lambda n, rng: (LONE, LONE), n_resamples=99, n_correction=99
        ),
    ],
)
def test_a_single_odd_row(test):
    with pytest.warns(UnreachableAlphaWarning, match="'x': all rows but one have the same value"):
        assert_inconclusive(test(LONE, LONE), "one side varies in a single row")


def test_other_obstacles_are_no_evidence_of_independence_either():
    with pytest.warns(ConstantInputWarning):
        assert_inconclusive(hsic_indep_test([1] * 9, range(9)), "one side is constant")
    with pytest.warns(UnreachableAlphaWarning, match="n_resamples=19 or more"):
        assert_inconclusive(
            hsic_indep_test(range(9), range(9), n_resamples=9), "there were too few resamples"
        )
    with pytest.warns(UnreachableAlphaWarning, match="The few rows that can move"):
        hsictest.hsic_theoretical_test(range(4), range(4), n_resamples=999, n_correction=999, rng=0)
    with pytest.warns(UnreachableAlphaWarning, match="cannot tell so many bandwidth pairs apart"):
        hsic_aggregated_test(
            range(200), range(200), bandwidths="grid", weights="uniform", n_resamples=60, rng=0
        )


@pytest.mark.parametrize(
    "y", [[0, 0, 0, 1, 1, 1], [0, 0, 1, 1, 2, 5], [0, 1, 2, 3, 5, 9], [0, 0, 0, 0, 1, 1]]
)
@pytest.mark.parametrize("x", [[0, 0, 1, 1, 4, 4], [0, 1, 3, 4, 8, 9]])
def test_it_warns_exactly_when_no_ordering_rejects(x, y):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        orderings = sorted(set(itertools.permutations(y)))
        if len(set(y)) == 6:
            orderings = [orderings[0], orderings[-1]]
        results = [hsic_single_test(x, ordering) for ordering in orderings]
    assert len(caught) == (0 if any(result.reject for result in results) else len(results))


@pytest.mark.parametrize("labels", [False, True])
def test_rare_events_that_could_have_coincided_do_not_warn(labels):
    """No resample pairs them, so all the resamples tie."""
    x = np.isin(np.arange(5000), [10, 20])
    y = np.isin(np.arange(5000), [30, 40])
    if labels:
        x = np.where(x, "rare", "usual")
        y = np.where(y, "rare", "usual")
    assert "no significant evidence" in hsic_indep_test(x, y, n_resamples=99, rng=0).report()


def test_a_screen_notes_each_column_by_its_own_name(growth):
    table = growth.assign(other=-growth["day"], again=LONE[-72:], lone=LONE[-72:])
    with pytest.warns(UnreachableAlphaWarning, match="In 2 of 3 tests"):
        notes = hsictest.hsic_screen(table, "size", ["day", "again", "lone"], rng=0).set_index("x")["note"]
    assert [notes[name].split(":")[0] for name in ("day", "again", "lone")] == ["", "'again'", "'lone'"]
    with pytest.warns(UnreachableAlphaWarning, match="In 1 of 2 tests: 'day'.*strata in place of clusters"):
        hsictest.hsic_screen(table, "size", ["day", "kind"], clusters="plant", rng=0)


@pytest.mark.parametrize("test", [hsic_aggregated_test, hsictest.hsic_theoretical_test])
def test_a_small_second_stage_warns_of_its_true_level(test, rng):
    x = rng.normal(size=40)
    with pytest.warns(InexactLevelWarning, match=r"rejects up to 0\.095 .*n_correction=100 or more"):
        assert "the true level is up to 0.095" in test(x, x, n_resamples=999, n_correction=20, rng=0).report()
    with pytest.warns(InexactLevelWarning, match=r"up to 0\.004 "):
        test(x, x, n_resamples=999, n_correction=500, alpha=0.002, rng=0)
    for options in (
        {"n_correction": 100},
        {"n_correction": 39},
        {"n_correction": 20, "correction": "pooled"},
    ):
        assert test(x, x, n_resamples=999, **options, rng=0).reject


@pytest.mark.slow
def test_that_level_is_the_true_one(rng):
    with pytest.warns(InexactLevelWarning):
        rejections = sum(
            hsic_aggregated_test(
                *rng.normal(size=(2, 20)), n_resamples=999, n_correction=20, rng=k, n_jobs=1
            ).reject
            for k in range(600)
        )
    assert oracle.fewest_rejections(600, 2 / 21) <= rejections <= oracle.most_rejections(600, 2 / 21)
