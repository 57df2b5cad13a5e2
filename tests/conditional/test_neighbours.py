"""The conditional test checks its fit by neighbours, widens it where it can, and cautions where it cannot."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from benchmarks.conditional import confounding
from benchmarks.conditional.contenders import rejections
from hsictest import (
    InexactLevelWarning,
    SerialDependenceWarning,
    hsic_conditional_test,
    hsic_screen,
)
from hsictest._data.columns import Column
from hsictest._regression.candidates import CandidateRegressors
from hsictest._regression.contrasts import Contrasts
from hsictest._regression.local import wider_groups
from hsictest._regression.moran import link_between_neighbours, shared_misfits
from hsictest._regression.neighbours import find_neighbourhoods
from hsictest._regression.span import Groups

SAMPLES = 12
ROUGH = {
    "patches": (confounding.patches, 1000, 2),
    "slopes": (*confounding.LOCAL_CONFOUNDINGS["a slope for each of 20 groups"], 2),
    "curves": (confounding.curves, 900, 2),
    **{name: (case, 300, 5) for name, case in confounding.HARD_CONFOUNDINGS.items()},
}


def run(x, y, given, **options):
    return hsic_conditional_test(x, y, given=given, n_resamples=199, rng=0, **options)


@pytest.mark.slow
@pytest.mark.parametrize("name", ROUGH)
def test_rough_effects_are_seldom_taken_for_a_link(name):
    found = rejections("hsictest", name, *ROUGH[name], SAMPLES)
    assert found["rejections"] <= stats.binom.ppf(1 - 1e-4, SAMPLES, 0.07)


@pytest.mark.parametrize(
    ("name", "repair"),
    [("patches", "comparing neighbours in (z"), ("slopes", "with local fits in (z, group)")],
)
def test_a_link_survives_the_repair_which_the_result_names(rng, name, repair):
    case, nobs, count = ROUGH[name]
    x, y, given = case(nobs, count, rng)
    shared = 0.7 * rng.normal(size=nobs)
    result = run(x + shared, y + shared, given)
    assert repair in result.method
    assert (result.reject, result.cautions) == (True, ())
    assert "y rises with x" in result.report()


@pytest.mark.filterwarnings("ignore::hsictest.SerialDependenceWarning")
@pytest.mark.parametrize("name", ["patches", "curves"])
def test_units_and_origins_leave_a_repaired_fit_alone(rng, name):
    case, nobs, count = ROUGH[name]
    x, y, given = case(nobs, count, rng)
    given = pd.DataFrame(given)
    converted = given.apply(lambda column: 0.3048 * column + 7 if column.dtype.kind in "if" else column)
    assert run(1.8 * x + 32, 2.54 * y, converted).pvalue == pytest.approx(run(x, y, given).pvalue, abs=0.0051)


def test_curves_within_groups_are_those_of_least_squares(rng):
    table = pd.DataFrame(
        {"g": rng.integers(6, size=200), "z": rng.normal(size=200), "y": rng.normal(size=200)}
    )
    _, groups, *_ = wider_groups(
        [Column("z", table["z"].to_numpy())], [Column("g", table["g"].to_numpy(), False)]
    )
    span = CandidateRegressors(groups).span([])
    fit = smf.ols("y ~ C(g) * (z + I(z**2))", table).fit()
    assert span.residuals(table["y"].to_numpy()) == pytest.approx(fit.resid.to_numpy())
    assert 1 - span.one_less_leverage == pytest.approx(fit.get_influence().hat_matrix_diag)
    assert span.rank == 18


def test_contrasts_estimate_the_intercept_of_the_cross_variogram(rng):
    east, north, x, y = rng.normal(size=(4, 8))
    contrasts = Contrasts([Column("east", east), Column("north", north)])
    first, second = np.triu_indices(8, 1)
    distances = np.hypot(
        (east[first] - east[second]) / east.std(), (north[first] - north[second]) / north.std()
    )

    def intercept(a, b):
        return np.polyfit(distances, (a[first] - a[second]) * (b[first] - b[second]), 2)[-1]

    def product(a, b):
        return (contrasts.of_x(a[None]) @ contrasts.of_y(b[None]).T).item()

    assert product(x, y) / product(x, x) == pytest.approx(intercept(x, y) / intercept(x, x), rel=1e-3)


def test_a_panel_in_any_order_gets_a_caution_whose_advice_works(rng):
    x, y, given = confounding.walks(1380, 2, rng)
    panel = given.assign(x=x, y=y).sample(frac=1, random_state=0, ignore_index=True)
    advice = "follow each 'unit' through 'time', pass 'unit' as clusters too"
    with pytest.warns(InexactLevelWarning, match=advice):
        assert hsic_conditional_test(panel, "x", "y", given="time", strata="unit", rng=0).cautions
    with pytest.warns(InexactLevelWarning):
        assert advice in hsic_screen(panel, "y", given=["time", "unit"], n_resamples=99, rng=0)["note"][0]
    result = hsic_conditional_test(panel, "x", "y", given="time", strata="unit", clusters="unit", rng=0)
    assert (result.pvalue > 0.01, result.nobs_fixed, result.cautions) == (True, 0, ())


def test_a_short_panel_gets_a_caution_though_curves_fit_its_memory(rng):
    time, unit = np.divmod(np.arange(240), 20)
    x, y = rng.normal(size=(2, 12, 20)).cumsum(axis=1).reshape(2, -1)
    with pytest.warns(SerialDependenceWarning, match="as in a panel.*as clusters"):
        assert "local fits" in run(x, y, time, strata=unit).method


def test_an_effect_beyond_repair_gets_a_caution_whose_advice_works(rng):
    z = rng.random((2000, 4))
    district = ((z[:, None] - rng.random((25, 4))) ** 2).sum(axis=2).argmin(axis=1)
    x, y = rng.normal(size=25)[district] + 0.5 * rng.normal(size=(2, 2000))
    with pytest.warns(
        InexactLevelWarning, match="Add to given a column that captures it, such as a district"
    ):
        assert run(x, y, z).reject
    result = run(x, y, z, strata=district)
    assert (result.pvalue > 0.01, result.cautions) == (True, ())


def test_evidence_that_lies_where_the_fit_is_worst_gets_a_caution_whose_advice_works(rng):
    z = rng.normal(size=2000)
    # Past 1, the effect is far finer than the spacing of the rows.
    x, y = (z > 1) * np.sin(1e5 * z**2) + 0.3 * rng.normal(size=(2, 2000))
    with pytest.warns(InexactLevelWarning, match="only in the rows where the fit leaves the most"):
        assert run(x, y, z).reject
    result = run(x[z < 1], y[z < 1], z[z < 1])
    assert (result.pvalue > 0.01, result.cautions) == (True, ())
    shared = 0.3 * rng.normal(size=2000)
    assert run(x + shared, y + shared, z).cautions == ()


def test_a_map_whose_districts_are_small_is_never_left_to_local_curves(rng):
    """Curves in cells passed the check there, and then rejected most true nulls."""
    methods = [run(*confounding.patches(1000, 2, rng)).method for _ in range(SAMPLES)]
    assert all("comparing neighbours" in method for method in methods)


def test_a_rough_map_with_few_rows_gets_a_caution(rng):
    with pytest.warns(InexactLevelWarning, match="400 rows lie too far apart"):
        run(*confounding.patches(400, 2, rng))


def test_neighbours_that_share_the_link_are_noticed_and_a_link_within_rows_is_not(rng):
    z = Column("z", rng.random(1000))
    span = CandidateRegressors(Groups(np.zeros(1000, dtype=int))).span([])
    neighbourhoods = find_neighbourhoods([z])

    def found(shared):
        x, y = stats.zscore(0.5 * shared + rng.normal(size=(2, 1000)), axis=1)
        judged = shared_misfits(neighbourhoods, x[None], y[None], span)
        return link_between_neighbours(judged, x, y) is not None

    assert all(found(rng.normal(size=100)[(100 * z.values).astype(int)]) for _ in range(20))
    assert sum(found(rng.normal(size=1000)) for _ in range(200)) <= stats.binom.ppf(1 - 1e-4, 200, 0.025)
