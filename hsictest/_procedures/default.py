"""The collection of the default test, which the screen and the residual test share."""

from dataclasses import replace

from hsictest._data.sample import Sample
from hsictest._kernels.collection import choose
from hsictest._kernels.members import Members, make_members

DESCRIPTION = "star bandwidths, pooled correction"


def default_members(sample: Sample, narrowest_for_y: float = 0.0) -> Members:
    """Members whose width on y is below `narrowest_for_y` sds get no share of the level."""
    star = choose("star", None, sample.nobs, 1, 1)
    kept = [not isinstance(width, float) or width >= narrowest_for_y for _, width in star.pairs]
    if not all(kept):
        star = replace(star, weights=star.weights * kept / (star.weights * kept).sum())
    return make_members(sample, star, ranked=True)
