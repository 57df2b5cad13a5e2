"""The default test on many rows permutes blocks: its statistic, its null, and where it is used."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.blocks import __main__ as benchmark
from benchmarks.harness.bounds import bound
from benchmarks.harness.store import RECORDED
from hsictest import hsic, hsic_aggregated_test, hsic_indep_test, hsic_screen
from hsictest._designs.reading import read_dataset
from hsictest._inference.settings import Settings
from hsictest._nulls.seeds import Stream
from hsictest._procedures.blocks import FEWEST_ROWS, block_problem
from tests import oracle

NOBS = FEWEST_ROWS + 7


def uses_blocks(*data, **options):
    return "of 16 blocks" in hsic_indep_test(*data, n_resamples=19, rng=0, **options).report()


def gram(values, scale):
    if scale is None:
        return oracle.equality(values)
    ranks = stats.rankdata(values)
    return oracle.spread(values) if scale == "spread" else oracle.gaussian(ranks, scale * ranks.std(ddof=1))


@pytest.mark.parametrize("strata", [None, np.arange(323) % 2])
@pytest.mark.parametrize("x_is_label", [False, True])
def test_each_draw_has_the_papers_statistic_for_the_pairing_that_it_stands_for(rng, strata, x_is_label):
    x = rng.permutation(323) % 3 if x_is_label else rng.integers(9, size=323)
    y = (x + rng.integers(8, size=323)) % 12
    dataset = read_dataset(None, pd.Categorical(x) if x_is_label else x, y, strata=strata)
    problem = block_problem(dataset, Settings(), times_the_threshold=0)
    blocks = dataset.design.blocks(dataset, seed=0)
    dealt = dataset.x.order[blocks.dealt.blocks]
    assert sorted([*blocks.dealt.blocks.ravel(), *blocks.dealt.left_over]) == list(range(323))

    draws = np.vstack([blocks.null.observed, blocks.null.draw(0, Stream.RESAMPLES, 0, 2)])
    members = problem.question.members
    for draw, found in zip(draws, problem.inference.statistic(draws), strict=True):
        partner = np.arange(323)
        partner[dealt] = dealt[draw]
        assert strata is None or (strata[partner] == strata).all()
        for on_x, on_y, statistic in zip(members.x, members.y, found, strict=True):
            if not on_x.is_rare:
                expected = oracle.unbiased(gram(x, on_x.multiple), gram(y[partner], on_y.multiple))
                assert statistic == pytest.approx(expected, rel=1e-4, abs=1e-9)


def several_columns(case, rng, nobs):
    numbers = pd.DataFrame(rng.normal(size=(nobs, 6)))
    numbers[5] += np.sin(5 * numbers[0])
    labels = pd.DataFrame({name: pd.Categorical(rng.integers(3, size=nobs)) for name in "abc"})
    return {
        "numbers": (numbers[[0, 1, 2]], numbers[[4, 5]]),
        "more in y": (numbers[[0]], numbers[[1, 2, 3, 5]]),
        "mixed": (numbers[[0]].round(1).join(labels[["a", "b"]]), numbers[[4, 5]].join(labels["c"])),
        "labels and numbers": (labels, numbers[[4, 5]]),
        "labels and one number": (labels, numbers[[5]]),
    }[case]


@pytest.mark.parametrize(
    ("case", "strata"),
    [
        ("numbers", None),
        ("numbers", np.arange(643) < 161),
        ("more in y", None),
        ("mixed", None),
        ("labels and numbers", None),
        ("labels and one number", None),
    ],
)
def test_with_several_columns_each_draw_has_the_papers_statistic_of_its_kernels(rng, case, strata):
    dataset = read_dataset(None, *several_columns(case, rng, 643), strata=strata)
    problem = block_problem(dataset, Settings(), times_the_threshold=0)
    blocks = dataset.design.blocks(dataset, seed=0)
    statistic = problem.inference.statistic
    draws = np.vstack([blocks.null.observed, blocks.null.draw(0, Stream.RESAMPLES, 0, 1)])
    members = problem.question.members
    # Those on the whole sides, and some on single columns.
    chosen = [k for k, x in enumerate(members.x) if x.column is None or k % 25 == 0]
    for draw, found in zip(draws, statistic(draws), strict=True):
        partner = dataset.pairing
        partner[blocks.dealt.blocks] = partner[blocks.dealt.blocks[draw]]
        for k in chosen:
            on_x, on_y = members.kernels[k]
            x_rows = on_x.own_rows(np.arange(643))
            y_rows = on_y.own_rows(partner)
            expected = oracle.unbiased(on_x.block(x_rows, x_rows), on_y.block(y_rows, y_rows))
            assert found[k] == pytest.approx(expected, rel=1e-5, abs=1e-3 * statistic.moments().sd[k])


def test_with_several_columns_blocks_name_the_pair_that_is_related(rng):
    x, y = several_columns("numbers", rng, NOBS)
    result = hsic_indep_test(x, y, rng=0, n_jobs=2)
    assert "999 permutations of 16 blocks" in result.report()
    columns = result.column_frame()
    assert columns.loc[columns["reject"], ["x", "y"]].values.tolist() == [[0, 5]]
    assert np.array_equal(result.null_distribution, hsic_indep_test(x, y, rng=0, n_jobs=1).null_distribution)


def test_a_screen_permutes_blocks_as_the_default_test_does(rng):
    data = pd.DataFrame(rng.normal(size=(NOBS, 2)), columns=["x", "y"]).round(1)
    [row] = hsic_screen(data, "y", rng=3).itertuples()
    alone = hsic_indep_test(data, "x", "y", early_stop=True, rng=3)
    assert (row.pvalue, row.statistic) == (alone.pvalue, alone.statistic)


def test_bins_change_the_statistics_and_the_effect_size_little(rng):
    x, noise = rng.normal(size=(2, NOBS))
    y = np.sin(3 * x) + x**2 + noise
    result = hsic_indep_test(x, y, n_resamples=19, rng=0)
    on_rows = hsic_aggregated_test(
        x, y, bandwidths="star", transform="rank", correction="pooled", n_resamples=19, rng=0
    )
    found, expected = result.summary_frame(), on_rows.summary_frame()
    assert found["pattern"].tolist() == expected["pattern"].tolist()
    assert found["weight"].to_numpy() == pytest.approx(expected["weight"])
    assert found["statistic"].to_numpy() == pytest.approx(expected["statistic"], rel=0.2)
    assert found["statistic"][:5].to_numpy() == pytest.approx(expected["statistic"][:5], rel=0.01)
    same_pair = hsic(x, y, bandwidth=result.bandwidth, transform="rank", scale="correlation")
    assert result.effect_size == pytest.approx(same_pair, rel=0.01)


def test_threads_units_and_the_order_of_the_rows_change_nothing(rng):
    x, y = rng.normal(size=(2, NOBS))
    first = hsic_indep_test(x, y, rng=0, n_jobs=1)
    order = rng.permutation(NOBS)
    second = hsic_indep_test(2.54 * x[order] + 7, np.exp(y[order]), rng=0, n_jobs=2)
    assert first.pvalue == second.pvalue
    assert np.array_equal(first.null_distribution, second.null_distribution)


def test_a_link_within_strata_is_found_and_one_between_them_is_not(rng):
    site = rng.integers(3, size=NOBS)
    x, y = (site + rng.normal(size=(2, NOBS))).round(1)
    between = hsic_indep_test(x, y, strata=site, rng=0)
    assert between.pvalue > 0.01
    assert "999 permutations of 16 blocks within strata" in between.report()
    within = hsic_indep_test(x, y + 0.2 * x, strata=site, rng=0)
    assert (within.pvalue, "y rises with x" in within.report()) == (0.001, True)


@pytest.mark.filterwarnings("ignore::hsictest.UnreachableAlphaWarning")
def test_rows_are_permuted_where_blocks_would_not_serve(rng):
    x, y = rng.integers(10, size=(2, NOBS))
    rows = np.arange(NOBS)
    assert uses_blocks(x[:FEWEST_ROWS], y[:FEWEST_ROWS])
    assert uses_blocks(rng.random(NOBS) < 0.01, y)
    assert not uses_blocks(x[: FEWEST_ROWS - 1], y[: FEWEST_ROWS - 1])
    assert uses_blocks(np.column_stack([x, x % 3]), y)
    assert not uses_blocks(np.column_stack([x, rows < 20]), y)
    assert not uses_blocks(pd.Categorical(rng.integers(300, size=NOBS)), y)
    assert not uses_blocks(x, y, clusters=rows // 3)
    assert not uses_blocks(x, y, strata=rows // 20)
    assert not uses_blocks(rng.permutation(NOBS) < 20, y)
    assert not uses_blocks(*(rng.random((2, NOBS)) < 0.01))


def test_a_side_that_is_constant_within_strata_is_inconclusive(rng):
    site = rng.integers(3, size=NOBS)
    with pytest.warns(UserWarning, match="constant within each stratum"):
        result = hsic_indep_test(site, rng.normal(size=NOBS) + site, strata=site, n_resamples=99, rng=0)
    assert result.pvalue == 1


@pytest.mark.slow
@pytest.mark.parametrize("scheme", benchmark.SCHEMES)
def test_a_slice_of_the_level_table_holds(scheme):
    assert benchmark.level(scheme, "counts", 150)["rejections"] <= bound(150, 0.05, 1e-4)


def test_the_recorded_level_is_within_its_bounds():
    rows = benchmark.SUITE.own(RECORDED).read("level")
    assert len(rows) == len(benchmark.PARTS["level"])
    assert [row for row in rows.itertuples() if row.rejections > bound(row.samples, 0.05, 1e-4)] == []
