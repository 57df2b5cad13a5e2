"""A new design, and a new test with its own words, need no change to the package."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import hsictest
from hsictest._data.columns import Column
from hsictest._designs.base import Design, DesignWords
from hsictest._designs.dataset import make_dataset
from hsictest._designs.reading import read_dataset
from hsictest._findings.finding import Member
from hsictest._findings.scales import Scale
from hsictest._findings.words import Words
from hsictest._inference.settings import Settings
from hsictest._nulls.base import Null
from hsictest._nulls.seeds import generator
from hsictest._problems.problem import Problem, Question, Resampling
from hsictest._problems.solve import solve
from hsictest._procedures.permutation import default_problem
from hsictest._report.result import result_of
from hsictest._statistics.base import Statistic
from hsictest.bridge._objects import htest

# A new design: rows that lie evenly around a circle, where neighbours may be alike.


class Rotations(Null):
    noun = "rotations"

    def __init__(self, sample):
        super().__init__(sample.nobs)
        self.count = sample.nobs
        self.x_order = sample.x.order
        self.y_positions = np.argsort(sample.y.order).astype(np.int32)

    def draw(self, seed, stream, first, count):
        return self.turned((generator(seed, stream, skip=first).random(count) * self.count).astype(int))

    def all_others(self):
        return self.turned(np.arange(1, self.count))

    def turned(self, steps):
        return self.y_positions[(self.x_order + steps[:, None]) % self.count]


@dataclass(frozen=True, eq=False)
class Circle(Design):
    def null(self, sample):
        return Rotations(sample)

    @property
    def words(self):
        return DesignWords(scope=" around the circle")

    def cautions(self, sides, subject="both sides"):
        return []


def on_a_circle(x, y, seed=0):
    dataset = make_dataset([Column("wind", x)], [Column("moss", y)], Circle(len(x)))
    settings = Settings(seed=seed)
    return result_of(solve(default_problem(dataset, settings), settings))


def smooth_around(rng, nobs=60):
    return np.fft.irfft(np.fft.rfft(rng.normal(size=nobs)) / (1 + np.arange(nobs // 2 + 1)) ** 1.5)


def test_the_default_test_holds_its_level_under_a_new_design(rng):
    pvalues = np.array([on_a_circle(smooth_around(rng), smooth_around(rng), k).pvalue for k in range(100)])
    low, high = stats.binom.interval(1 - 1e-4, 100, 0.2)
    assert low <= np.sum(pvalues <= 0.2) <= high


def test_the_reports_speak_of_a_new_design(rng):
    x = rng.normal(size=60)
    result = on_a_circle(x, x + 0.3 * rng.normal(size=60))
    assert (result.pvalue, result.n_resamples) == (1 / 60, 59)
    assert "between wind and moss around the circle" in result.report()
    assert "all 60 rotations" in result.report()
    assert "moss rises with wind" in result.report()


# A new test: are the two sides above their medians in the same rows?


class Agreement(Statistic):
    def __init__(self, sample):
        super().__init__(np.ones(1))
        self.x, self.y = (np.sign(v - np.median(v)) for side in sample.sides for v in side.sorted_numbers())

    def __call__(self, draws):
        return np.abs(self.y[draws] @ self.x)[:, None] / len(self.x)


class SameHalf(Question):
    def __init__(self, dataset):
        self.sample = dataset

    def member(self, position):
        return Member(Scale(None, None), Scale(None, None), weight=1.0, pattern="halves that go together")

    def effect_size(self, outcome):
        return float(outcome.statistics[0])

    def cautions(self, outcome, alpha):
        return self.sample.design.cautions(self.sample.sides)

    def words(self, outcome, details, alpha):
        subject = "the halves of {} and {}".format(*self.sample.x.names, *self.sample.y.names)
        return Words(
            subject=subject,
            scope=self.sample.design.words.scope,
            null_hypothesis=f"{subject} are independent",
            statistic_name="Blomqvist's beta",
            statistic_label="Blomqvist's beta",
        )


def quadrant_test(data, x, y, strata=None):
    dataset = read_dataset(data, x, y, strata=strata)
    resampling = Resampling(Agreement(dataset), dataset.design.null(dataset), dataset.pairing)
    return result_of(solve(Problem("Quadrant test", resampling, SameHalf(dataset)), Settings(9_999)))


@pytest.fixture
def table(rng):
    height, noise = rng.normal(size=(2, 80))
    return {"height": height, "weight": 0.4 * height + noise, "site": np.arange(80) % 4}


def test_a_new_test_agrees_with_fishers(table):
    halves = (table[name] > np.median(table[name]) for name in ("height", "weight"))
    exact = stats.fisher_exact(stats.contingency.crosstab(*halves).count).pvalue
    low, high = stats.binom.interval(1 - 1e-4, 9_999, exact)
    assert low <= round(10_000 * quadrant_test(table, "height", "weight").pvalue) - 1 <= high


def test_a_new_test_has_every_report_and_every_design(table):
    result = quadrant_test(table, "height", "weight", strata="site")
    assert "between the halves of height and weight within strata" in repr(result)
    assert "(quadrant test; n = 80;" in result.report()
    assert "Blomqvist's beta" in result.summary().as_text()
    assert result.plot().axes[0].get_xlabel() == "Blomqvist's beta"
    assert result.to_dict()["pairs"][0]["pattern"] == "halves that go together"
    assert htest(result).value["data.name"] == "the halves of height and weight"


def test_a_new_test_has_the_designs_checks(rng):
    walks = dict(zip("ab", rng.normal(size=(2, 200)).cumsum(axis=1), strict=True))
    with pytest.warns(hsictest.SerialDependenceWarning):
        assert "carry over" in quadrant_test(walks, "a", "b").cautions[0]
