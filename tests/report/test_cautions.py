"""No way of exporting a result loses its doubts."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import hsictest as h

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FEW = {"n_resamples": 99, "rng": 0}
PLAIN = pd.DataFrame(np.random.default_rng(0).uniform(1, 2, size=(40, 3)), columns=["x", "y", "z"])
WITH_TOTAL = pd.concat([PLAIN, PLAIN.assign(x=0.03, z=0.03).sum().to_frame().T], ignore_index=True)
TOTAL = "is the sum of all the others"
TESTS = {
    "default": lambda data: h.hsic_indep_test(data, "x", "y", **FEW),
    "single": lambda data: h.hsic_single_test(data, "x", "y", transform="rank", **FEW),
    "approximate": lambda data: h.hsic_single_test(data, "x", "y", transform="rank", null="pearson3"),
    "aggregated": lambda data: h.hsic_aggregated_test(
        data, "x", "y", transform="rank", correction="pooled", **FEW
    ),
    "theoretical": lambda data: h.hsic_theoretical_test(data, "x", "y", correction="pooled", **FEW),
    "joint": lambda data: h.hsic_joint_test(data, **FEW),
}


def exports(result):
    return [
        repr(result),
        result.report(),
        " ".join(result.summary().as_text().split()),
        result._repr_html_(),
        json.dumps(result.to_dict()),
        h.results_frame(result)["note"][0],
        " ".join(pickle.loads(pickle.dumps(result)).cautions),
    ]


@pytest.mark.parametrize("name", TESTS)
def test_a_warning_about_the_input_reaches_every_export(name):
    result = TESTS[name](WITH_TOTAL)
    assert len(result.cautions) == 1
    assert result.cautions[0].startswith("the last value of column 'y'")
    assert all(TOTAL in text for text in exports(result))


@pytest.mark.parametrize("name", TESTS)
def test_plain_data_leave_no_doubts(name):
    result = TESTS[name](PLAIN)
    assert (result.cautions, result.to_dict()["cautions"]) == ((), [])
    assert h.results_frame(result)["note"].tolist() == [""]


def test_two_random_walks_are_not_exported_as_a_bare_rejection(rng):
    result = h.hsic_indep_test(*rng.normal(size=(2, 200)).cumsum(axis=1), **FEW)
    [caution] = result.cautions
    assert result.reject
    assert all(caution in text for text in [*exports(result), result.column_frame()["note"][0]])


def test_an_inconclusive_test_says_why_once():
    assert h.hsic_indep_test(PLAIN["x"], np.ones(40)).cautions == ("one side is constant",)
    assert h.hsic_indep_test(PLAIN, "x", "y", n_resamples=9).cautions == ("there were too few resamples",)


def test_a_variable_that_was_left_out_does_not_make_a_joint_test_inconclusive():
    result = h.hsic_joint_test(PLAIN.assign(w=1), **FEW)
    assert result.cautions == ("'w': constant in the 40 rows tested, so it was left out",)
    assert "nconclusive" not in repr(result)


def test_the_warning_still_points_at_the_line_that_called():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        h.hsic_indep_test(WITH_TOTAL, "x", "y", **FEW)
    assert [(each.category, each.filename) for each in caught] == [(h.SuspectInputWarning, __file__)]


@pytest.mark.parametrize("function", [h.hsic_screen, h.hsic_sensitivity])
def test_a_doubt_about_y_is_in_every_row(function):
    assert function(WITH_TOTAL, "y", **FEW)["note"].str.contains(TOTAL).all()
    assert (function(PLAIN, "y", **FEW)["note"] == "").all()
    assert function(PLAIN, "y", n_resamples=29, rng=0)["note"].str.contains("can never reach").all()


def test_a_doubt_about_the_strata_is_in_every_row():
    pairs = h.hsic_pairwise(PLAIN, strata=["a", "A"] * 20, **FEW)
    assert pairs["note"].str.contains("differ only in case").all()
