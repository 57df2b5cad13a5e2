"""A kernel, a statistic and a null defined outside the package go through `run` as they are."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from hsictest._designs.reading import read_dataset
from hsictest._engines.evaluator import Evaluator, precise_statistics
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.corrections.two_stage import two_stage
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import Gaussian, Geometry, Laplace, Linear
from hsictest._nulls.base import Null
from hsictest._nulls.permutations import Permutations
from hsictest._nulls.seeds import generator
from hsictest._statistics.base import Statistic
from hsictest._statistics.hsic import HSIC
from tests import oracle


class Periodic(Kernel):
    def __init__(self, angles):
        super().__init__(len(angles))
        self.angles = angles

    def block(self, rows, columns):
        differences = self.angles[rows][..., :, None] - self.angles[columns][..., None, :]
        return np.exp(np.cos(differences))


class Rotations(Null):
    noun = "rotations"

    def __init__(self, nobs):
        super().__init__(nobs)
        self.count = nobs

    def draw(self, seed, stream, first, count):
        shifts = (generator(seed, stream, skip=first).random(count) * self.count).astype(int)
        return (np.arange(self.count) + shifts[:, None]) % self.count

    def all_others(self):
        return (np.arange(self.count) + np.arange(1, self.count)[:, None]) % self.count


class Covariances(Statistic):
    def __init__(self, x, y):
        super().__init__(np.array([0.5, 0.5]))
        self.x = centred_powers(x)
        self.y = centred_powers(y)

    def __call__(self, draws):
        return np.abs(np.einsum("ki,kbi->bk", self.x, self.y[:, draws]))


def centred_powers(values):
    return np.array([values - values.mean(), values**2 - np.mean(values**2)])


def periodic_matrix(angles):
    return np.exp(np.cos(np.subtract.outer(angles, angles)))


@pytest.mark.parametrize("nobs", [40, 300])
def test_a_toy_kernel_and_a_toy_null_give_the_plain_pvalue(nobs, rng):
    x, y = rng.uniform(0, 7, (2, nobs))
    statistic = HSIC([(Periodic(x), Periodic(y))], np.ones(1), nobs)
    [outcome] = run(statistic, Rotations(nobs), pooled, [np.arange(nobs)[None]], Settings())
    k = periodic_matrix(x)
    every = np.array([oracle.unbiased(k, periodic_matrix(np.roll(y, -shift))) for shift in range(nobs)])
    assert outcome.statistics[0] == pytest.approx(every[0], abs=1e-4 * every.std())
    assert outcome.pvalue == pytest.approx(np.mean(every >= every[0]))
    assert outcome.resampling == f"all {nobs} rotations"


@pytest.mark.parametrize("correction", [pooled, partial(two_stage, n_correction=200)])
def test_toy_and_built_in_kernels_aggregate_under_a_toy_null(correction, rng):
    x = rng.uniform(0, 40, 400)
    y = np.cos(x) + rng.normal(size=400)
    on_y = Gaussian(Geometry(y[:, None]))
    members = [(Gaussian(Geometry(x[:, None]), 30.0), on_y), (Periodic(x), on_y)]
    statistic = HSIC(members, weights=np.array([0.5, 0.5]), resamples=199)
    settings = Settings(n_resamples=199, threads=2)
    [outcome] = run(statistic, Rotations(400), correction, [np.arange(400)[None]], settings)
    assert outcome.pvalue <= 0.02
    assert outcome.best == 1


def test_a_toy_statistic_holds_its_level_under_permutations(rng):
    pvalues = []
    for seed in range(200):
        sample = read_dataset(None, *rng.exponential(size=(2, 30)))
        [x] = sample.x.sorted_numbers()
        [y] = sample.y.sorted_numbers()
        settings = Settings(n_resamples=99, seed=seed)
        [outcome] = run(Covariances(x, y), Permutations(sample), pooled, [sample.pairing[None]], settings)
        pvalues.append(outcome.pvalue)
    low, high = stats.binom.interval(1 - 1e-4, 200, 0.2)
    assert low <= np.sum(np.array(pvalues) <= 0.2) <= high


@pytest.mark.parametrize("nobs", [50, 1500])
@pytest.mark.parametrize("width", [1.0, 0.05])
def test_kernels_on_unsorted_columns_give_the_oracles_value(nobs, width, rng):
    x = rng.normal(size=nobs)
    labels = rng.integers(3, size=nobs)
    y = np.sin(3 * x) + labels + rng.normal(size=nobs)
    same = oracle.equality(labels)
    on_x = Geometry(x[:, None])
    matrices = {
        Gaussian(on_x, width): oracle.gaussian(x, width),
        Laplace(on_x, width): np.exp(-np.abs(np.subtract.outer(x, x)) / width),
        Gaussian(Geometry(x[:, None], labels), width): oracle.gaussian(x, width) * same,
        Linear(Geometry(x[:, None], labels)): np.outer(x, x) * same,
    }
    y_kernel = Gaussian(Geometry(y[:, None]), width)
    members = [(x_kernel, y_kernel) for x_kernel in matrices]
    m = oracle.gaussian(y, width)
    draws = np.array([np.arange(nobs), rng.permutation(nobs)], dtype=np.int32)
    expected = np.array([[oracle.unbiased(k, m[np.ix_(p, p)]) for k in matrices.values()] for p in draws])
    assert precise_statistics(members, draws[0]) == pytest.approx(expected[0], rel=1e-7)
    sds = HSIC(members, np.ones(4), 1).moments().sd
    assert Evaluator(members, 999)(draws) / sds == pytest.approx(expected / sds, abs=0.01, rel=1e-3)


def test_a_kernel_with_no_formula_has_a_stated_limit():
    kernel = Periodic(np.arange(5001.0))
    with pytest.raises(ValueError, match="limited to 5,000 rows"):
        HSIC([(kernel, kernel)], np.ones(1), 9)
