"""Very many pairs of columns have an engine of their own, and a shorter way from statistics to p-values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hsictest import hsic_indep_test
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._nulls.seeds import Stream
from hsictest._procedures.permutation import default_problem
from hsictest._statistics.wide import WideHSIC
from tests import oracle


@pytest.fixture
def sides(rng):
    """Numbers, ties, labels, two values, and a column that varies in one row."""
    numbers = pd.DataFrame(rng.normal(size=(31, 18)))
    x = numbers.iloc[:, :8].assign(
        tied=rng.integers(4, size=31), label=pd.Categorical(rng.integers(7, size=31)), once=np.arange(31) == 3
    )
    y = numbers.iloc[:, 8:].assign(yes=rng.random(31) < 0.4, kind=pd.Categorical(rng.integers(3, size=31)))
    y[8] = x[0] ** 2 + 0.2 * y[8]
    return x, y


def test_each_member_has_the_papers_statistic_of_its_kernels(sides):
    dataset = read_dataset(None, *sides)
    problem = default_problem(dataset, Settings())
    statistic = problem.inference.statistic
    assert isinstance(statistic, WideHSIC)
    draws = problem.inference.null.draw(0, Stream.RESAMPLES, 0, 19)
    found = statistic(draws)
    assert np.array_equal(found[17], statistic(draws[17:18])[0])
    rows = np.arange(31)
    for k, (x, y) in enumerate(problem.question.members.kernels):
        if k >= statistic.n_whole:
            expected = oracle.unbiased(x.block(rows, rows), y.block(draws[17], draws[17]))
            assert found[17, k] == pytest.approx(expected, abs=max(statistic.tolerance[k], 1e-8))


def test_the_p_values_are_those_of_scoring_every_member_of_every_resample(sides):
    settings = Settings(n_resamples=199, seed=4)
    problem = default_problem(read_dataset(None, *sides), settings)
    resampling = problem.inference
    made = []

    def keeping(*arguments):
        made.append(resampling.correction(*arguments))
        return made[-1]

    outcome = replace(resampling, correction=keeping).outcome(settings)
    [correction] = made
    null = resampling.statistic(resampling.null.draw(4, Stream.RESAMPLES, 0, 199))
    null_scores = np.where(correction.live, correction._member_scores(null), np.inf)
    [observed] = correction.observed_scores(outcome.statistics[None])

    def pvalue(chosen):
        return (1 + np.sum(null_scores[:, chosen].min(axis=1) <= observed[chosen].min())) / 200

    assert outcome.pvalue == pvalue(slice(None))
    families = outcome.reference.families
    n_families = families.of_members.max() + 1
    assert n_families > 11 * 12
    assert families.pvalues.tolist() == [pvalue(families.of_members == k) for k in range(n_families)]


def test_the_related_pair_is_named_for_any_threads(sides):
    first, second = (hsic_indep_test(*sides, n_resamples=2_999, rng=0, n_jobs=jobs) for jobs in (1, 2))
    pd.testing.assert_frame_equal(first.column_frame(), second.column_frame())
    assert first.column_frame().loc[0, ["x", "y", "reject"]].tolist() == [0, 8, True]
