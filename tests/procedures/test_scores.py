import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_selection import SelectFdr, SelectFwe, SelectKBest, f_regression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from hsictest import SuspectInputWarning, hsic_scores, hsic_screen


@pytest.fixture
def curved(rng):
    X = pd.DataFrame(rng.normal(size=(240, 12))).add_prefix("f")
    return X, X["f3"] ** 2 + 2 * np.abs(X["f7"]) + 0.2 * rng.normal(size=240)


@pytest.mark.parametrize("selector", [SelectKBest(k=2), SelectFdr(alpha=0.01), SelectFwe(alpha=0.01)])
def test_a_selector_keeps_the_columns_that_matter(selector, curved):
    selector.set_params(score_func=partial(hsic_scores, alpha=0.01))
    kept = set(selector.fit(*curved).get_feature_names_out())
    assert kept >= {"f3", "f7"}
    # Two of the ten others would pass together in 1 sample of 2,000.
    assert len(kept) <= 3


def test_a_pipeline_predicts_better_than_with_a_linear_score(curved):
    def accuracy(score):
        steps = SelectKBest(score, k=2), RandomForestRegressor(10, random_state=0)
        return cross_val_score(make_pipeline(*steps), *curved, cv=2).mean()

    assert accuracy(hsic_scores) > max(0.7, accuracy(f_regression))


def test_the_pvalues_are_the_screens_in_column_order(curved):
    scores, pvalues = hsic_scores(*curved)
    screen = hsic_screen(*curved, adjust="bonferroni", rng=0).set_index("x")
    assert pvalues.tolist() == screen["pvalue"][curved[0].columns].tolist()
    assert (np.diff(pvalues[np.argsort(-scores)]) >= 0).all()


def test_scores_rank_the_columns_that_share_the_smallest_pvalue(rng):
    y = rng.normal(size=300)
    scores, pvalues = hsic_scores(y[:, None] + rng.normal(size=(300, 4)) * [1, 0.1, 2, 0.5], y)
    assert set(pvalues) == {0.001}
    assert np.argsort(-scores).tolist() == [1, 3, 0, 2]


def test_every_kind_of_matrix_gives_the_same_scores(rng):
    X = rng.poisson(0.7, size=(60, 3)).astype(float)
    y = np.where(X[:, 1] > 0, "yes", "no")
    expected = hsic_scores(X, y)
    for same in (sparse.csr_matrix(X), X.tolist(), pd.DataFrame(X, columns=["a", "a", "b"])):
        np.testing.assert_array_equal(hsic_scores(same, y), expected)


def test_a_column_that_cannot_be_tested_scores_nothing_and_is_named():
    X = pd.DataFrame({"empty": np.nan, "constant": 1.0, "line": range(30)})
    with pytest.warns(SuspectInputWarning, match="1 column.*'empty'"):
        scores, pvalues = hsic_scores(X, range(30))
    assert (scores[:2].tolist(), pvalues.tolist()) == ([0, 0], [1, 1, 0.001])


def test_scikit_learn_is_not_imported():
    code = "import sys, hsictest; hsictest.hsic_scores(range(9), range(9)); exit('sklearn' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
