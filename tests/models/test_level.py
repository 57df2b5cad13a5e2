import pytest

from benchmarks.harness.bounds import bound
from benchmarks.harness.store import RECORDED
from benchmarks.models import __main__ as benchmark


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", ["logit, rare events", "Poisson, mean 0.3", "OLS, 20 clusters", "AR(1) of 0.5, skewed"]
)
def test_a_slice_of_the_table_holds(case):
    assert benchmark.level(case, 150, 80)["rejections"] <= bound(80)


@pytest.mark.parametrize("part", ["level", "real"])
def test_the_recorded_rates_are_within_their_bounds(part):
    rows = benchmark.SUITE.own(RECORDED).read(part)
    assert len(rows) == len(benchmark.PARTS[part])
    assert [row for row in rows.itertuples() if row.rejections > bound(row.samples)] == []
