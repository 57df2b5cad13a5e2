"""The regressions find the effects that are there, and hold up on awkward covariates."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hsictest import hsic_conditional_test
from hsictest._data.columns import Column
from hsictest._regression.adjustment import adjust, shared_span
from hsictest._regression.candidates import CandidateRegressors
from hsictest._regression.covariates import read_covariates
from hsictest._regression.selection import Selection
from hsictest._regression.span import Groups

EFFECTS = {
    "curve": lambda z, e: np.sin(3 * z[0]) + z[1] ** 2 + 0.3 * e,
    "steps": lambda z, e: np.sign(z[0]) + (z[1] > 1) + 0.3 * e,
    "product": lambda z, e: z[0] * z[1] + 0.3 * e,
    "scale": lambda z, e: z[0] + np.exp(z[1]) * e,
    "transform": lambda z, e: np.exp(z[0] + z[1] + 0.5 * e),
}


def covariates_of(rows):
    return read_covariates([Column(k, row) for k, row in enumerate(rows)])


@pytest.mark.parametrize("effect", EFFECTS)
def test_the_adjusted_column_is_the_noise(rng, effect):
    *z, noise = rng.normal(size=(3, 2000))
    adjusted = adjust(covariates_of(z), Column("x", EFFECTS[effect](z, noise))).column
    assert pd.Series(adjusted.values).corr(pd.Series(noise), method="spearman") > 0.95


def test_a_small_difference_of_two_covariates_is_not_lost(rng):
    start, stay, noise = rng.normal(size=(3, 500))
    covariates = covariates_of([1e5 * start, 1e5 * start + stay])
    assert np.corrcoef(adjust(covariates, Column("x", 3 * stay + noise)).column.values, noise)[0, 1] > 0.95


def test_the_shared_span_is_orthonormal_and_has_least_squares_leverages(rng):
    *z, a, b = rng.normal(size=(7, 300))
    covariates = covariates_of(z)
    effect = np.sin(2 * np.array(z)).sum(axis=0)
    span = shared_span(covariates, [adjust(covariates, Column("", effect + 0.3 * e)) for e in (a, b)], [])
    assert span.basis @ span.basis.T == pytest.approx(np.eye(len(span.basis)), abs=1e-4)
    regressors = np.column_stack([np.ones(300), *span.basis])
    assert 1 - span.one_less_leverage == pytest.approx(
        (regressors @ np.linalg.pinv(regressors)).diagonal(), abs=1e-4
    )


def test_selection_takes_the_stretch_that_matters_and_no_other(rng):
    rows = rng.normal(size=(12, 1000))
    response = rows[0] + rows[2] + rng.normal(size=1000)
    candidates = CandidateRegressors(Groups(np.zeros(1000, dtype=int))).extended(rows, [6, 6])
    assert Selection(candidates, response[None]).search() == [0, 1, 2]


KINDS = {
    "normal": lambda rng, n: rng.normal(size=n),
    "huge": lambda rng, n: 1e300 * rng.uniform(-1, 1, n),
    "tiny": lambda rng, n: 1e-300 * rng.normal(size=n),
    "outlier": lambda rng, n: np.append(rng.normal(size=n - 1), 1e15),
    "cauchy": lambda rng, n: rng.standard_cauchy(n) ** 3,
    "one apart": lambda rng, n: np.arange(n) == rng.integers(n),
    "mostly zero": lambda rng, n: rng.exponential(size=n) * (np.arange(n) % 9 == rng.integers(9)),
    "count": lambda rng, n: rng.poisson(2, n),
    "label": lambda rng, n: rng.choice(list("aaabbcd"), n),
    "date": lambda rng, n: np.datetime64("2020-01-01") + rng.integers(0, 999, n),
    "constant": lambda rng, n: np.ones(n),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    st.lists(st.sampled_from(list(KINDS)), min_size=3, max_size=6), st.integers(25, 150), st.integers(0, 99)
)
def test_any_mix_of_columns_gives_a_p_value_and_words(kinds, nobs, seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({f"c{k}": KINDS[kind](rng, nobs) for k, kind in enumerate(kinds)})
    table["z"] = rng.normal(size=nobs)
    table["c0"] = table["c0"].sample(frac=1, random_state=seed).to_numpy()
    table = table.loc[:, ~table.T.duplicated() | table.columns.isin(["c0", "c1"])]
    result = hsic_conditional_test(table, "c0", "c1", given=list(table)[2:], n_resamples=99, rng=0)
    assert 0.01 <= result.pvalue <= 1
    assert -1 <= result.effect_size <= 1
    assert "nan" not in result.summary().as_text().lower()
