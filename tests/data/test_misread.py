"""Input that would be read as something else gets an error or a warning, whose advice works."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

import hsictest as h

FEW = {"n_resamples": 199, "rng": 0}
POINTS = np.random.default_rng(0).exponential(size=(40, 200))
METRICS = {
    "a line": pdist(POINTS[:, :1]),
    "a plane": pdist(POINTS[:, :2]),
    "a few points": pdist(POINTS[:12, :2]),
    "many dimensions": pdist(POINTS),
    "squared": pdist(POINTS[:, :3], "sqeuclidean"),
    "Bray-Curtis": pdist(POINTS[:, :8], "braycurtis"),
}


@pytest.mark.parametrize("name", METRICS)
def test_distances_are_no_gram_matrix(name):
    matrix = squareform(METRICS[name])
    with pytest.raises(ValueError, match=r"look like distances.*Use Distances"):
        h.Gram(matrix)
    assert h.Distances(matrix)


def test_similarities_with_a_cleared_diagonal_are_still_a_gram_matrix(rng):
    distances = squareform(METRICS["a plane"])
    links = np.triu(rng.random((40, 40)) < 0.1, 1)
    for matrix in (
        np.exp(-distances),
        np.exp(-distances / 50),
        distances < 1,
        links | links.T,
        0 * distances,
    ):
        assert h.Gram(matrix * (1 - np.eye(40)))


@pytest.mark.parametrize("name", METRICS)
def test_a_bare_vector_of_distances_gets_a_warning(name):
    x = METRICS[name]
    lower = squareform(x)[np.tril_indices(len(squareform(x)), -1)]
    for each in (x, 1e-200 * x, lower):
        with pytest.warns(h.SuspectInputWarning, match=r"'x' looks like the distances .* Distances\(\)"):
            h.hsic(each, np.arange(len(x)) % 2 == 0)
    assert h.hsic_indep_test(h.Distances(x), h.Distances(x**2), **FEW).cautions == ()


@pytest.mark.parametrize("nobs", [15, 45, 153, 300, 4950])
def test_ordinary_columns_of_such_a_length_are_quiet(nobs, rng):
    for _ in range(10):
        heights = rng.normal(170, 8, nobs)
        incomes = rng.lognormal(size=nobs)
        columns = [
            heights,
            incomes,
            np.sort(incomes),
            np.sort(incomes)[::-1],
            rng.integers(1, 4, nobs),
            rng.integers(2, size=nobs),
            50 + rng.normal(size=nobs).cumsum(),
            np.arange(nobs) % 12,
            np.arange(nobs),
            np.arange(nobs) // 3,
            1.05 ** np.linspace(0, 40, nobs),
            9 + 3 * np.sin(np.arange(nobs) * np.pi / 2) + 0.3 * rng.normal(size=nobs),
        ]
        h.hsic(np.column_stack(columns), heights, transform="rank", bandwidth="spread")


def test_classes_that_look_like_numbers_are_labels_to_a_selector(rng):
    from sklearn.feature_selection import SelectKBest

    features = rng.normal(size=(80, 3))
    classes = pd.Series(np.where(features[:, 1] > 0, "1", "2"), dtype="category")
    selector = SelectKBest(h.hsic_scores, k=1).fit(features, classes)
    assert selector.get_support().tolist() == [False, True, False]
    assert selector.pvalues_.tolist() == h.hsic_scores(features, classes)[1].tolist()
    with pytest.raises(ValueError, match="mostly holds numbers"):
        h.hsic_scores(features, features[:, 0].astype(str))


def test_the_spread_kernel_is_refused_for_dhsic():
    data = POINTS[:, :1] + POINTS[:, 1:4] / 4
    with pytest.raises(ValueError, match="Give numbers, or leave bandwidths out"):
        h.hsic_joint_test(data, bandwidths=["spread"] * 3)
    assert h.hsic_joint_test(data, bandwidths=[1, 1, 1], **FEW).reject
    assert h.hsic_joint_test(data, **FEW).reject


def test_a_column_on_both_sides_gets_a_warning():
    data = pd.DataFrame(POINTS[:, :2], columns=["mpg", "wt"])
    for sides in [(data, ["mpg", "wt"], "mpg"), (data, data["mpg"])]:
        with pytest.warns(h.SuspectInputWarning, match="'mpg' is on both sides"):
            assert repr(h.hsic_indep_test(*sides, **FEW)).startswith("Doubtful evidence")
    with pytest.warns(h.SuspectInputWarning, match="'mpg' is on both sides"):
        h.hsic_sensitivity(data, "mpg", ["mpg", "wt"], **FEW)
    assert "on both sides" in h.hsic_screen(data, "mpg", ["mpg", "wt"], **FEW)["note"][0]
    assert h.hsic_indep_test(data, ["wt"], "mpg", **FEW).cautions == ()
    # Two tables may use one name, and a column's statistic with itself is a norm.
    assert h.hsic_indep_test(data["mpg"], data["wt"].rename("mpg"), **FEW).cautions == ()
    assert h.hsic(data, "mpg", "mpg", scale="correlation") == pytest.approx(1)
