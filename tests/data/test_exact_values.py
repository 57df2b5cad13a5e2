"""Values with more digits than a float holds, and the column types of NumPy, polars and Arrow."""

import datetime
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest

from hsictest import hsic, hsic_screen, hsic_single_test
from hsictest._readers.columns import read_column, read_groups
from hsictest._tables.table import raw_column

MAX_KEPT_ROWS = [None, 3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8]
Y = np.array([0.0, 2, 7, 1, 8, 2, 8, 1, 8, 2, 8, 4, 5])
ORDER = pd.Series(MAX_KEPT_ROWS).rank(method="dense").to_numpy() - 1


def each(function):
    return [None if value is None else function(value) for value in MAX_KEPT_ROWS]


def needs(library, name):
    return getattr(library, name, None) or pytest.skip(f"This {library.__name__} has no {name}.")


def outcome(*data, **options):
    result = hsic_single_test(*data, n_resamples=99, rng=0, **options)
    return pytest.approx(result.statistic, rel=1e-9), result.pvalue, result.nobs, result.nobs_dropped


def sparse(values, dtype):
    filled = np.array([np.nan if value is None else value for value in values], dtype=object)
    return pd.Series(pd.arrays.SparseArray(filled, dtype=pd.SparseDtype(dtype, np.nan)))


BIG = each(lambda v: 2**60 + v)
UNSIGNED = each(lambda v: 2**64 - 10 + v)
DECIMALS = each(lambda v: Decimal(10**25 + v))
INTEGERS = {
    "polars": lambda: pl.Series(BIG),
    "polars, negative": lambda: pl.Series(each(lambda v: v - 2**63)),
    "polars UInt64": lambda: pl.Series(UNSIGNED, dtype=pl.UInt64),
    "polars Int128": lambda: pl.Series(BIG, dtype=needs(pl, "Int128")),
    "polars Int128, past int64": lambda: pl.Series(each(lambda v: 2**100 + v), dtype=needs(pl, "Int128")),
    "polars UInt128": lambda: pl.Series(each(lambda v: 2**127 + v), dtype=needs(pl, "UInt128")),
    "polars Object": lambda: pl.Series(BIG, dtype=pl.Object),
    "polars Decimal": lambda: pl.Series(DECIMALS),
    "arrow": lambda: pa.array(BIG),
    "arrow, in chunks": lambda: pa.chunked_array([BIG[:4], BIG[4:]]),
    "arrow uint64": lambda: pa.array(UNSIGNED, pa.uint64()),
    "arrow decimals": lambda: pa.array(DECIMALS, pa.decimal256(60, 2)),
    "arrow runs": lambda: pc.run_end_encode(pa.array(BIG)),
    "arrow extension": lambda: needs(pa, "opaque")(pa.int64(), "id", "maker").wrap_array(pa.array(BIG)),
    "arrow union": lambda: pa.UnionArray.from_sparse(pa.array([0] * 13, pa.int8()), [pa.array(BIG)]),
    "int64[pyarrow]": lambda: pd.Series(BIG, dtype="int64[pyarrow]"),
    "uint64[pyarrow]": lambda: pd.arrays.ArrowExtensionArray(pa.array(UNSIGNED, pa.uint64())),
    "sparse": lambda: sparse(BIG, np.int64),
    "masked": lambda: np.ma.masked_equal([0, *BIG[1:]], 0),
    "Decimals": lambda: DECIMALS,
    "Fractions": lambda: each(lambda v: Fraction(2**61 + 2 * v + 1, 2)),
}
OTHER_UNITS = {
    "long Decimals": lambda: each(lambda v: 10**12 + Decimal(v) / 10**9),
    "polars Datetime": lambda: pl.Series(BIG).cast(pl.Datetime("ns", "Asia/Tokyo")),
    "polars Duration": lambda: pl.Series(BIG).cast(pl.Duration("ns")),
    "polars Time": lambda: pl.Series(MAX_KEPT_ROWS).cast(pl.Time),
    "arrow timestamps": lambda: pa.array(BIG, pa.timestamp("ns", "UTC")),
    "arrow durations": lambda: pa.array(BIG, pa.duration("ns")),
    "arrow time64": lambda: pa.array(MAX_KEPT_ROWS, pa.time64("ns")),
    "arrow time32": lambda: pa.array(MAX_KEPT_ROWS, pa.time32("s")),
    "far dates": lambda: each(lambda v: datetime.date(9999, 1, v)),
    "far periods": lambda: pd.Series(each(lambda v: pd.Period(year=1500, month=1, day=v, freq="D"))),
    "Period objects": lambda: each(lambda v: pd.Period(year=2024, month=1, day=v, freq="D")),
    "times with a zone": lambda: each(lambda v: datetime.time(v, tzinfo=datetime.timezone.utc)),
    "timedelta64 objects": lambda: each(lambda v: np.timedelta64(v, "M")),
}
NUMPY_TIMES = {
    dtype: partial(np.array, MAX_KEPT_ROWS, dtype=dtype)
    for dtype in ("M8[W]", "M8[15m]", "M8[10ms]", "M8[as]", "m8[Y]", "m8[M]", "m8[ps]", ">m8[h]")
}
ALL = INTEGERS | OTHER_UNITS | NUMPY_TIMES


@pytest.mark.parametrize("name", INTEGERS)
def test_big_numbers_with_gaps_keep_their_differences(name):
    column = read_column(raw_column(INTEGERS[name](), "x"))
    np.testing.assert_array_equal(column.values, np.array(MAX_KEPT_ROWS, dtype=float) - 1)


@pytest.mark.parametrize("name", ALL)
def test_the_result_is_that_of_pandas_int64(name):
    assert outcome(ALL[name](), Y) == outcome(pd.array(BIG, dtype="Int64"), Y)


@pytest.mark.parametrize("name", ALL)
def test_neighbouring_values_are_different_groups(name):
    groups = read_groups(raw_column(ALL[name](), "strata")).values
    np.testing.assert_array_equal(pd.factorize(groups)[0], pd.factorize(ORDER)[0])


@pytest.mark.parametrize("role", ["strata", "clusters"])
@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_big_identifiers_in_a_table_group_the_rows(role, make, rng):
    x, y = rng.normal(size=(2, 41))
    ids = [None, *(k // 4 for k in range(40))]
    table = make({"x": x, "y": y, "id": [None, *(2**60 + k for k in ids[1:])]})
    assert outcome(table, "x", "y", **{role: "id"}) == outcome(x, y, **{role: np.array(ids, dtype=float)})


@pytest.mark.parametrize(
    ("dtype", "seconds"), [("M8[15m]", 900), ("m8[10ms]", 0.01), ("m8[ps]", 1e-12), ("m8[W]", 604_800)]
)
def test_numpy_times_are_read_in_seconds(dtype, seconds):
    column = read_column(raw_column(np.array(MAX_KEPT_ROWS, dtype=dtype), "x"))
    np.testing.assert_allclose(column.values, seconds * np.array(MAX_KEPT_ROWS, dtype=float))


@pytest.mark.skipif(np.finfo(np.longdouble).nmant < 63, reason="Long doubles are float64 here.")
def test_long_doubles_keep_their_digits():
    raw = raw_column(np.array(BIG[1:], dtype=np.longdouble), "x")
    np.testing.assert_array_equal(read_column(raw).values, np.array(MAX_KEPT_ROWS[1:]) - 1)
    np.testing.assert_array_equal(read_groups(raw).values, ORDER[1:])


@pytest.mark.parametrize("values", [np.array([0, *BIG[1:]]), [0, *BIG[1:]], [0.5, *BIG[1:]]])
def test_one_far_value_does_not_merge_the_others(values):
    column = read_column(raw_column(values, "x"))
    np.testing.assert_array_equal(np.diff(column.values[1:]), np.diff(MAX_KEPT_ROWS[1:]))
    assert column.values[0] == pytest.approx(-(2**60))
    assert column.origin == pytest.approx(2**60)


def test_values_that_must_merge_warn_and_their_ranks_do_not():
    values = pd.Series([*MAX_KEPT_ROWS[1:], *BIG[1:]])
    with pytest.warns(UserWarning, match="'x' spans more digits.*16 distinct values count as 9.*ranks"):
        read_column(raw_column(values, "x"))
    assert len(set(read_column(raw_column(values.rank(), "x")).values)) == 16


def test_a_decimal_past_the_floats_is_not_called_infinite():
    with pytest.raises(ValueError, match="'x' holds a number too large"):
        hsic([Decimal("1e400"), *Y[1:]], Y)


@pytest.mark.parametrize(
    "encoded",
    [
        pa.array(BIG).dictionary_encode(),
        pa.array(BIG).dictionary_encode(null_encoding="encode"),
        pa.chunked_array([pa.array(part).dictionary_encode("encode") for part in (BIG[:5], BIG[5:])]),
        pa.DictionaryArray.from_arrays(pa.array(range(13), pa.uint8()), BIG),
    ],
)
def test_an_arrow_dictionary_is_labels_whatever_its_entries(encoded):
    column = read_column(raw_column(encoded, "x"))
    assert not column.is_numeric
    np.testing.assert_array_equal(column.values, ORDER)


def test_an_ordered_arrow_dictionary_keeps_its_order():
    encoded = pa.array(pd.Categorical.from_codes([2, -1, 0, 2], [2**60 + 3, 2**60, 2**60 + 1], ordered=True))
    column = read_column(raw_column(pa.chunked_array([encoded, encoded]), "x"))
    np.testing.assert_array_equal(column.values, [2, np.nan, 0, 2] * 2)


def test_gaps_in_sparse_booleans_are_missing():
    column = read_column(raw_column(sparse([None, True, False, True], bool), "x"))
    np.testing.assert_array_equal(column.values, [np.nan, 1, 0, 1])


@pytest.mark.parametrize(
    "make", [lambda: pd.Series(BIG, dtype="int64[pyarrow]"), lambda: sparse(BIG, np.int64)]
)
def test_converted_series_keep_their_index(make):
    x = make().set_axis(range(13, 0, -1))
    assert outcome(x, pd.Series(Y, index=x.index)) == outcome(MAX_KEPT_ROWS, Y)
    with pytest.raises(ValueError, match="different indexes"):
        hsic(x, pd.Series(Y))


@pytest.mark.parametrize(
    ("values", "error", "message"),
    [
        (pl.Series([None] * 13), ValueError, "'x' is missing in 13 of 13"),
        (pa.nulls(13), ValueError, "'x' is missing in 13 of 13"),
        (pl.Series(each(lambda v: {"a": v})), TypeError, "'x' holds lists"),
        (pl.Series(each(lambda v: [v])), TypeError, "'x' holds lists"),
        (pl.Series(each(lambda v: [v]), dtype=pl.Array(pl.Int64, 1)), TypeError, "'x' holds lists"),
        (pa.array(each(lambda v: {"a": v})), TypeError, "'x' holds lists"),
        (pa.array(each(lambda v: [("a", v)]), pa.map_(pa.string(), pa.int8())), TypeError, "'x' holds lists"),
        (pa.DictionaryArray.from_arrays([0] * 13, [[1]]), TypeError, "'x' holds lists"),
    ],
)
def test_columns_with_nothing_to_measure_are_named(values, error, message):
    with pytest.raises(error, match=message):
        hsic(values, Y)


def test_a_screen_reads_128_bit_integers():
    table = pl.DataFrame({"wide": INTEGERS["polars Int128, past int64"](), "small": MAX_KEPT_ROWS, "y": Y})
    found = hsic_screen(table, "y", rng=0).set_index("x")
    assert found.loc["wide", "statistic"] == pytest.approx(found.loc["small", "statistic"])


def test_polars_needs_no_pyarrow():
    script = """
import sys
sys.modules["pyarrow"] = None
import polars as pl
from hsictest._readers.columns import read_column
from hsictest._tables.table import raw_column
for dtype in (pl.Int64, getattr(pl, "Int128", pl.UInt64), pl.Time, pl.Date, pl.Decimal(9, 2), pl.Float32):
    values = read_column(raw_column(pl.Series([1, None, 2]).cast(dtype), "x")).values
    print(values[2] / values[0])
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["2.0"] * 6
