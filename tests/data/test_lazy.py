"""Of a Dask frame or a polars LazyFrame, only the columns that a call names are loaded, in one query."""

import functools

import numpy as np
import pandas as pd
import polars as pl
import pyarrow.parquet
import pytest

import hsictest as h

A, B, C = np.random.default_rng(0).normal(size=(3, 80))
FRAME = pd.DataFrame({"a": A, "*": A**2 + B, "c": C, "site": list("pq") * 40, "day": np.arange(80)})
FEW = {"n_resamples": 99, "rng": 0}


def refuse(values):
    raise AssertionError("A column that nobody named was loaded.")


def with_polars(frame):
    unused = pl.first().map_batches(refuse, return_dtype=pl.Float64).alias("unused")
    return pl.LazyFrame(frame.to_dict("list")).with_columns(unused)


def with_dask(frame):
    pytest.importorskip("dask", minversion="2025.1", reason="Earlier ones compute every derived column.")
    lazy = pytest.importorskip("dask.dataframe").from_pandas(frame, npartitions=3)
    return lazy.assign(unused=lazy["a"].map(refuse, meta=("unused", float)))


def with_dask_from_file(path, frame):
    """The unused column's bytes are overwritten, so that reading it fails."""
    frame.assign(unused=0.5).to_parquet(path, use_dictionary=False)
    unused = pyarrow.parquet.read_metadata(path).row_group(0).column(frame.shape[1])
    with path.open("r+b") as file:
        file.seek(unused.data_page_offset)
        file.write(b"\xff" * unused.total_compressed_size)
    return pytest.importorskip("dask.dataframe").read_parquet(path)


@pytest.fixture(params=["polars", "dask", "dask from a file"])
def lazy(request, tmp_path):
    from_file = functools.partial(with_dask_from_file, tmp_path / "table.parquet")
    return {"polars": with_polars, "dask": with_dask, "dask from a file": from_file}[request.param]


CALLS = {
    "default": lambda data: h.hsic_indep_test(data, ["a", "c"], "*", strata="site", **FEW).pvalue,
    "values as strata": lambda data: h.hsic_indep_test(data, "c", "*", strata=[1, 2] * 40, **FEW).pvalue,
    "conditional": lambda data: h.hsic_conditional_test(data, "c", "*", given=["a"], **FEW).pvalue,
    "series": lambda data: h.hsic_series_test(data, "a", "c", time="day", **FEW).pvalue,
    "joint": lambda data: h.hsic_joint_test(data, [["a", "site"], "c", "*"], **FEW).pvalue,
    "screen": lambda data: h.hsic_screen(data, "*", ["a", "c"], strata="site", **FEW)["pvalue"].tolist(),
    "pairwise": lambda data: h.hsic_pairwise(data, np.array(["a", "c", "*"]), **FEW)["pvalue"].tolist(),
    "sensitivity": lambda data: h.hsic_sensitivity(data, "*", ["a", "c"], **FEW)["pvalue"].tolist(),
}


@pytest.mark.parametrize("name", CALLS)
def test_a_lazy_frame_gives_the_result_of_the_loaded_one(lazy, name):
    assert CALLS[name](lazy(FRAME)) == CALLS[name](FRAME)


def test_a_misspelt_name_gets_the_usual_hint(lazy):
    with pytest.raises(KeyError, match="Did you mean 'site'"):
        h.hsic_indep_test(lazy(FRAME), "a", "sites")


def test_a_screen_that_names_no_columns_loads_them_all():
    found = h.hsic_screen(pl.LazyFrame(FRAME.to_dict("list")), "*", **FEW)
    assert set(found["x"]) == {"a", "c", "site", "day"}


def test_rows_stay_paired_though_each_query_gives_another_order(rng):
    shuffled = pl.LazyFrame({"a": A, "b": A}).map_batches(
        lambda frame: frame[rng.permutation(len(frame))], projection_pushdown=False
    )
    assert h.hsic_indep_test(shuffled, "a", "b", **FEW).effect_size == pytest.approx(1)


def test_a_lazy_table_of_counts_is_noticed():
    counts = pl.LazyFrame({"a": list("pqr") * 3, "b": sorted("stu" * 3), "len": range(10, 100, 10)})
    with pytest.warns(h.SuspectInputWarning, match="table of counts"):
        h.hsic_indep_test(counts, "a", "b", **FEW)
