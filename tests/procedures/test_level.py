"""Rejection rates on independent data, within binomial bounds."""

from functools import partial

import numpy as np
import pytest

from hsictest import hsic_aggregated_test, hsic_indep_test, hsic_single_test
from tests import oracle

pytestmark = pytest.mark.slow

TRIALS = 300
ALPHA = 0.1

MARGINS = {
    "continuous": lambda rng, n: rng.normal(size=n),
    "heavily tied": lambda rng, n: rng.permutation(np.append([0, 1], rng.poisson(0.5, n - 2))),
    "heavy-tailed": lambda rng, n: rng.standard_cauchy(n),
    "categorical": lambda rng, n: rng.permutation(np.append(["a", "b"], rng.choice(list("abc"), n - 2))),
    "three near copies": lambda rng, n: rng.normal(size=(n, 1)) + 0.01 * rng.normal(size=(n, 3)),
}
TESTS = {
    "single": partial(hsic_single_test, n_resamples=39),
    "default": partial(hsic_indep_test, n_resamples=39),
    "two-stage": partial(hsic_aggregated_test, n_resamples=200, n_correction=99),
}


def pvalues(test, margin, nobs, trials):
    rng = np.random.default_rng(0)
    return np.array(
        [test(margin(rng, nobs), margin(rng, nobs), rng=k, n_jobs=1).pvalue for k in range(trials)]
    )


@pytest.mark.filterwarnings("ignore::hsictest.UnreachableAlphaWarning")
@pytest.mark.filterwarnings("ignore:One row sets the bandwidth")
@pytest.mark.parametrize("nobs", [8, 40])
@pytest.mark.parametrize("margin", MARGINS)
@pytest.mark.parametrize("test", TESTS)
def test_level(test, margin, nobs):
    rejections = (pvalues(TESTS[test], MARGINS[margin], nobs, TRIALS) <= ALPHA).sum()
    assert rejections <= oracle.most_rejections(TRIALS, ALPHA)
    if margin in ("continuous", "three near copies"):
        assert rejections >= oracle.fewest_rejections(TRIALS, ALPHA)


@pytest.mark.parametrize(
    ("margin", "nobs"), [("continuous", 1500), ("heavily tied", 1500), ("three near copies", 400)]
)
def test_level_with_the_engines_for_many_rows(margin, nobs):
    rejections = (pvalues(partial(hsic_indep_test, n_resamples=19), MARGINS[margin], nobs, 100) <= 0.25).sum()
    assert oracle.fewest_rejections(100, 0.25) <= rejections <= oracle.most_rejections(100, 0.25)


@pytest.mark.parametrize("test", [hsic_single_test, hsic_indep_test])
def test_level_with_early_stopping(test):
    found = pvalues(partial(test, early_stop=True), MARGINS["continuous"], 15, 600)
    for alpha in (0.02, 0.05, 0.2, 0.5):
        assert (
            oracle.fewest_rejections(600, alpha)
            <= (found <= alpha).sum()
            <= oracle.most_rejections(600, alpha)
        )
