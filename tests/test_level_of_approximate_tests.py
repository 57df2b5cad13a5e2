"""Slices of the conditional and the series tests' level tables on fresh seeds, and the tables as recorded."""

import pandas as pd
import pytest
from scipy import stats

from benchmarks.conditional import __main__ as conditional
from benchmarks.conditional import contenders as conditional_tests
from benchmarks.conditional.confounding import CONFOUNDINGS
from benchmarks.harness.bounds import LEVEL, bound
from benchmarks.harness.store import RECORDED
from benchmarks.series import __main__ as series
from benchmarks.series import contenders as series_tests
from benchmarks.series.studies import case_named

pytestmark = pytest.mark.slow

SAMPLES = 60
#: A test that holds its level exceeds this once in 10,000 seeds. A slip in these cells gives far more.
MOST = stats.binom.ppf(1 - 1e-4, SAMPLES, LEVEL)


@pytest.mark.parametrize(
    ("case", "nobs", "count"),
    [
        ("smooth", 200, 3),
        ("stepped", 1500, 1),
        ("interacting", 200, 2),
        ("shared noise scale", 200, 1),
        ("transform after the noise", 200, 2),
        ("mixed covariates", 200, 2),
        ("binary sides", 200, 1),
    ],
)
def test_the_conditional_test_holds_its_level(case, nobs, count):
    found = conditional_tests.rejections("hsictest", case, CONFOUNDINGS[case], nobs, count, SAMPLES)
    assert found["rejections"] <= MOST


@pytest.mark.parametrize(
    ("test", "case"),
    [
        ("hsictest", "walk with drift"),
        ("hsictest", "shared season"),
        ("hsictest", "shared S-shaped trend"),
        ("hsictest", "0/1 spells"),
        ("time shifts", "AR(0.98)"),
    ],
)
def test_the_series_tests_hold_their_level(test, case):
    assert series_tests.rejections(test, case, case_named(case), 120, SAMPLES)["rejections"] <= MOST


@pytest.mark.parametrize("suite", [conditional.SUITE, series.SUITE], ids=lambda suite: suite.name)
def test_the_recorded_levels_are_complete_and_within_their_bounds(suite):
    parts = [name for name in suite.parts if name.startswith("level") and "_of_" not in name]
    rows = pd.concat(map(suite.own(RECORDED).read, parts))
    points = [point for name in parts for point in suite.parts[name]]
    assert sorted(rows[list(points[0]._fields)].itertuples(index=False, name=None)) == sorted(points)
    assert [row for row in rows.itertuples() if row.rejections > bound(row.samples)] == []


@pytest.mark.parametrize(
    ("suite", "part"),
    [(conditional.SUITE, "local"), (conditional.SUITE, "hard"), (series.SUITE, "calendars")],
    ids=["local", "hard", "calendars"],
)
def test_the_recorded_rejections_without_a_caution_are_within_their_bounds(suite, part):
    rows = suite.own(RECORDED).read(part)
    assert len(rows) == len(suite.parts[part])
    assert [row for row in rows.itertuples() if row.bare_rejections > bound(row.samples)] == []
