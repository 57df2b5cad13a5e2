"""A link within groups that runs against the one between them is not passed over in silence."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

from hsictest import SuspectInputWarning, hsic_conditional_test, hsic_indep_test, hsic_screen

AGAINST = "seems to run against the one between them"
# Treated patients do better in each ward, and worse over both.
COUNTS = pd.DataFrame(
    {
        "ward": ["mild"] * 4 + ["grave"] * 4,
        "treated": [0, 0, 1, 1] * 2,
        "cured": [0, 1] * 4,
        "n": [150, 350, 10, 90, 90, 10, 350, 150],
    }
)
PATIENTS = COUNTS.loc[COUNTS.index.repeat(COUNTS["n"])].sample(frac=1, random_state=0)


@pytest.mark.parametrize(
    ("test", "data", "design"),
    [
        (hsic_indep_test, PATIENTS, {"strata": "ward"}),
        (hsic_conditional_test, PATIENTS, {"given": "ward"}),
        (hsic_indep_test, COUNTS.eval("n = 1000 * n"), {"strata": "ward", "freq_weights": "n"}),
    ],
)
def test_simpsons_paradox_gets_a_caution(test, data, design):
    with pytest.warns(SuspectInputWarning, match=AGAINST):
        result = test(data, "treated", "cured", rng=0, **design)
    assert not result.reject
    assert AGAINST in result.report()


def test_a_screen_notes_it():
    with pytest.warns(SuspectInputWarning, match=AGAINST):
        screen = hsic_screen(PATIENTS, "cured", ["treated"], strata="ward", rng=0)
    assert AGAINST in screen["note"][0]


def test_the_advice_works():
    sides = PATIENTS[["treated", "cured"]]
    centred = sides - sides.groupby(PATIENTS["ward"]).transform("mean")
    assert hsic_indep_test(centred, "treated", "cured", strata=PATIENTS["ward"], rng=0).reject


@pytest.mark.filterwarnings("ignore::hsictest.SuspectInputWarning")
def test_unrelated_sides_seldom_get_it(rng):
    groups = rng.integers(5, size=100)
    cautioned = 0
    for seed in range(100):
        x, y = groups + rng.normal(size=(2, 100))
        result = hsic_indep_test(x, y, strata=groups, n_resamples=99, early_stop=True, rng=seed)
        cautioned += np.any([AGAINST in caution for caution in result.cautions])
    assert cautioned <= binom.ppf(1 - 1e-4, 100, 0.005)


def test_a_balanced_design_does_not_get_it():
    """Its statistic too lies far below the resamples."""
    rows = np.arange(210)
    assert not hsic_indep_test(rows, rows % 7, strata=rows % 2, rng=0).cautions
