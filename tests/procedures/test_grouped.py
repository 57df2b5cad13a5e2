from functools import partial

import numpy as np
import pandas as pd
import pytest

from hsictest import hsic_aggregated_test, hsic_indep_test, hsic_screen, hsic_single_test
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
def test_the_plain_test_is_fooled_but_the_grouped_one_holds_its_level_and_keeps_power(test, make, design):
    assert rejections(TESTS[test], make, 40) > oracle.most_rejections(40, 0.05)
    assert rejections(TESTS[test], make, TRIALS, **design) <= oracle.most_rejections(TRIALS, 0.05)
    assert rejections(TESTS[test], partial(make, slope=1.5), 40, **design) >= oracle.fewest_rejections(
        40, 0.9
    )


def test_the_fit_follows_the_strata_so_a_site_effect_does_not_mask_a_pair(rng):
    site, within = rng.integers(4, size=400), rng.uniform(-1, 1, 400)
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


def test_bad_groups_are_named():
    with pytest.raises(KeyError, match="Did you mean 'site'"):
        hsic_indep_test(sites(0), "x", "y", strata="sites")
    with pytest.raises(TypeError, match="no table was passed"):
        hsic_indep_test(range(9), range(9), clusters="subject")
    with pytest.raises(ValueError, match="'strata' has 3"):
        hsic_indep_test(sites(0), "x", "y", strata=[1, 2, 3])
