"""A slice of the level table on fresh seeds, and the whole of it as recorded."""

import pytest

from benchmarks.harness.pages import DOCS, read_table
from benchmarks.harness.store import RECORDED
from benchmarks.level import table
from benchmarks.level.cells import CELLS, CLOSER_LOOK, SAMPLES, bound, measure
from benchmarks.level.designs import TESTS
from benchmarks.level.nulls import NULLS

pytestmark = pytest.mark.slow


def walk_through_the_table():
    for k, test in enumerate(TESTS):
        nulls = [null for null in NULLS if TESTS[test].takes(null)]
        yield test, nulls[k % len(nulls)], 40


#: Cells in which a slip gives a large excess, then a walk through the table that meets every test and null.
SLICE = [
    ("default", "change score", 150),
    ("default", "float32 change", 150),
    ("default", "unit price", 150),
    ("default, clusters with dropped rows", "normal", 300),
    ("residuals", "counts", 80),
    ("residuals", "heavy-tailed", 80),
    ("residuals", "zero-inflated", 80),
    *walk_through_the_table(),
]


@pytest.mark.parametrize(("test", "null", "nobs"), SLICE)
def test_a_slice_holds_its_level(test, null, nobs):
    assert measure(test, null, nobs, 100)["rejections"] <= bound(test, 100)


def test_the_recorded_table_is_complete_within_its_bounds_and_in_the_docs():
    rows = table.results(RECORDED)
    assert sorted(rows[["test", "null", "nobs"]].itertuples(index=False, name=None)) == sorted(CELLS)
    assert set(rows["samples"] / rows["nobs"].map(SAMPLES)) <= {1, CLOSER_LOOK}
    assert [row for row in rows.itertuples() if row.rejections > bound(row.test, row.samples)] == []
    assert table.markdown(RECORDED) == read_table(DOCS / "evidence" / "level.md", "level")
