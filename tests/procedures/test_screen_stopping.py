"""A screen spends resamples only where they matter, and its p-values stay valid."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hsictest import hsic_pairwise, hsic_screen
from hsictest._inference.tally import ENOUGH_REACHED
from hsictest._procedures.screening import stopping


def table(nobs, n_related, n_unrelated, noise=1.0):
    rng = np.random.default_rng(0)
    values = rng.normal(size=(nobs, n_related + n_unrelated))
    values[:, :n_related] = noise * values[:, :n_related] + rng.normal(size=(nobs, 1))
    return pd.DataFrame(values)


def beside_the_full_run(screen, *data, **options):
    found = screen(*data, rng=0, **options)
    full = screen(*data, rng=0, n_resamples=found.attrs["n_resamples"], **options)
    return found, full.set_index(["x", "y"]).loc[pd.MultiIndex.from_frame(found[["x", "y"]])].reset_index()


@pytest.mark.parametrize("n_resamples", [4_001, 24_000])
def test_the_first_look_keeps_the_p_values_valid(n_resamples):
    """Under the null hypothesis the resamples reach the data as draws from Pólya's urn do."""
    first = stopping.FIRST_ROUND
    # The full run ends above the p-value `h / t` if h of the first t − 1 resamples reach the data.
    stops = np.arange(ENOUGH_REACHED + 1, n_resamples, 37)
    reached = np.arange(ENOUGH_REACHED - 1)
    pvalues = np.concatenate([ENOUGH_REACHED / stops, (1 + reached) / (1 + n_resamples)])
    drawn = np.concatenate([stops - 1, np.full(len(reached), n_resamples)])
    needed = np.concatenate([np.full(len(stops), ENOUGH_REACHED), 1 + reached])
    # After an unreached first round, the chance of reaching has the law Beta(1, first + 1).
    later = np.maximum(drawn - first, 0)
    unreached_yet_above = stats.betabinom.sf(needed - 1, later, 1, first + 1) / (first + 1)

    reported = stopping.with_first_look(pvalues, np.zeros(len(pvalues), dtype=bool))
    chance_of_as_low = pvalues + np.where(reported >= stopping.FINEST, unreached_yet_above, 0.0)
    assert unreached_yet_above.max() > 1e-4
    assert (chance_of_as_low <= reported + 1e-12).all()
    # So too at the finest p-value itself, which every unreached test gets.
    below = reported < stopping.FINEST
    assert (pvalues + unreached_yet_above)[below].max() <= stopping.FINEST


def test_where_most_pairs_are_related_the_strong_ones_end_at_one_in_a_thousand():
    found, full = beside_the_full_run(hsic_pairwise, table(80, n_related=10, n_unrelated=3))
    assert found["reject"].equals(full["reject"])
    assert (found["pvalue"] >= full["pvalue"]).all()
    assert found["pvalue"].min() == 0.001 > full["pvalue"].min()
    assert (found["note"] == "").all()
    is_large = full["pvalue"] > 0.02
    assert found["pvalue"][is_large].equals(full["pvalue"][is_large])
    is_finest = found["pvalue"] == 0.001
    assert found["effect_size"][is_finest].is_monotonic_decreasing


def test_a_lone_discovery_gets_all_the_resamples_that_it_needs():
    found, full = beside_the_full_run(hsic_screen, table(40, 2, 200, noise=0.2), 0, adjust="holm")
    assert found.loc[found["reject"], "x"].tolist() == [1]
    assert found["pvalue"][0] == full["pvalue"][0] == 1 / (1 + found.attrs["n_resamples"])


def test_a_test_that_has_passed_or_cannot_pass_gives_a_bound_and_says_so():
    data = table(16, n_related=9, n_unrelated=70, noise=0.1)
    found, full = beside_the_full_run(hsic_pairwise, data, alpha=0.03)
    assert found["reject"].equals(full["reject"])
    assert (found["pvalue"] >= full["pvalue"]).all()
    has_passed = found["note"].str.contains("only an upper bound: the test had passed the adjustment after")
    assert has_passed.any()
    assert found["reject"][has_passed].all()

    unrelated = hsic_pairwise(data.iloc[:, 9:], alpha=0.001, rng=0)
    given_up = unrelated["note"].str.contains("very unlikely to pass.*55,000 resamples.*n_resamples=9659999")
    assert given_up.any()
    assert not unrelated["reject"].any()
    assert (unrelated["pvalue"][given_up] <= 0.001).all()
