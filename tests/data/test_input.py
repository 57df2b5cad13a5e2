"""Every kind of input, against the same values as plain float64 arrays."""

import datetime
import io
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from hsictest import hsic, hsic_indep_test, hsic_single_test
from tests import oracle

X = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8])
Y = np.array([2.0, 7, 1, 8, 2, 8, 1, 8, 2, 8, 4, 5])
LABELS = np.array(list("abcabcaabbcc"))
DAYS = pd.Series(pd.Timestamp("2024-03-01") + pd.to_timedelta(X, unit="D"))
WITH_GAP = [None, *X[1:].tolist()]


def outcome(*data):
    result = hsic_single_test(*data, n_resamples=99, rng=0)
    return pytest.approx(result.statistic, rel=1e-9), result.pvalue, result.nobs, result.nobs_dropped


def read_only(values):
    values = np.repeat(values.astype(float), 2)[::2]
    values.flags.writeable = False
    return values


NUMERIC = {
    "int8": X.astype(np.int8),
    "uint64": X.astype(np.uint64),
    "float16": X.astype(np.float16),
    "big-endian": X.astype(">f8"),
    "list": X.tolist(),
    "one-column matrix": X[:, None],
    "list of rows": X[:, None].tolist(),
    "read-only and strided": read_only(X),
    "Int64": pd.Series(X, dtype="Int64"),
    "Float32": pd.array(X, dtype="Float32"),
    "arrow-backed": pd.Series(X, dtype="int64[pyarrow]"),
    "arrow decimals": pd.Series([Decimal(int(v)) for v in X], dtype=pd.ArrowDtype(pa.decimal128(5, 1))),
    "sparse": pd.Series(X, dtype="Sparse[int]"),
    "index": pd.Index(X),
    "decimals": [Decimal(int(v)) for v in X],
    "mixed objects": pd.Series([Fraction(3), 1.0, Decimal(4), *X[3:]], dtype=object),
    "near 1e12": X + 1e12,
    "near 2**62": X + 2**62,
    "past int64": [10**30 + int(v) for v in X],
    "tiny": X * 1e-200,
    "huge": X * 1e200,
    "largest floats": (X - 5) * 4e307,
    "subnormal": X * 5e-324,
    "dates": DAYS,
    "dates with a zone": DAYS.dt.tz_localize("Asia/Tokyo"),
    "nanoseconds apart": pd.Timestamp("2024-03-01") + pd.to_timedelta(X, unit="ns"),
    "datetime64[D]": DAYS.to_numpy().astype("datetime64[D]"),
    "date objects": DAYS.dt.date,
    "arrow dates": pd.Series(DAYS.dt.date, dtype="date32[pyarrow]"),
    "periods": DAYS.dt.to_period("D"),
    "times of day": [datetime.time(v) for v in X],
    "time spans": pd.to_timedelta(X, unit="h"),
    "timedelta objects": [datetime.timedelta(int(v)) for v in X],
    "ordered categories": pd.Categorical.from_codes(X, list("jihgfedcba"), ordered=True),
    "polars": pl.Series(X),
    "polars dates": pl.Series(DAYS.dt.date.tolist()),
    "pyarrow": pa.chunked_array([X[:5], X[5:]]),
    "with a constant column": np.column_stack([X, np.full(12, 7)]),
}


@pytest.mark.parametrize("name", NUMERIC)
def test_numbers_of_any_type_give_the_float64_result(name):
    assert outcome(NUMERIC[name], Y) == outcome(X.astype(float), Y)
    assert hsic_indep_test(NUMERIC[name], Y, rng=0).pvalue == hsic_indep_test(X, Y, rng=0).pvalue


@pytest.mark.parametrize(
    "labels",
    [
        LABELS,
        LABELS.astype(bytes),
        LABELS.tolist(),
        pd.Series(LABELS, dtype="string"),
        pd.Series(LABELS, dtype=pd.ArrowDtype(pa.string())),
        pd.Categorical(LABELS, categories=list("cxba")),
        pd.Categorical(pd.Series(LABELS).map({"a": 1, "b": 2, "c": 30})),
        pd.Series(LABELS).map({"a": "1,5", "b": "2", "c": "3%"}).astype("category"),
        pd.Series(LABELS).map({"a": "18-25", "b": "26-40", "c": "65+"}),
        pd.Series(LABELS).map({"a": "March", "b": "May", "c": "Sept"}),
        pl.Series(LABELS.tolist(), dtype=pl.Categorical),
        pa.array(LABELS.tolist()).dictionary_encode(),
    ],
)
def test_labels_get_the_equality_kernel(labels):
    assert hsic(labels, Y) == pytest.approx(
        oracle.unbiased(oracle.equality(LABELS), oracle.gaussian(Y, Y.std(ddof=1)))
    )


@pytest.mark.parametrize("dtype", [bool, "boolean", object, "bool[pyarrow]"])
def test_booleans_are_labels(dtype):
    assert outcome(pd.Series(X > 3, dtype=dtype), Y) == outcome(np.where(X > 3, "yes", "no"), Y)


@pytest.mark.parametrize(
    "gappy",
    [
        np.array(WITH_GAP, dtype=float),
        WITH_GAP,
        [pd.NA, *X[1:]],
        [Decimal("NaN"), *X[1:]],
        pd.array(WITH_GAP, dtype="Int64"),
        pd.Series(WITH_GAP, dtype="float64[pyarrow]"),
        pd.Series(pa.array([np.nan, *X[1:]]), dtype="float64[pyarrow]"),
        DAYS.where(DAYS.index > 0),
        [pd.NaT, *DAYS.dt.date[1:]],
        np.ma.masked_array(X, np.arange(12) == 0),
        np.ma.masked_invalid(np.append(np.inf, X[1:])[:, None]),
        pd.Categorical(WITH_GAP, categories=range(10), ordered=True),
        pl.Series(WITH_GAP),
        pa.array(WITH_GAP),
    ],
)
def test_missing_values_are_dropped_or_refused(gappy):
    assert outcome(gappy, Y) == (*outcome(X[1:], Y[1:])[:3], 1)
    with pytest.raises(ValueError, match=r"'x' has 1 missing value.*drop"):
        hsic(gappy, Y, missing="raise")


@pytest.mark.parametrize("gap", [None, np.nan, pd.NA])
def test_a_missing_label_is_not_a_label(gap):
    assert outcome([gap, *LABELS[1:]], Y) == (*outcome(LABELS[1:], Y[1:])[:3], 1)
    assert outcome([gap, *(X[1:] > 3)], Y)[2:] == (11, 1)


@pytest.mark.parametrize(
    ("table", "x", "y"),
    [
        ({"a": X, "b": Y.tolist()}, "a", "b"),
        (pd.DataFrame({"a": X, "b": Y}, index=[0] * 12), ["a"], pd.Index(["b"])),
        (pd.DataFrame({1: X, 0: Y}), 1, 0),
        (pd.DataFrame({("g", "a"): X, ("g", "b"): Y}), ("g", "a"), [("g", "b")]),
        (pl.DataFrame({"a": X, "b": Y, "unused": [[1]] * 12}), "a", "b"),
        (pa.table({"a": X, "b": Y}), "a", "b"),
        (np.rec.fromarrays([X, Y], names="a,b"), "a", "b"),
        (np.column_stack([X, Y]), 0, 1),
    ],
)
def test_tables_of_any_kind(table, x, y):
    assert outcome(table, x, y) == outcome(X, Y)


def test_the_three_ways_to_pass_data_agree_and_leave_it_unchanged():
    df = pd.DataFrame({"a": Y, "b": WITH_GAP, "c": LABELS})
    before = df.copy()
    results = [
        hsic_indep_test(df, "a", ["b", "c"], rng=0),
        hsic_indep_test(df["a"], df[["b", "c"]], rng=0),
        hsic_indep_test(x=df["a"], y=[df["b"], df["c"]], rng=0),
    ]
    assert results[0].to_dict() == results[1].to_dict() == results[2].to_dict()
    assert (results[0].x_names, results[0].y_names) == (("a",), ("b", "c"))
    pd.testing.assert_frame_equal(df, before)


NUMBER_FORMS = ["{},5", "1 20{}", "1\u00a020{}", "{}%", "${}.00", "{} €", "({})", "−{}", "{}e3"]
DATE_FORMS = ["2024-01-0{}", "{}/02/2024", "0{}.02.2024 10:30", "{} Mar 2024", "March {}, 2024"]


@pytest.mark.parametrize("form", [*NUMBER_FORMS, *DATE_FORMS])
def test_text_that_is_numbers_or_dates_is_refused_with_both_fixes(form):
    parser = "to_numeric" if form in NUMBER_FORMS else "to_datetime"
    with pytest.raises(ValueError, match=rf"'price' is text.*one value is.*{parser}.*category"):
        hsic({"price": [form.format(v) for v in X], "y": Y}, "price", "y")


def test_a_stray_word_among_numbers_is_shown():
    df = pd.read_csv(io.StringIO("a,b\n1,1\n2,4\nunknown,9\n4,1\n2,2\n"))
    for column in (df["a"], [1, 2, "unknown", 4.5, 2]):
        with pytest.raises(ValueError, match="one value is 'unknown'"):
            hsic(column, df["b"])


@pytest.mark.parametrize("stray", ["A", " a"])
def test_labels_that_differ_in_case_or_spaces_warn(stray):
    with pytest.warns(UserWarning, match="'x' has labels that differ only in case or spaces"):
        hsic([stray, *LABELS[1:]], Y)


FRAME = pd.DataFrame({"weight": X, "height": Y})


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([f"id{k}" for k in range(12)], Y), ValueError, "'x'.*identifier"),
        ((np.append(X[1:], np.inf), Y), ValueError, "'x' has 1 infinite value.*row 12"),
        ((X, [Decimal("-Infinity"), *X[1:]]), ValueError, "'y' has 1 infinite"),
        ((X + 1j, Y), TypeError, "'x' holds complex"),
        (([10**400, 0.5, *X[2:]], Y), ValueError, "too large"),
        ((pd.Series([[1, 2]] * 12), Y), TypeError, "containers"),
        ((X[:3], Y[:3]), ValueError, "at least 4 complete rows"),
        (([], []), ValueError, "at least 4 complete rows"),
        (([None] * 12, Y), ValueError, "'x' is missing in 12 of 12"),
        ((X, Y[1:]), ValueError, "'x' has 12 rows but 'y' has 11"),
        ((FRAME["weight"], FRAME["height"][::-1]), ValueError, "different indexes"),
        ((FRAME, "wieght", "height"), KeyError, "Did you mean 'weight'"),
        ((FRAME, "zzz", "height"), KeyError, "Its columns are: 'weight', 'height'"),
        ((FRAME[["weight", "weight", "height"]], "weight", "height"), ValueError, "2 columns named 'weight'"),
        ((FRAME, ["weight", "weight"], "height"), ValueError, "named twice"),
        ((FRAME, [], "height"), ValueError, "x has no columns"),
        ((FRAME, "weight"), TypeError, "Both sides are needed"),
        (("weight", "height"), TypeError, "pass the table first"),
        ((FRAME, FRAME["weight"], "height"), TypeError, "leave data out"),
        ((np.zeros((12, 2, 2)), Y), TypeError, "3 dimensions"),
        (([[1, 2], [3]] * 6, Y), ValueError, "rectangular"),
        ((pl.LazyFrame({"a": X}), Y), TypeError, "collect"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        hsic_indep_test(*arguments)
