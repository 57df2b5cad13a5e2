"""Errors and warnings spell their code in the caller's language, and leave the user's own text alone."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import hsictest as h
from hsictest import _validation as check
from hsictest._language import Language, argument, literal, speaking
from hsictest._limits import check_collection_size
from hsictest._readers.simulated import simulate_once
from hsictest._readers.timed import read_timed
from hsictest._warnings import Caution, collect_warnings, warn, warn_of

FEW = {"n_resamples": 99, "rng": 0}
X, Y = np.random.default_rng(0).normal(size=(2, 60))
DAYS = pd.date_range("2024-01-01", periods=60)
COUNTS = {"a": list("ppqq"), "b": list("uvuv"), "n": [9, 2, 4, 7]}
LIKE_CODE = ["True", "None", "a=b", "pd.to_numeric", "or with NaN", "not [1.0]"]


def error_in_r(call):
    with speaking(Language.R), pytest.raises((TypeError, ValueError, KeyError)) as caught:
        call()
    return caught.value.args[0]


def warning_in_r(call):
    with speaking(Language.R), collect_warnings() as warnings:
        call()
    return str(warnings[0])


def with_times(times):
    return partial(read_timed, X, Y, None, time=times, given=None, missing="drop")


def with_column(values, name="v"):
    return partial(h.hsic, {name: values, "y": Y}, name, "y")


@pytest.mark.parametrize(
    ("value", "in_python", "in_r"),
    [
        (None, "a=None", "a = NULL"),
        (True, "a=True", "a = TRUE"),
        (0.05, "a=0.05", "a = 0.05"),
        (19, "a=19", "a = 19"),
        ("rank", 'a="rank"', 'a = "rank"'),
    ],
)
def test_an_argument_is_spelled_in_r_only_while_r_is_spoken(value, in_python, in_r):
    with speaking(Language.R):
        assert argument("a", value) == in_r
    assert argument("a", value) == in_python


@pytest.mark.parametrize(
    ("value", "in_r"),
    [
        (5.0, "5"),
        (-np.inf, "-Inf"),
        ([9.0, -1.5, 1e-10], "c(9, -1.5, 1e-10)"),
        (["v1.0", "a, [b]"], "c('v1.0', 'a, [b]')"),
        ("None=True", "'None=True'"),
    ],
)
def test_a_value_is_spelled_as_it_was_typed(value, in_r):
    assert literal(value) == repr(value)
    with speaking(Language.R):
        assert literal(value) == in_r


ERRORS = {
    "a flag": (
        partial(h.hsic_indep_test, X, Y, early_stop=1.0),
        "early_stop must be TRUE or FALSE, not 1.",
    ),
    "a count": (
        partial(check.count, "n_resamples", [9.0, 19.0]),
        "n_resamples must be a whole number, not c(9, 19).",
    ),
    "a number": (
        partial(h.hsic_indep_test, X, Y, alpha=None),
        "alpha must be a number, not NULL.",
    ),
    "an infinite bound": (
        partial(check.number, "width", np.inf, low=0),
        "width must lie strictly between 0 and Inf, not Inf.",
    ),
    "a choice": (
        partial(check.one_of, "transform", True, (None, "rank")),
        "transform must be one of NULL, 'rank', not TRUE.",
    ),
    "a limit": (
        partial(check_collection_size, 6_000),
        "The collection has 6,000 bandwidth pairs; the limit is 5,000. Use a smaller one, such as "
        'bandwidths = "sobolev" or bandwidths = "star".',
    ),
    "a missing value": (
        partial(h.hsic, [None, *X[1:]], Y, missing="raise"),
        "Column 'x' has 1 missing value(s). Fill them in, or pass "
        'missing = "drop" to leave those rows out.',
    ),
    "an infinite value": (
        with_column([np.inf, *X[1:]]),
        "Column 'v' has 1 infinite value(s), the first in row 1. Replace them with finite numbers, or with "
        "NA to drop those rows.",
    ),
    "numbers as text": (
        with_column(["1.5", "2"] * 30),
        "Column 'v' is text but mostly holds numbers (one value is '1.5'). Parse it, for example with "
        "as.numeric(), or make it a factor with factor() if the values are labels.",
    ),
    "dates as text": (
        with_column(["2024-01-01", "2024-01-02"] * 30),
        "Column 'v' is text but mostly holds dates (one value is '2024-01-01'). Parse it, for example with "
        "as.Date() or as.POSIXct(), or make it a factor with factor() if the values are labels.",
    ),
    "two Unicode forms": (
        with_column(pd.Categorical.from_codes([0, 1, 2] * 20, ["e\u0301", "f", "\u00e9"], ordered=True)),
        "Column 'v' has the category '\u00e9' in two Unicode forms, at places 1 and 3 of its order. Give the "
        "labels one form with stringi::stri_trans_nfc(), then set their order again.",
    ),
    "a name without a table": (
        partial(h.hsic_indep_test, X, Y, strata="site"),
        "strata = 'site' names a column, but no table was passed. Call f(data, x, y, strata = 'site'), or "
        "pass the group of each row.",
    ),
    "the wrong separator": (
        partial(h.hsic, {"a;b": X}, "a", "b"),
        "No column 'a' in the data, whose only column is 'a;b'. Read the file again with sep = ';'.",
    ),
    "no lags": (
        partial(h.hsic_series_test, X, Y, lags=[]),
        "lags is empty. Name at least one, such as lags = 0.",
    ),
    "no period": (
        partial(h.hsic_series_test, X, Y, period=[]),
        "period is empty. Name a cycle's length, or pass period = 1 to take out none.",
    ),
    "repeated dates": (
        with_times(DAYS[:30].repeat(2)),
        "30 of the times in 'time' repeat an earlier one, but a series has one row for each time. If the "
        "table holds several series, test one at a time. Otherwise combine the rows of each time, for "
        'example with aggregate() over cut(dates, "day").',
    ),
    "a simulator's shape": (
        partial(simulate_once, lambda nobs, rng: (X, Y), 10, rng=None),
        "The simulator returned x of shape (60,) for nobs = 10. It must have 10 rows, as a vector, matrix or "
        "data frame.",
    ),
}
WARNINGS = {
    "stray labels": (
        with_column(["yes", "Yes ", "no"] * 20),
        "Column 'v' has labels that differ only in case or spaces ('Yes ' and 'yes'); they count as "
        "different groups. If they are one, tidy them with tolower(trimws(x)).",
    ),
    "numbers with a unit": (
        with_column([f"{10 + k % 20} kg" for k in range(60)]),
        "Column 'v' holds numbers with a unit (one value is '10 kg'), which count as labels with no order. "
        "Remove the unit and parse them, for example with as.numeric(), or make it a factor with factor() if "
        "the values are labels.",
    ),
    "a table of counts": (
        partial(h.hsic, COUNTS, "a", "b"),
        "The data look like a table of counts, with 'n' beside one row for each combination, but every row "
        "counts as one observation. If that column says how often each occurred, pass freq_weights = "
        '"n" to hsic_indep_test, '
        "or repeat each row that often and shuffle them, with "
        "data[sample(rep(seq_len(nrow(data)), data[['n']])), ].",
    ),
    "an outlier": (
        with_column([-9999, *X[1:]]),
        "One row sets the bandwidth of 'v': beside -9999 all other values look alike, so dependence among "
        "them can go unseen. If it is a code for a missing value, set it to NA. Otherwise use "
        'transform = "rank".',
    ),
    "day numbers": (
        with_times(45_000 + np.arange(60)),
        "The times in 'time' look like a spreadsheet's day numbers, but were read as plain numbers, so their "
        'seasons are unknown. If so, convert them with as.Date(days, origin = "1899-12-30").',
    ),
    "seconds since 1970": (
        with_times(1.7e9 + 3_600 * np.arange(60)),
        "The times in 'time' look like seconds since 1970, but were read as plain numbers, so their seasons "
        'are unknown. If so, convert them with as.POSIXct(seconds, origin = "1970-01-01").',
    ),
}


@pytest.mark.parametrize("name", ERRORS)
def test_an_error_gives_its_advice_in_r(name):
    call, expected = ERRORS[name]
    assert error_in_r(call) == expected


@pytest.mark.parametrize("name", WARNINGS)
def test_a_warning_gives_its_advice_in_r(name):
    call, expected = WARNINGS[name]
    assert warning_in_r(call) == expected


@pytest.mark.parametrize("name", LIKE_CODE)
def test_a_name_that_looks_like_python_stays_as_it_is(name):
    assert error_in_r(with_column(["1", "2"] * 30, name)).startswith(f"Column '{name}' is text")
    assert error_in_r(partial(h.hsic_indep_test, X, Y, strata=name)).startswith(f"strata = '{name}' names")
    assert f"the bandwidth of '{name}':" in warning_in_r(with_column([-9999, *X[1:]], name))


def test_a_label_that_looks_like_python_stays_as_it_is():
    assert "('True' and 'true')" in warning_in_r(with_column(["True", "true", "False"] * 20))


@pytest.mark.parametrize("name", ["No. of it", "Dr. O'Hara", 'a ". b'])
def test_a_caution_is_the_whole_cause_whatever_the_name(name):
    with collect_warnings():
        result = h.hsic_indep_test({name: ["", "a"] * 30, "y": Y}, name, "y", **FEW)
    assert result.cautions == (f"column {name!r} has blank labels, which count as a group",)


def test_a_warning_keeps_its_cause_through_pickling():
    with collect_warnings() as warnings:
        warn_of("one row is odd", "Check it.", UserWarning)
    restored = pickle.loads(pickle.dumps(warnings[0]))
    expected = Caution(UserWarning, "One row is odd. Check it.", "one row is odd", cuts_both_ways=True)
    assert Caution.of(restored) == expected


def test_a_name_that_opens_a_warning_gets_no_capital():
    square = np.add.outer(X[:8], X[:8])
    assert warning_in_r(partial(h.hsic, square, Y[:8])).startswith("x is square and symmetric")


def test_a_warning_without_a_cause_is_kept_whole():
    with collect_warnings() as warnings:
        warn("One row is odd. Check it.")
    assert Caution.of(warnings[0]).brief == "One row is odd. Check it."
