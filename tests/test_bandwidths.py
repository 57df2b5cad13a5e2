import itertools
import math

import numpy as np
import pytest

from hsictest import bandwidths, hsic_aggregated_test


def frame(x, y, **options):
    return hsic_aggregated_test(x, y, n_resamples=99, n_correction=50, rng=0, **options).summary_frame()


def test_diagonal_has_the_papers_widths_and_weights(rng):
    x, y = rng.normal(size=(2, 30, 2)) * [1, 50]
    found = frame(x, y, standardize=False)
    reference = math.sqrt(((x[:, None] - x[None]) ** 2).sum() / (2 * 30 * 29))
    np.testing.assert_allclose(found["bandwidth_x"].tolist(), np.outer(0.5 ** np.arange(7), [reference] * 2))
    omega = 2 * np.log(np.arange(7) + 1) + np.log(np.sum(1 / np.arange(1, 8) ** 2))
    np.testing.assert_allclose(found["weight"], np.exp(-omega))


def test_absolute_collections_are_in_the_datas_units(rng):
    x, y = rng.normal(0, 3, (2, 30))
    found = frame(x, y, bandwidths=bandwidths.grid(2, relative=False), weights="uniform")
    assert found[["bandwidth_x", "bandwidth_y"]].values.tolist() == [[1, 1], [1, 0.5], [0.5, 1], [0.5, 0.5]]
    assert found["weight"].tolist() == [0.25] * 4


@pytest.mark.parametrize(("nobs", "p", "q"), [(200, 1, 1), (10_000, 1, 1), (500, 2, 1)])
def test_sobolev_follows_section_3_3(nobs, p, q):
    last = math.floor(math.log2((nobs / math.log(nobs)) ** (2 / (p + q))))
    assert bandwidths.sobolev().pairs(nobs, p, q) == [(2.0**-m, 2.0**-m) for m in range(1, last + 1)]
    shares = np.exp(-2 * np.log(np.arange(1, last + 1) * np.pi / math.sqrt(6)))
    np.testing.assert_allclose(bandwidths.sobolev().weights(nobs, p, q), shares / shares.sum())


def test_nikolskii_follows_appendix_a_3(rng):
    largest_sum = 2 * math.log2(60 / math.log(60))
    exponents = [m for m in itertools.product(range(1, 12), repeat=3) if sum(m) <= largest_sum]
    expected = {((2.0**-a, 2.0**-b), 2.0**-c): (a * b * c) ** -2.0 for a, b, c in exponents}
    collection = bandwidths.nikolskii(relative=False)
    weights = collection.weights(60, p=2, q=1) * sum(expected.values())
    assert dict(zip(collection.pairs(60, p=2, q=1), weights, strict=True)) == pytest.approx(expected)
    found = frame(rng.random((60, 2)), rng.random(60), bandwidths=collection)
    assert set(found["bandwidth_x"]) == {for_x for for_x, _ in expected}


def test_the_star_has_its_stated_shares():
    shares = dict(zip(bandwidths.star().pairs(50), bandwidths.star().weights(50), strict=True))
    assert len(shares) == 21
    expected = {
        (4, 4): 0.2,
        (1 / 64, 1 / 64): 0.45 / 7,
        (1 / 32, 4): 0.02,
        ("spread", "spread"): 0.09,
        (4, "spread"): 0.03,
    }
    assert {pair: shares[pair] for pair in expected} == pytest.approx(expected)


def test_optimal_bandwidths():
    assert bandwidths.optimal(1000, 2, 1, 1.0) == pytest.approx((1000 ** (-2 / 7),) * 2)
    assert np.concatenate(bandwidths.optimal(1000, 2, 1, [1, 1, 1])) == pytest.approx([1000 ** (-2 / 7)] * 3)
    unequal = np.concatenate(bandwidths.optimal(100, 1, 1, [2, 0.5]))
    assert unequal == pytest.approx([100 ** (-0.4 / 2.6), 100 ** (-1.6 / 2.6)])


def test_own_pairs_and_weights(rng):
    found = frame(*rng.normal(size=(2, 30)), bandwidths=[(1, 2), (0.5, "spread")], weights=[3, 1])
    assert found[["bandwidth_x", "bandwidth_y", "weight"]].values.tolist() == [
        [1, 2, 0.75],
        [0.5, "spread", 0.25],
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bandwidths": "diagnal"}, "Did you mean 'diagonal'"),
        ({"bandwidths": [0.5, 1.0]}, r"list of \(for_x, for_y\) pairs"),
        ({"bandwidths": []}, "pairs"),
        ({"weights": [1, 2]}, "each of the 7 pairs"),
        ({"weights": [0] * 7}, "weights"),
        ({"bandwidths": "nikolskii"}, "collection is empty"),
    ],
)
def test_bad_collections_are_named(options, message, rng):
    with pytest.raises(ValueError, match=message):
        frame(*rng.normal(size=(2, 20, 5)), **options)
