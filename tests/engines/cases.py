"""Margins that are hard for an engine, and their kernels both as the engines and as the oracle see them."""

import functools

import numpy as np

from hsictest._designs.reading import read_dataset
from hsictest._kernels.collection import choose
from hsictest._kernels.members import make_members
from tests import oracle

MARGINS = {
    "ranks": lambda rng, n: rng.permutation(n) + 1.0,
    "normal": lambda rng, n: rng.normal(size=n),
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "far outlier": lambda rng, n: np.append(rng.normal(size=n - 1), 1e5),
    "ties": lambda rng, n: rng.poisson(2.0, n).astype(float),
    "many ties": lambda rng, n: rng.integers(0, n // 3, n).astype(float),
    "half zeros": lambda rng, n: rng.exponential(size=n) * rng.integers(0, 2, n),
    "labels": lambda rng, n: np.array([f"g{k}" for k in rng.integers(0, 11, n)]),
    "three columns": lambda rng, n: rng.normal(size=(n, 3)),
}


@functools.cache
def case(x_margin, y_margin, nobs, bandwidths="star"):
    """Return the sample, its members' kernels, and each kernel's centred matrix from the oracle."""
    rng = np.random.default_rng(0)
    x = MARGINS[x_margin](rng, nobs)
    y = MARGINS[y_margin](rng, nobs)
    sample = read_dataset(None, x, y, missing="raise")
    members = make_members(sample, choose(bandwidths, None, nobs, 1, 1))
    centred = {}
    for values, side, kernels in ((x, sample.x, members.x), (y, sample.y, members.y)):
        for each in {each.kernel: each for each in kernels}.values():
            centred[each.kernel] = oracle.u_centre(_gram(values[side.order], each.bandwidth))
    return sample, members.kernels, centred


def oracle_sums(members, centred, permutations):
    y_kernels = {y for _, y in members}
    sums = []
    for order in permutations:
        moved = {y: centred[y][np.ix_(order, order)] for y in y_kernels}
        sums.append([np.vdot(centred[x], moved[y]) for x, y in members])
    return np.array(sums)


def null_sds(members, centred):
    nobs = members[0][0].nobs
    norms = np.array([np.linalg.norm(centred[x]) * np.linalg.norm(centred[y]) for x, y in members])
    return norms * np.sqrt(2 / (nobs * (nobs - 3)))


def _gram(values, bandwidth):
    if bandwidth is None:
        return oracle.equality(values)
    return oracle.spread(values) if bandwidth == "spread" else oracle.gaussian(values, np.array(bandwidth))
