"""Rounding error, which changes with a column's unit and with the processor, decides nothing."""

import warnings

import numpy as np
import pandas as pd
import pytest

from hsictest import InexactLevelWarning, hsic_conditional_test, hsic_screen
from hsictest._regression.candidates import CandidateRegressors
from hsictest._regression.curves import coordinate, polynomials
from hsictest._regression.selection import Selection
from hsictest._regression.span import Groups


def continuous(rng):
    return rng.normal(size=(4, 400))


def tied(rng):
    z = 0.1 * rng.integers(5, size=(2, 200))
    return np.vstack([(z.sum(axis=0) + rng.normal(size=(2, 200))).round(1), z])


def factorial(rng):
    rows = np.arange(108)
    return np.array([rng.random(108) < 0.5, rng.integers(12, size=108), rows % 3, rows // 3 % 3], dtype=float)


def pvalue_and_cautions(columns):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InexactLevelWarning)
        result = hsic_conditional_test(*columns[:2], given=columns[2:].T, rng=1, n_resamples=499)
    return result.pvalue, [str(each.message) for each in caught]


@pytest.mark.parametrize("make", [continuous, tied, factorial])
@pytest.mark.parametrize("seed", range(8))
def test_units_and_origins_leave_the_p_value_and_the_cautions_alone(make, seed):
    columns = make(np.random.default_rng(seed))
    converted = columns * np.array([[2.54], [1.8], [1e-9], [0.3048]]) + np.array([[0], [32], [0], [1e4]])
    pvalue, cautions = pvalue_and_cautions(columns)
    for changed in (2.54 * columns, converted):
        assert pvalue_and_cautions(changed) == (pytest.approx(pvalue, abs=0.0021), cautions)


def test_units_leave_a_screen_given_covariates_alone(rng):
    table = pd.DataFrame(rng.normal(size=(400, 5)), columns=list("abyuv"))
    options = {"given": ["u", "v"], "n_resamples": 499, "rng": 1}
    first = hsic_screen(table, "y", **options)
    second = hsic_screen(2.54 * table + 7, "y", **options)
    assert first["pvalue"].to_numpy() == pytest.approx(second["pvalue"].to_numpy(), abs=0.0021)


def test_a_curve_that_matches_a_line_to_the_last_digit_explains_no_noise(rng):
    for line, noise in rng.normal(size=(60, 2, 400)):
        candidates = CandidateRegressors(Groups(np.zeros(400, dtype=int))).extended(line[None].copy())
        candidates = candidates.extended(polynomials(coordinate(line), 40).copy())
        assert len(Selection(candidates, noise[None], [0]).search()) < 20
