import sys

import numpy as np
import pytest

from hsictest import hsic_conditional_test, hsic_indep_test
from hsictest.bridge import register_with_causal_learn


@pytest.fixture
def collider(rng):
    """X1 and X2 cause X3, which causes X4. No link is a straight line."""
    a, b, c, d = rng.normal(size=(4, 600))
    third = a**2 + np.cos(2 * b) + 0.5 * c
    return np.column_stack([a, b, third, np.sin(third) + 0.5 * d])


def test_the_p_values_are_those_of_our_tests_in_either_order(collider):
    from causallearn.utils.cit import CIT

    test, (a, b, c, d) = CIT(collider, register_with_causal_learn(), n_resamples=199), collider.T
    options = {"n_resamples": 199, "early_stop": True, "rng": 0}
    assert test(1, 0) == hsic_indep_test(a, b, **options).pvalue
    assert test(3, 0, [2]) == hsic_conditional_test(a, d, given=c, **options).pvalue


def test_pc_recovers_a_nonlinear_graph(collider):
    from causallearn.search.ConstraintBased.PC import pc

    found = pc(collider, 0.01, register_with_causal_learn(), show_progress=False)
    assert sorted(map(str, found.G.get_graph_edges())) == ["X1 --> X3", "X2 --> X3", "X3 --> X4"]


def test_without_causal_learn_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "causallearn.utils.cit", None)
    with pytest.raises(ImportError, match=r"\.\[causal\]"):
        register_with_causal_learn()
