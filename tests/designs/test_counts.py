"""Frequency weights give the test of the repeated rows."""

import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from hsictest import (
    ConstantInputWarning,
    Distances,
    Survey,
    SuspectInputWarning,
    UnreachableAlphaWarning,
    hsic_indep_test,
    hsic_pairwise,
    hsic_screen,
    hsic_single_test,
)
from hsictest._nulls.tables import hypergeometric
from hsictest._report.plots.dependence_map import dependence_map
from hsictest._report.result import finding_of


def counted(rng, total, shape=(5, 4, 2), link=0.0):
    a, b, site = np.indices(shape).reshape(3, -1)
    margins = [rng.dirichlet(np.full(size, 5.0)) for size in shape]
    chances = margins[0][a] * margins[1][b] * margins[2][site]
    chances *= np.exp(link * (a / a.max() - 0.5) ** 2 * (b / b.max() - 0.5))
    n = rng.multinomial(total, chances / chances.sum())
    return pd.DataFrame({"a": a, "b": b, "site": site, "n": n})


def repeated(table):
    return table.loc[table.index.repeat(table["n"])].drop(columns="n").sample(frac=1, random_state=0)


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(
    seed=st.integers(0, 1_000),
    total=st.integers(8, 150),
    strata=st.sampled_from([None, "site"]),
    is_label=st.booleans(),
)
def test_a_small_table_has_the_numbers_of_its_rows(seed, total, strata, is_label):
    table = counted(np.random.default_rng(seed), total, link=4).astype({"a": "category" if is_label else int})
    found = hsic_indep_test(table, "a", "b", freq_weights="n", strata=strata, n_resamples=99, rng=seed)
    rows = table.loc[table.index.repeat(table["n"])]
    expected = hsic_indep_test(rows, "a", "b", strata=strata, n_resamples=99, rng=seed)
    assert (found.pvalue, found.nobs) == (expected.pvalue, total)
    assert found.effect_size == pytest.approx(expected.effect_size)
    if strata is None:
        assert found.pvalue == hsic_indep_test(repeated(table), "a", "b", n_resamples=99, rng=seed).pvalue


@settings(max_examples=12)
@given(
    seed=st.integers(0, 1_000),
    values=st.sampled_from([2, 7, 30]),
    x=st.sampled_from(["a", ["a", "site"]]),
    is_label=st.booleans(),
)
def test_a_large_table_has_the_statistics_of_its_rows_and_a_like_pvalue(seed, values, x, is_label):
    table = counted(np.random.default_rng(seed), 12_000, (values, 4, 2), link=0.5)
    table = table.astype({"site": "category", "a": "category" if is_label else int})
    found = hsic_indep_test(table, x, "b", freq_weights="n", rng=seed)
    expected = hsic_indep_test(repeated(table), x, "b", rng=seed)
    assert "blocks" not in found.report()
    assert found.nobs == 12_000
    # On a whole side of numbers, the narrow kernels have other stand-ins.
    compared = slice(None) if x == "a" else slice(3)
    ours, theirs = (result.summary_frame()["statistic"][compared] for result in (found, expected))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=2e-3, abs=2e-8)
    # Blocks are a different sample of the same permutations.
    assert abs(found.pvalue - expected.pvalue) < 0.2


def test_strata_hold_for_a_billion_and_their_effect_size_is_that_of_the_rows(rng):
    a, b, site = np.indices((3, 3, 2)).reshape(3, -1)
    margins = np.array([[0.6, 0.3, 0.1], [0.2, 0.3, 0.5]])
    table = pd.DataFrame({"a": a, "b": b, "site": site, "n": 5e8 * margins[site, a] * margins[site, b]})
    assert hsic_indep_test(table, "a", "b", freq_weights="n", rng=0).reject
    within = hsic_indep_test(table, "a", "b", freq_weights="n", strata="site", rng=0)
    assert within.nobs == 10**9
    assert within.pvalue > 0.2
    assert abs(within.effect_size) < 1e-7

    linked = counted(rng, 12_000, link=12)
    found = hsic_indep_test(linked, "a", "b", freq_weights="n", strata="site", rng=0)
    expected = hsic_indep_test(repeated(linked), "a", "b", strata="site", rng=0)
    assert found.effect_size == pytest.approx(expected.effect_size, abs=0.01)
    assert repr(found).splitlines()[:3] == repr(expected).splitlines()[:3]


@pytest.mark.parametrize(("good", "bad", "drawn"), [(3e9, 5e9, 2e9), (10, 4e12, 1e12), (2e9, 3e9, 6)])
def test_urns_beyond_numpys_limit_have_the_hypergeometric_law(rng, good, bad, drawn):
    urn = [np.full(20_000, int(each)) for each in (good, bad, drawn)]
    found = hypergeometric(*urn, rng)
    law = stats.hypergeom(int(good + bad), int(good), int(drawn))
    variance = drawn * good * bad * (good + bad - drawn) / (good + bad) ** 3
    assert found.mean() == pytest.approx(drawn * good / (good + bad), abs=4 * np.sqrt(variance / 20_000))
    assert found.var() == pytest.approx(variance, rel=0.05)
    assert law.support()[0] <= found.min() <= found.max() <= law.support()[1]


def test_a_two_by_two_table_agrees_with_the_chi_square_test():
    cells = np.array([[250_020_000_000, 250_019_000_000], [250_019_000_000, 250_019_900_000]])
    found = hsic_indep_test([0, 0, 1, 1], [0, 1, 0, 1], freq_weights=cells.ravel(), n_resamples=9_999, rng=0)
    assert found.pvalue == pytest.approx(stats.chi2_contingency(cells).pvalue, abs=0.01)


def test_many_values_and_labels_are_binned(rng):
    table = counted(rng, 10**8, (400, 300, 1), link=8).astype({"b": "category"})
    found = hsic_indep_test(table, "a", "b", freq_weights="n", n_resamples=19, rng=0)
    assert found.pvalue == 0.05
    assert "groups that differ in spread" in repr(found)


def test_the_words_and_the_map_are_those_of_the_rows(rng):
    table = counted(rng, 40_000, (40, 20, 1), link=20)
    found = hsic_indep_test(table, "a", "b", freq_weights="n", n_resamples=99, rng=0)
    expected = hsic_indep_test(repeated(table), "a", "b", n_resamples=99, rng=0)
    assert "a U shape: b falls and then rises with a" in repr(found)
    facts = [dict(result.summary().tables[0].data) for result in (found, expected)]
    assert facts[0]["Clearest scale"] == facts[1]["Clearest scale"]
    assert facts[0]["Observations used"] == "40,000"
    ours, theirs = (dependence_map(finding_of(result)) for result in (found, expected))
    assert np.corrcoef(ours.log_ratio.ravel(), theirs.log_ratio.ravel())[0, 1] > 0.99
    assert found.plot().axes


@pytest.mark.parametrize("scale", [1, 1_000])
def test_missing_values_and_zeros(scale):
    table = {
        "a": [1, 1, 2, 2, np.nan, 3, 3],
        "b": list("uvuvuwv"),
        "n": scale * np.array([9, 2, 3, 8, 5, 0, 0]),
    }
    found = hsic_indep_test(table, "a", "b", freq_weights="n", rng=0)
    assert (found.nobs, found.nobs_dropped, found.cautions) == (22 * scale, 5 * scale, ())
    with pytest.raises(ValueError, match="'a' has 1 missing"):
        hsic_indep_test(table, "a", "b", freq_weights="n", missing="raise")
    assert hsic_indep_test([1, 2], [1, 2], freq_weights=[20 * scale] * 2, rng=0).reject
    with pytest.warns(ConstantInputWarning, match=f"the {20 * scale} rows"):
        constant = hsic_indep_test([1, 1, 2], [1, 2, 3], freq_weights=[10 * scale, 10 * scale, 0], rng=0)
    assert (constant.pvalue, constant.effect_size, constant.nobs) == (1, 0, 20 * scale)
    with pytest.warns(UnreachableAlphaWarning, match="all rows but one"):
        hsic_indep_test([1, 1, 2], [1, 2, 1], freq_weights=[10 * scale, 10 * scale, 1], rng=0)


@pytest.mark.parametrize("total", [800, 10**9])
def test_screens_and_lazy_frames(rng, total):
    table = counted(rng, total, link=20)
    found = hsic_screen(table, "b", freq_weights="n", rng=0)
    assert found[["x", "nobs"]].values.tolist() == [["a", total], ["site", total]]
    assert found["pattern"][0].startswith("a U shape")
    assert len(hsic_pairwise(table, freq_weights="n", rng=0)) == 3
    assert hsic_screen(table, "b", given="site", freq_weights="n", rng=0)["x"].tolist() == ["a"]
    alone = hsic_indep_test(table, "a", "b", freq_weights="n", rng=0)
    assert found["effect_size"][0] == pytest.approx(alone.effect_size, abs=0.01)
    for lazy in (pl.from_pandas(table).lazy(), dd.from_pandas(table, npartitions=2)):
        assert hsic_indep_test(lazy, "a", "b", freq_weights="n", rng=0).statistic == alone.statistic


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"freq_weights": [3, -1, 2, 5]}, ValueError, "1 negative value.*row 2"),
        ({"freq_weights": [3, np.inf, 2, 5]}, ValueError, "1 infinite value.*row 2"),
        ({"freq_weights": [0, 0, 0, 0]}, ValueError, "all 0 or missing"),
        ({"freq_weights": [3, 1.5, 2, 5]}, ValueError, "whole numbers.*1.5 in row 2.*Survey"),
        ({"freq_weights": [1, 1, 0, 1]}, ValueError, "at least 4 complete rows, but has 3"),
        ({"freq_weights": [1e15] * 4}, ValueError, "add up to 4e\\+15"),
        ({"freq_weights": list("abab")}, TypeError, "must be numbers"),
        ({"freq_weights": [1, 2, 3]}, ValueError, "has 4 rows"),
        ({"freq_weights": np.ones((4, 2))}, ValueError, "one column, not 2"),
        ({"freq_weights": "n"}, TypeError, "names a column, but no table"),
        ({"freq_weights": [5] * 4, "survey": Survey([1] * 4)}, ValueError, "cannot be combined"),
        ({"freq_weights": [5] * 4, "clusters": [1, 1, 2, 2]}, ValueError, "combined with clusters"),
    ],
)
def test_bad_counts_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        hsic_indep_test([0, 0, 1, 1], [0, 1, 0, 1], **options)


def test_what_cannot_take_counts_says_so(rng):
    table = counted(rng, 500)
    with pytest.raises(ValueError, match="covariates that need a regression"):
        hsic_screen(table, "b", given="a", freq_weights="n")
    with pytest.raises(ValueError, match="cannot be tested with weights"):
        hsic_indep_test(Distances(1 - np.eye(40)), table["b"], freq_weights=table["n"])
    with pytest.warns(SuspectInputWarning, match='pass freq_weights="n"[.]$'):
        hsic_indep_test(table, "a", "b", rng=0)
    with pytest.warns(SuspectInputWarning, match='pass freq_weights="n" to hsic_indep_test'):
        hsic_single_test(table, "a", "b", rng=0)


def test_weights_that_are_no_counts_get_a_caution(rng):
    table = counted(rng, 500)
    with pytest.warns(SuspectInputWarning, match="as they are called 'perwt'"):
        assert hsic_indep_test(
            table.rename(columns={"n": "perwt"}), "a", "b", freq_weights="perwt", rng=0
        ).cautions
    with pytest.warns(SuspectInputWarning, match="nearly every row has a value of 'x'"):
        hsic_indep_test(rng.normal(size=40), table["b"], freq_weights=table["n"], rng=0)
    rows = repeated(table).reset_index(drop=True)
    with_margin = pd.crosstab(rows["a"].map("level {}".format), rows["b"], margins=True).drop(columns="All")
    with pytest.warns(SuspectInputWarning, match="The label 'All' of 'a'"):
        hsic_indep_test(with_margin.stack().reset_index(name="n"), "a", "b", freq_weights="n", rng=0)


def test_the_sizes_of_groups_are_told_how_to_become_a_table():
    sizes = pd.DataFrame({"x": list("aabb"), "y": list("cdcd")}).groupby(["x", "y"]).size()
    with pytest.raises(TypeError, match=r'reset_index\(name="n"\) with freq_weights="n"'):
        hsic_indep_test(sizes, "x", "y")
