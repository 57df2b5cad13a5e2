"""The default test's own kernels, against their formulas written plainly."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hsictest._designs.reading import read_dataset
from hsictest._engines.counts import Counts
from hsictest._engines.evaluator import Evaluator
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._kernels.collection import choose
from hsictest._kernels.columns import RARE, column_kernels
from hsictest._kernels.default import default_members
from hsictest._kernels.members import make_members
from hsictest._kernels.whole_sides import WholeSide
from tests import oracle


def table(rng, nobs):
    a, b, c = rng.normal(size=(3, nobs))
    return pd.DataFrame(
        {
            "a": a,
            "b": b,
            "c": c + a * b,
            "counts": rng.poisson(2, nobs),
            "zeros": np.exp(b) * (a > 0),
            "flag": a > 1,
            "label": rng.choice(list("pqrs"), nobs, p=[0.6, 0.3, 0.07, 0.03]),
            "grade": rng.integers(5, size=nobs),
            "many": [f"g{k}" for k in rng.integers(nobs // 2, size=nobs)],
        }
    )


def matrix(kernel):
    rows = kernel.own_rows(np.arange(kernel.nobs))
    return kernel.block(rows, rows)


def sorted_side(columns):
    side = read_dataset(None, columns, np.arange(len(columns))).x
    return side, columns.iloc[side.order]


@pytest.mark.parametrize("name", ["a", "counts", "zeros"])
def test_a_numeric_columns_kernels(name, rng):
    side, rows = sorted_side(table(rng, 300)[["b", name]])
    ranks = stats.rankdata(rows[name])
    scores = stats.zscore(stats.norm.ppf(ranks / 301))
    u = (ranks - 0.5) / 300
    expected = {4.0: np.outer(scores, scores) / 16, "spread": oracle.spread(rows[name].to_numpy())}
    for scale in (1, 1 / 2, 1 / 4):
        # The Gaussian, with its images in the two ends of the interval.
        images = [sign * u + shift for sign in (1, -1) for shift in (-2, 0, 2)]
        expected[scale] = sum(
            np.exp(-0.5 * (np.subtract.outer(u, v) / (scale * u.std(ddof=1))) ** 2) for v in images
        )
    kernels = column_kernels(side, 32, {})[1].by_scale
    for scale, plain in expected.items():
        assert oracle.u_centre(matrix(kernels[scale].kernel)) == pytest.approx(
            oracle.u_centre(plain), abs=2e-5
        )


def test_a_label_columns_kernels(rng):
    side, rows = sorted_side(table(rng, 300)[["label"]])
    same = oracle.equality(rows["label"].to_numpy())
    kernels = column_kernels(side, 32, {})[0].by_scale
    for scale, plain in {None: same, RARE: same / same.mean(axis=0) / 4}.items():
        assert oracle.u_centre(matrix(kernels[scale].kernel)) == pytest.approx(
            oracle.u_centre(plain), abs=1e-5
        )


def test_a_whole_sides_stand_ins(rng):
    side, rows = sorted_side(table(rng, 700)[["a", "c"]])
    whole = WholeSide(side, 256)
    ranks = stats.rankdata(rows, axis=0)
    assert [whole.resolves(scale) for scale in (1 / 8, 1 / 32)] == [True, False]
    width = math.sqrt(2 / 12) / 4
    reflected = np.ones((700, 700))
    for u in (ranks.T - 0.5) / 700:
        reflected *= sum(np.exp(-0.5 * (np.subtract.outer(u, v) / width) ** 2) for v in (u, -u, 2 - u))
    found = oracle.u_centre(matrix(whole.smooth(1 / 4).kernel))
    plain = oracle.u_centre(reflected)
    assert found / np.linalg.norm(found) == pytest.approx(plain / np.linalg.norm(plain), abs=1e-7)

    narrow = whole.within_groups(1 / 32, 128)
    found = matrix(narrow.kernel) + 1
    exact = oracle.gaussian(ranks, np.array(narrow.bandwidth))
    groups = narrow.kernel.geometry.codes[narrow.kernel.own_rows(np.arange(700))]
    assert found == pytest.approx(exact * oracle.equality(groups), abs=1e-12)
    assert 100 < np.bincount(groups).min() <= np.bincount(groups).max() <= 128
    assert found.sum() > 0.9 * exact.sum()


@pytest.mark.parametrize(
    ("nobs", "x", "y"),
    [
        (7, ["a", "b"], ["c"]),
        (60, ["a", "label", "flag", "many"], ["c", "zeros"]),
        (300, ["label"], ["c"]),
        (700, ["a", "b"], ["c"]),
        (700, ["grade", "counts", "label"], ["flag", "counts"]),
        (1100, ["many"], ["a", "zeros"]),
        (1100, ["a", "label", "counts"], ["b", "c", "zeros"]),
    ],
)
@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Column .* is on both sides")
def test_every_members_statistic_and_norms(nobs, x, y, rng):
    sample = read_dataset(table(rng, nobs), x, y)
    members = default_members(sample)
    assert members.weights.sum() == pytest.approx(1)
    kernels = {kernel for member in members.kernels for kernel in member}
    centred = {kernel: oracle.u_centre(matrix(kernel)) for kernel in kernels}
    norms = {kernel: np.linalg.norm(values) for kernel, values in centred.items()}
    assert [rough_invariants(k).norm for k in norms] == pytest.approx(
        list(norms.values()), rel=1e-3, abs=1e-5
    )
    evaluator = Evaluator(members.kernels, 999)
    for order in (sample.pairing, rng.permutation(nobs).astype(np.int32)):
        moved = {k: centred[k][np.ix_(order, order)] for k in {k for _, k in members.kernels}}
        for (k, m), found in zip(members.kernels, evaluator(order[None])[0], strict=True):
            sd = norms[k] * norms[m] * math.sqrt(2) / nobs
            assert found * nobs * (nobs - 3) == pytest.approx(
                np.vdot(centred[k], moved[m]), rel=1e-4, abs=1e-3 * sd + 1e-9
            )


@pytest.mark.parametrize("kernel", ["gaussian", "laplace", "distance"])
@pytest.mark.parametrize(("accuracy", "error"), [(2e-4, 1e-3), (1e-8, 1e-9)])
@pytest.mark.filterwarnings("ignore:Column .* is on both sides")
def test_repeated_rows_are_counted_with_their_exact_kernels(kernel, accuracy, error, rng):
    sample = read_dataset(table(rng, 900), ["grade", "counts"], ["label", "flag", "grade"])
    members = make_members(sample, choose("diagonal", None, 900, 2, 2), kernel=kernel).kernels[:3]
    evaluator = Evaluator(members, 999, accuracy)
    assert Counts in map(type, evaluator.engines)
    for order in (sample.pairing, rng.permutation(900).astype(np.int32)):
        for (x, y), found in zip(members, evaluator(order[None])[0], strict=True):
            sd = rough_invariants(x).norm * rough_invariants(y).norm / 900**3
            plain = oracle.unbiased(matrix(x), matrix(y)[np.ix_(order, order)])
            assert found == pytest.approx(plain, abs=error * sd, rel=error / 100)
