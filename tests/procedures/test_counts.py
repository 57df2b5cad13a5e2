"""Between columns with few values, a screen draws tables of counts in place of permutations."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hsictest import hsic_indep_test, hsic_pairwise, hsic_screen
from hsictest._designs.reading import read_dataset
from hsictest._nulls.seeds import Stream
from hsictest._nulls.tables import RandomTables
from hsictest._procedures.counts import FewValues
from tests import oracle
from tests.procedures.test_blocks import gram


def test_tables_have_the_law_of_permuted_rows():
    rows, columns = [3, 2, 4], [1, 5, 3]
    draws = RandomTables(np.array([rows]), np.array([columns])).draw(0, Stream.RESAMPLES, 0, 20_000)
    tables, counts = np.unique(draws, axis=0, return_counts=True)
    chances = stats.random_table(rows, columns).pmf(tables)
    assert chances.sum() == pytest.approx(1)
    assert stats.chisquare(counts, 20_000 * chances).pvalue > 1e-4


def test_strata_keep_their_margins_and_batches_change_no_draw():
    null = RandomTables(np.array([[5, 0, 2], [0, 4, 4]]), np.array([[7, 0], [3, 5]]))
    draws = null.draw(1, Stream.RESAMPLES, 0, 2_500)
    assert np.array_equal(draws[990:2_010], null.draw(1, Stream.RESAMPLES, 990, 1_020))
    for tables in (draws, null.extremes()):
        assert (tables.sum(axis=2) == [5, 4, 6]).all()
        assert (tables.sum(axis=1) == [10, 5]).all()
        assert (tables[:, 0] == [5, 0]).all()
    assert draws[:, 1, 0].mean() == pytest.approx(4 * 3 / 8, abs=0.08)


@pytest.mark.parametrize("x_is_label", [False, True])
def test_a_table_has_the_papers_statistic(rng, x_is_label):
    x = np.append(rng.integers(4, size=319), 4)
    y = (x + rng.integers(6, size=320)) % 7
    dataset = read_dataset(None, pd.Categorical(x) if x_is_label else x, y)
    members, resampling = FewValues.of(dataset).members_and_resampling(dataset)
    [found] = resampling.statistic(resampling.observed[None])
    for on_x, on_y, statistic in zip(members.x, members.y, found, strict=True):
        if not on_x.is_rare:
            expected = oracle.unbiased(gram(x, on_x.multiple), gram(y, on_y.multiple))
            assert statistic == pytest.approx(expected, rel=1e-4, abs=1e-9)


@pytest.mark.parametrize("strata", [None, "site"])
def test_a_questionnaires_rows_agree_with_the_default_test(rng, strata):
    trait = rng.normal(size=(900, 1))
    items = pd.DataFrame(np.clip(0.3 * trait + rng.normal(size=(900, 3)), -2, 2).round(), columns=list("abc"))
    items = items.mask(rng.random((900, 3)) < 0.02).assign(
        yes=rng.random(900) < 0.3, site=rng.choice(list("pq"), 900), kind=rng.choice(list("uv"), 900)
    )
    assert FewValues.of(read_dataset(items, "a", "b", strata=strata)) is not None
    found = hsic_pairwise(items, ["a", "b", "c", "yes", "kind"], strata=strata, early_stop=False, rng=0)
    for row in found.itertuples():
        alone = hsic_indep_test(items, row.x, row.y, strata=strata, rng=0)
        assert row.nobs == alone.nobs
        # Five standard errors of the difference between two counts of 999.
        pvalue = (row.pvalue + alone.pvalue) / 2
        assert abs(row.pvalue - alone.pvalue) <= 5 * np.sqrt(2 * pvalue * (1 - pvalue) / 999) + 0.01 * pvalue
        assert row.effect_size == pytest.approx(alone.effect_size, abs=0.004)


def test_columns_with_the_same_margins_share_their_tables(rng):
    y = np.arange(400) % 4
    data = pd.DataFrame({"y": y, "same": y, "shuffled": rng.permutation(y)})
    together = hsic_screen(data, "y", rng=0).set_index("x")["pvalue"]
    assert together["same"] == 0.001
    assert together["shuffled"] == hsic_screen(data, "y", ["shuffled"], rng=0)["pvalue"][0] > 0.001


def test_a_column_that_varies_in_one_row_is_noted():
    data = {"y": np.arange(400) % 4, "once": np.arange(400) == 7}
    with pytest.warns(UserWarning, match="all rows but one have the same value"):
        assert hsic_screen(data, "y", rng=0)["pvalue"][0] == 1
