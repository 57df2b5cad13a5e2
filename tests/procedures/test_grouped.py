from functools import partial

import numpy as np
import pandas as pd
import pytest

from hsictest import InexactLevelWarning, hsic_aggregated_test, hsic_indep_test, hsic_screen, hsic_single_test
from hsictest._designs.reading import read_dataset
from hsictest._nulls.seeds import Stream
from tests import oracle

TRIALS = 200
TESTS = {
    "default": partial(hsic_indep_test, n_resamples=99),
    "single": partial(hsic_single_test, n_resamples=99),
    "two-stage": partial(hsic_aggregated_test, n_resamples=200, n_correction=99),
}


def sites(seed, slope=0.0):
    rng = np.random.default_rng(seed)
    site = rng.integers(5, size=60)
    x, noise = rng.normal(size=(2, 60))
    return pd.DataFrame({"site": site, "x": site + x, "y": site + slope * x + noise})


def subjects(seed, slope=0.0):
    rng = np.random.default_rng(seed)
    subject = np.tile(np.arange(16), 5)
    x, y = rng.normal(size=(2, 16))[:, subject] + 0.4 * rng.normal(size=(2, 80))
    return pd.DataFrame({"subject": subject, "x": x, "y": y + slope * x})


def rejections(test, make, trials, **options):
    return sum(test(make(k), "x", "y", rng=k, n_jobs=1, **options).reject for k in range(trials))


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("make", "design"), [(sites, {"strata": "site"}), (subjects, {"clusters": "subject"})]
)
@pytest.mark.slow
def test_the_plain_test_is_fooled_but_the_grouped_one_holds_its_level_and_keeps_power(test, make, design):
    assert rejections(TESTS[test], make, 40) > oracle.most_rejections(40, 0.05)
    assert rejections(TESTS[test], make, TRIALS, **design) <= oracle.most_rejections(TRIALS, 0.05)
    dependent = partial(make, slope=1.5)
    assert rejections(TESTS[test], dependent, 40, **design) >= oracle.fewest_rejections(40, 0.9)


def test_the_fit_follows_the_strata_so_a_site_effect_does_not_mask_a_pair(rng):
    site = rng.integers(4, size=400)
    within = rng.uniform(-1, 1, 400)
    df = pd.DataFrame(
        {"site": site, "x": 3 * site + within, "y": 5 * site + np.cos(8 * within) + rng.normal(0, 0.7, 400)}
    )
    result = hsic_indep_test(df, "x", "y", strata="site", rng=0)
    assert result.pvalue == 0.001
    assert result.summary_frame()["pvalue"][0] > 0.01


def test_groups_as_a_name_an_array_or_several_names():
    df = sites(0).assign(low=lambda d: d["site"] // 2, odd=lambda d: d["site"] % 2)
    expected = hsic_indep_test(df, "x", "y", strata="site", rng=0).pvalue
    assert hsic_indep_test(df["x"], df["y"], strata=df["site"].to_numpy(), rng=0).pvalue == expected
    assert hsic_indep_test(df, "x", "y", strata=df["site"].astype(str).tolist(), rng=0).pvalue == expected
    assert hsic_indep_test(df, "x", "y", strata=["low", "odd"], rng=0).pvalue == expected
    screened = hsic_screen(
        df[["x", "y", "site"]], "y", strata="site", early_stop=False, n_resamples=999, rng=0
    )
    assert screened[["x", "pvalue"]].values.tolist() == [["x", expected]]


def test_rows_that_cannot_move_are_counted_and_missing_groups_dropped():
    df = subjects(0).iloc[1:].assign(subject=lambda d: d["subject"].where(d.index != 79))
    df = df[(df["subject"] != 15) | (df.index > 20)]
    result = hsic_indep_test(df, "x", "y", clusters="subject", rng=0)
    assert (result.nobs_dropped, result.nobs_fixed) == (1, 7)
    assert "7 could not be moved" in repr(result)


@pytest.mark.parametrize(("design", "count"), [({"clusters": [0, 1, 2] * 4}, 6), ({"strata": range(12)}, 1)])
def test_too_few_rearrangements_warn(design, count):
    with pytest.warns(UserWarning, match=f"allow only {count} arrangement"):
        result = hsic_indep_test(range(12), range(12), **design)
    assert result.pvalue >= 1 / count


def visits(rng, gaps=0.0):
    subject, visit = np.divmod(np.arange(200), 5)
    x, y = 2 * visit + rng.normal(size=(2, 200))
    return pd.DataFrame(
        {"subject": subject, "visit": visit, "x": np.where(rng.random(200) < gaps, np.nan, x), "y": y}
    )


@pytest.mark.parametrize("gappy", ["x", "y", "arm"])
def test_a_row_keeps_its_place_in_its_cluster_when_others_are_dropped(gappy, rng):
    df = visits(rng).assign(arm=0.0)
    df[gappy] = df[gappy].mask(rng.random(200) < 0.1)
    dataset = read_dataset(df, "x", "y", missing="drop", strata="arm", clusters="subject")
    visit = df.dropna()["visit"].to_numpy()
    met = dataset.y.order[dataset.design.null(dataset).draw(0, Stream.RESAMPLES, 0, 50)]
    assert (visit[met] == visit[dataset.x.order]).all()
    assert (met != dataset.x.order).mean() > 0.5


@pytest.mark.slow
def test_dropped_rows_do_not_turn_a_shared_trend_into_dependence(rng):
    tables = [visits(rng, gaps=0.1) for _ in range(40)]
    found = [hsic_indep_test(df, "x", "y", clusters="subject", early_stop=True, rng=0) for df in tables]
    assert sum(result.reject for result in found) <= oracle.most_rejections(40, 0.05)
    assert hsic_screen(tables[0], "y", ["x"], clusters="subject", rng=0)["pvalue"][0] == found[0].pvalue


def test_visits_removed_beforehand_get_a_warning_whose_advice_works(rng):
    df = visits(rng, gaps=0.1).dropna()
    with pytest.warns(InexactLevelWarning, match="visits were skipped.*visit as strata"):
        hsic_indep_test(df, "x", "y", clusters="subject", rng=0)
    assert not hsic_indep_test(df, "x", "y", clusters="subject", strata="visit", rng=0).reject
    dropouts = visits(rng).query("visit <= subject % 5")
    assert not hsic_indep_test(dropouts, "x", "y", clusters="subject", rng=0).reject


def test_under_strata_the_effect_size_is_of_what_is_within_them(rng):
    site = rng.integers(5, size=300)
    u, v, w, noise = rng.normal(size=(4, 300))
    df = pd.DataFrame({"site": site, "y": 3 * site + u + 0.7 * v + 0.3 * noise, "strong": u})
    df = df.assign(weak=3 * site + v, null=3 * site + w)
    found = hsic_screen(df, "y", strata="site", rng=0).set_index("x")["effect_size"]
    # For a straight line it is about r².
    assert found.to_dict() == pytest.approx({"strong": 1 / 1.58, "weak": 0.49 / 1.58, "null": 0}, abs=0.05)
    for name, effect_size in found.items():
        assert hsic_indep_test(df, name, "y", strata="site", rng=0).effect_size == pytest.approx(effect_size)
    with_itself = hsic_indep_test(df.assign(z=df["y"]), "z", "y", strata="site", rng=0)
    assert with_itself.effect_size == pytest.approx(1)


@pytest.mark.parametrize("design", ["strata", "clusters"])
def test_that_effect_size_is_the_correlation_of_the_statistics_pooled_over_cells(design, rng):
    df = visits(rng).assign(y=lambda d: d["y"] + d["x"])
    df = df[(df["subject"] < 30) | (df["visit"] < 3)]
    cells = df["visit"]
    if design == "clusters":
        # Long and short clusters cannot take each other's place.
        cells = cells + np.where(df["subject"] < 30, 5, 0)
    sums = np.zeros(3)
    for _, cell in df.groupby(cells):
        k = oracle.gaussian(cell["x"], df["x"].std())
        m = oracle.gaussian(cell["y"], df["y"].std())
        sums += [len(cell) * oracle.unbiased(*pair) for pair in ((k, m), (k, k), (m, m))]
    result = hsic_single_test(df, "x", "y", **{design: "visit" if design == "strata" else "subject"}, rng=0)
    assert result.effect_size == pytest.approx(sums[0] / np.sqrt(sums[1] * sums[2]))


def test_a_shared_trend_and_matched_pairs_leave_no_effect_but_a_real_one_shows(rng):
    assert abs(hsic_indep_test(visits(rng), "x", "y", clusters="subject", rng=0).effect_size) < 0.05
    pair = np.arange(4000) // 2
    x, noise = rng.normal(size=(2, 4000))
    shift = rng.normal(size=2000)[pair]
    for slope, squared in ((0, 0), (1, 0.5)):
        result = hsic_single_test(
            shift + x, shift + slope * x + noise, bandwidth=50, strata=pair, n_resamples=19, rng=0
        )
        assert result.effect_size == pytest.approx(squared, abs=0.05)


def test_bad_groups_are_named():
    with pytest.raises(KeyError, match="Did you mean 'site'"):
        hsic_indep_test(sites(0), "x", "y", strata="sites")
    with pytest.raises(TypeError, match="no table was passed"):
        hsic_indep_test(range(9), range(9), clusters="subject")
    with pytest.raises(ValueError, match="'strata' has 3"):
        hsic_indep_test(sites(0), "x", "y", strata=[1, 2, 3])
