from collections import Counter

import numpy as np
import pytest
from scipy import stats

from hsictest._designs.reading import read_dataset
from hsictest._nulls.seeds import Stream


def in_table_order(sample, pairings):
    """Return, for each draw, the original y row that each original x row meets."""
    y_rows = sample.y.order[pairings]
    by_x_row = y_rows[:, np.argsort(sample.x.order)]
    return [tuple(rows) for rows in by_x_row.tolist()]


@pytest.mark.parametrize(
    ("groups", "count", "fixed"),
    [
        ({}, 120, 0),
        ({"strata": list("abcaabbd")}, 36, 2),
        ({"clusters": [1, 2, 3, 1, 2, 3, 4, 4, 4, 5, 6]}, 12, 3),
        ({"clusters": [1, 1, 2, 2, 3, 3, 4, 4, 5, 5], "strata": list("ababababba")}, 24, 2),
    ],
)
def test_draws_are_uniform_over_exactly_the_allowed_rearrangements(groups, count, fixed):
    nobs = max(map(len, groups.values()), default=5)
    x, y = np.random.default_rng(0).normal(size=(2, nobs))
    sample = read_dataset(None, x, y, missing="raise", **groups)
    null = sample.design.null(sample)
    seen = Counter(in_table_order(sample, null.draw(0, Stream.RESAMPLES, 0, 200 * count)))
    assert null.numbers_per_draw == nobs
    assert null.count == len(seen) == count
    assert null.nobs_fixed == fixed
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4

    identity = tuple(range(nobs))
    others = in_table_order(sample, null.all_others())
    assert sorted([identity, *others]) == sorted(seen)

    strata = np.array(groups.get("strata", [0] * nobs))
    clusters = np.array(groups.get("clusters", [0] * nobs))
    for rows in map(list, seen):
        assert sorted(rows) == list(identity)
        assert (strata[rows] == strata).all()
        clusters_that_meet = set(zip(clusters, clusters[rows], strict=True))
        assert len(clusters_that_meet) == len(set(clusters))


def test_long_permutations_put_each_row_anywhere():
    rows = np.arange(1000)
    sample = read_dataset(None, rows, rows, missing="raise")
    drawn = sample.design.null(sample).draw(0, Stream.RESAMPLES, 0, 2000)
    table, _, _ = np.histogram2d(np.tile(rows, 2000), drawn.ravel(), bins=20)
    assert 1e-4 < stats.chi2_contingency(table).pvalue < 1 - 1e-4
