"""Tables and collections that are not plain frames: read rightly, or refused with a fix that works."""

import array
import collections
import io

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pyarrow.parquet
import pytest
from scipy import sparse

from hsictest import hsic_screen, hsic_single_test

FRAME = pd.DataFrame(np.random.default_rng(0).integers(0, 4, (40, 2)), columns=["a", "b"])
X, Y = np.random.default_rng(1).normal(size=(2, 40))


def outcome(*data, **options):
    result = hsic_single_test(*data, n_resamples=99, rng=0, **options)
    return result.statistic, result.pvalue


def dask_frame(frame=FRAME):
    return pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)


def parquet_file():
    file = io.BytesIO()
    pa.parquet.write_table(pa.table(FRAME), file)
    return pa.parquet.ParquetFile(file)


UNLOADED = {
    "csr_matrix": (lambda: sparse.csr_matrix(FRAME), "toarray"),
    "coo_array": (lambda: sparse.coo_array(FRAME), "toarray"),
    "dok_matrix": (lambda: sparse.dok_matrix(FRAME.to_numpy()), "toarray"),
    "Dataset": (lambda: pa.dataset.dataset(pa.table(FRAME)), "to_table"),
    "Scanner": (lambda: pa.dataset.dataset(pa.table(FRAME)).scanner(), "to_table"),
    "RecordBatchReader": (lambda: pa.table(FRAME).to_reader(), "read_all"),
    "ParquetFile": (parquet_file, "read"),
}
USES = {
    "data": lambda table: hsic_screen(table, 1 if type(table) is np.ndarray else "b", rng=0)["pvalue"][0],
    "'x'": lambda table: outcome(table, Y),
    "'strata'": lambda table: outcome(X, Y, strata=table),
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("name", UNLOADED)
def test_unloaded_tables_are_refused_with_the_call_that_loads_them(name, use):
    make, loader = UNLOADED[name]
    table = make()
    with pytest.raises(TypeError, match=rf"^{use} is a .*{name}.*Call \.{loader}\(\)"):
        USES[use](table)
    assert USES[use](getattr(table, loader)()) == USES[use](FRAME)


def test_dask_values_keep_their_categories_and_index():
    frame = FRAME.astype({"a": "category"})
    lazy = dask_frame(frame)
    assert outcome(lazy, Y) == outcome(frame, Y)
    assert outcome(lazy["a"], Y, strata=lazy["b"]) == outcome(frame["a"], Y, strata=frame["b"])
    assert outcome({"x": lazy["a"], "y": Y}, "x", "y") == outcome(frame["a"], Y)
    with pytest.raises(ValueError, match="different indexes"):
        outcome(lazy["a"], frame["b"][::-1])


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: FRAME.groupby("a"), "Pass the ungrouped values"),
        (lambda: FRAME.groupby("a")["b"], "Pass the ungrouped values"),
        (lambda: pl.DataFrame(FRAME.to_dict("list")).group_by("a"), "Pass the ungrouped values"),
        (lambda: pl.col("a"), "polars expression"),
        (lambda: pd.read_csv(io.StringIO("a\n1"), chunksize=1), r"pd\.concat"),
    ],
)
def test_groups_expressions_and_chunks_are_refused(make, message, use):
    with pytest.raises(TypeError, match=f"^{use} is .*{message}"):
        USES[use](make())


@pytest.mark.parametrize("use", ["'x'", "'strata'"])
@pytest.mark.parametrize("make", [lambda v: (k for k in v), iter, lambda v: v.to_dict().values()])
def test_iterators_are_refused_before_they_are_used_up(make, use):
    values = make(FRAME["a"])
    with pytest.raises(TypeError, match=rf"^{use} is .*Call list\(\)"):
        USES[use](values)
    assert USES[use](list(values)) == USES[use](FRAME["a"])


@pytest.mark.parametrize("use", ["'x'", "'strata'"])
def test_a_set_is_refused(use):
    with pytest.raises(TypeError, match=f"^{use} is a set.*order of the rows"):
        USES[use](set(X))


def test_a_file_name_is_not_data():
    with pytest.raises(TypeError, match=r"'table\.csv', not a table.*read_csv"):
        outcome("table.csv", "a", "b")


def test_a_matrix_as_one_column_is_named():
    with pytest.raises(TypeError, match=r"'both' must be.*2 dimensions.*name of its own"):
        outcome({"both": FRAME.to_numpy(), "y": Y}, "both", "y")


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_np_matrix_is_a_table():
    assert outcome(np.matrix(FRAME), 0, 1) == outcome(FRAME, "a", "b")
    masked = np.ma.masked_equal(np.matrix(FRAME), 0)
    assert outcome(masked, 0, 1) == outcome(FRAME.where(FRAME > 0), "a", "b")


@pytest.mark.parametrize("make", [pl.Series, pa.array])
def test_a_list_of_series_is_columns(make):
    assert outcome([make(FRAME[name].to_numpy()) for name in FRAME], Y) == outcome(FRAME, Y)


@pytest.mark.parametrize("values", [collections.deque(X), array.array("d", X)])
def test_any_sequence_is_a_column(values):
    assert outcome(values, Y) == outcome(X, Y)


def test_a_multiindex_gives_strata():
    assert outcome(X, Y, strata=pd.MultiIndex.from_frame(FRAME)) == outcome(X, Y, strata=FRAME)
