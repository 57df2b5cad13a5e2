"""Clusters in the conditional test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from benchmarks.harness.bounds import bound
from benchmarks.weights import __main__ as benchmark
from benchmarks.weights.panels import NULLS
from hsictest import (
    InexactLevelWarning,
    SerialDependenceWarning,
    UnreachableAlphaWarning,
    hsic_conditional_test,
    hsic_screen,
)
from hsictest._kernels.features import Basis
from hsictest._regression.span import Groups, Span
from hsictest._statistics.cluster_terms import ClusterTerms


def run(panel, **options):
    return hsic_conditional_test(panel, "x", "y", **{"given": "year", "clusters": "unit", "rng": 0} | options)


@pytest.fixture
def panel(rng):
    return NULLS["random walks, given the year"](40, rng)["data"]


def test_the_flipped_sums_have_bell_and_mccaffreys_correction(rng):
    clusters = np.repeat(np.arange(8), [1, 2, 3, 5, 8, 13, 21, 34])
    regressors = rng.normal(size=(87, 3)) + rng.normal(size=(8, 3))[clusters]
    basis = np.linalg.qr(regressors)[0]
    x, y = (sm.OLS(values, regressors).fit().resid.astype(np.float32) for values in rng.normal(size=(2, 87)))
    # With as many groups as rows, no intercept is corrected for.
    terms = ClusterTerms(Span(Groups(np.arange(87)), basis.T), rng, clusters)
    sums, _ = terms.sums(Basis(x[:, None]), Basis(y[:, None]), np.ones((1, 1), dtype=bool))
    expected = []
    for rows in (clusters == k for k in range(8)):
        left, directions = np.linalg.eigh(np.eye(rows.sum()) - basis[rows] @ basis[rows].T)
        expected.append(x[rows] @ directions / np.sqrt(left) @ directions.T @ y[rows])
    assert sums[:9, 0] == pytest.approx([x @ y, *expected], rel=1e-4, abs=1e-6)


def test_a_unit_and_a_time_are_not_clusters_in_two_ways(panel):
    with pytest.warns(InexactLevelWarning, match="pass only the unit as clusters"):
        assert "is a single row" in run(panel, clusters=["unit", "year"]).cautions[0]
    nested = panel.assign(region=panel["unit"] // 4, unit=panel["unit"] % 4)
    assert run(nested, clusters=["region", "unit"]).cautions == ()


def test_a_panel_without_its_units_is_told_to_pass_them(panel):
    with pytest.warns(SerialDependenceWarning, match="pass the subject, firm or site as clusters"):
        run(panel, clusters=None)


def test_a_curve_within_units_is_found_and_named(panel, rng):
    x = rng.normal(size=len(panel))
    linked = panel.assign(x=x, y=panel["y"] + x**2).sample(frac=0.7, random_state=0)
    found = run(linked, strata="unit")
    assert (found.pvalue, found.cautions) == (0.001, ())
    assert "a U shape: y falls and then rises with x" in repr(found)
    assert "resamples of clusters" in found.report()
    assert dict(found.summary().tables[0].data)["Clusters"] == "40, by unit"
    assert found.plot().axes


def test_a_treatment_that_starts_at_different_times_is_not_fitted_away(rng):
    arguments = NULLS["half are treated"](40, rng)
    panel = arguments["data"]
    assert run(panel.assign(y=panel["y"] + 2 * panel["x"]), strata="unit").pvalue == 0.001


def test_a_covariate_of_the_units_does_not_fit_a_side_of_the_units_away(rng):
    unit = np.repeat(np.arange(24), 30)
    x, z, noise = rng.normal(size=(3, 24))[:, unit]
    found = hsic_conditional_test(x + z, x + z + 0.2 * noise, given=z, clusters=unit, rng=0)
    assert (found.reject, found.cautions) == (True, ())


def test_neither_the_order_of_the_rows_nor_a_label_for_the_year_matters(panel):
    expected = run(panel)
    assert not expected.reject
    assert run(panel.sample(frac=1, random_state=0)).pvalue == expected.pvalue
    assert "clusters" in run(panel.astype({"year": str}).assign(year=lambda d: "in " + d["year"])).report()


def test_a_screen_gives_the_tests_numbers(panel, rng):
    panel["gapped"] = panel["x"].mask(rng.random(len(panel)) < 0.2)
    found = hsic_screen(panel, "y", given="year", clusters="unit", n_resamples=999, early_stop=False, rng=0)
    expected = {name: run(panel.assign(x=panel[name])).pvalue for name in ("x", "gapped")}
    assert found.set_index("x")["pvalue"].to_dict() == expected


def test_too_few_clusters_get_a_caution(panel):
    with pytest.warns(UnreachableAlphaWarning, match="With 4 cluster"):
        run(panel[panel["unit"] < 4])
    with pytest.warns(InexactLevelWarning, match="worth about 2 of equal size"):
        run(panel.assign(unit=panel["unit"].clip(upper=12)))


def test_an_effect_that_clusters_share_is_still_checked(rng):
    z = rng.random((2_000, 2))
    effect = 2 * np.sign(np.sin(6 * np.pi * z).prod(axis=1))
    data = pd.DataFrame(z, columns=["a", "b"]).assign(unit=np.arange(2_000) % 50)
    x, y = effect + rng.normal(size=(2, 2_000))
    with pytest.warns(InexactLevelWarning, match="are close in 'a' and 'b'"):
        run(data.assign(x=x, y=y), given=["a", "b"])


@pytest.mark.slow
@pytest.mark.parametrize("case", ["1 to 30 years a unit", "the same within units"])
def test_a_slice_of_the_level_table_holds(case):
    assert benchmark.panel_level(case, 25, 60)["rejections"] <= bound(60)
