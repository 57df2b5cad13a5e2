from collections import Counter

import numpy as np
import pytest
from scipy import stats

from hsictest._designs.reading import read_dataset
from hsictest._nulls.seeds import Stream


def rearrangements(count, **groups):
    """Return the design and, for each draw, the original y row that each original x row meets."""
    nobs = len(next(iter(groups.values()), range(5)))
    sample = read_dataset(None, *np.random.default_rng(0).normal(size=(2, nobs)), missing="raise", **groups)
    design = sample.design.null(sample)
    pairings = design.draw(0, Stream.RESAMPLES, 0, count) if count else design.all_others()
    return design, [tuple(row) for row in sample.y.order[pairings][:, np.argsort(sample.x.order)].tolist()]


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
    design, drawn = rearrangements(200 * count, **groups)
    seen, identity = Counter(drawn), tuple(range(design.numbers_per_draw))
    assert (design.count, len(seen), design.nobs_fixed) == (count, count, fixed)
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4
    assert sorted([identity, *rearrangements(0, **groups)[1]]) == sorted(seen)
    for rows in seen:
        assert sorted(rows) == list(identity)
        strata, clusters = (np.array(groups.get(role, [0] * len(rows))) for role in ("strata", "clusters"))
        assert (strata[list(rows)] == strata).all()
        assert len(set(zip(clusters, clusters[list(rows)], strict=True))) == len(set(clusters))


def test_long_permutations_put_each_row_anywhere():
    sample = read_dataset(None, np.arange(1000), np.arange(1000), missing="raise")
    drawn = sample.design.null(sample).draw(0, Stream.RESAMPLES, 0, 2000)
    table = np.histogram2d(np.tile(np.arange(1000), 2000), drawn.ravel(), bins=20)[0]
    assert 1e-4 < stats.chi2_contingency(table)[1] < 1 - 1e-4
