import json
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

    test = CIT(collider, register_with_causal_learn(), n_resamples=199)
    (a, b, c, d) = collider.T
    options = {"n_resamples": 199, "early_stop": True, "rng": 0}
    assert test(1, 0) == hsic_indep_test(a, b, **options).pvalue
    assert test(3, 0, [2]) == hsic_conditional_test(a, d, given=c, **options).pvalue


@pytest.mark.filterwarnings("ignore:On both sides, rows that are close")
def test_pc_recovers_a_nonlinear_graph(collider):
    from causallearn.search.ConstraintBased.PC import pc

    found = pc(collider, 0.01, register_with_causal_learn(), show_progress=False, n_resamples=999)
    assert sorted(map(str, found.G.get_graph_edges())) == ["X1 --> X3", "X2 --> X3", "X3 --> X4"]


def test_without_causal_learn_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "causallearn.utils.cit", None)
    with pytest.raises(ImportError, match=r"\.\[causal\]"):
        register_with_causal_learn()


def test_an_alpha_below_the_reach_of_999_resamples_still_finds_edges(collider):
    from causallearn.search.ConstraintBased.PC import pc

    found = pc(collider[:200, 2:], 0.0005, register_with_causal_learn(), show_progress=False)
    assert list(map(str, found.G.get_graph_edges())) == ["X1 --- X2"]


def test_a_cache_gives_only_what_this_test_found_with_these_options_on_these_data(collider, tmp_path):
    from causallearn.utils.cit import CIT

    name = register_with_causal_learn()
    path = tmp_path / "cache.json"

    def stored(data, method, **options):
        test = CIT(data, method, cache_path=str(path), **options)
        pvalue = test(0, 2)
        path.write_text(json.dumps(test.pvalue_cache))
        return pvalue

    linear = stored(collider, "fisherz")
    assert stored(collider, name, n_resamples=199) == 0.005 != linear
    assert stored(collider, name, n_resamples=99) == 0.01
    # These data print the same, as NumPy leaves out the middle rows.
    other = collider.copy()
    other[3:-3, 0] = collider[3:-3, 0][::-1]
    assert stored(other, name, n_resamples=99) == CIT(other, name, n_resamples=99)(0, 2) > 0.01
    assert stored(collider, "fisherz") == linear

    again = CIT(collider, name, cache_path=str(path), n_resamples=199, n_jobs=1)
    again.data = None
    assert again(0, 2) == 0.005


def test_plain_pc_takes_gaps(collider):
    from causallearn.search.ConstraintBased.PC import pc

    gappy = collider[:, [0, 2]]
    gappy[::10, 0] = np.nan
    assert pc(
        gappy, 0.01, register_with_causal_learn(), show_progress=False, n_resamples=199
    ).G.get_num_edges()
