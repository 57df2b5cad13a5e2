import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter

import hsictest
from hsictest import SerialDependenceWarning, hsic_indep_test
from hsictest._designs.reading import read_dataset
from tests import oracle

TRIALS = 300
NOBS = 200


def series(rng, memory, nobs=NOBS):
    return lfilter([1], [1, -memory], rng.normal(size=nobs + 100))[100:]


def dated(values):
    return pd.Series(values, pd.date_range("2000-01-01", periods=len(values)))


def sorted_by(key, correlation=0.7, columns=1):
    def make(rng):
        x, noise = rng.normal(size=(2, NOBS, columns))
        y = correlation * x + np.sqrt(1 - correlation**2) * noise
        order = np.argsort(key(x[:, 0], y[:, 0], rng), kind="stable")
        return x[order], y[order], {}

    return make


def by_group(rng):
    group = np.sort(rng.integers(5, size=NOBS))
    x, y = 2 * rng.normal(size=5)[group] + rng.normal(size=(2, NOBS))
    return x, y, {}


def subjects(rng, role, memory):
    def side():
        return np.concatenate([series(rng, memory, 25) + 2 * rng.normal() for _ in range(8)])

    return side(), side(), {role: np.arange(NOBS) // 25}


SERIAL = {
    "AR(0.9)": lambda rng: (series(rng, 0.9), series(rng, 0.9), {}),
    "random walks": lambda rng: (series(rng, 1), series(rng, 1), {}),
    "within strata": lambda rng: subjects(rng, "strata", 0.9),
    "one column of several": lambda rng: (
        np.c_[rng.normal(size=NOBS), series(rng, 0.9)],
        series(rng, 0.9),
        {},
    ),
    "short memory, dated": lambda rng: (dated(series(rng, 0.5)), series(rng, 0.5), {}),
    "a weekly pattern, dated": lambda rng: (
        dated(2.0 * np.isin(np.arange(NOBS) % 7, [0, 2, 4]) + series(rng, 0)),
        2.0 * np.isin(np.arange(NOBS) % 7, [0, 2, 4]) + series(rng, 0),
        {},
    ),
    "swinging, dated": lambda rng: (dated(series(rng, -0.9)), series(rng, -0.9), {}),
}
HARMLESS = {
    "independent": sorted_by(lambda x, y, rng: rng.random(NOBS), 0),
    "dependent": sorted_by(lambda x, y, rng: rng.random(NOBS), 0.99),
    "twenty columns a side": sorted_by(lambda x, y, rng: rng.random(NOBS), 0.9, 20),
    "sorted by x": sorted_by(lambda x, y, rng: x, 0.99),
    "sorted by x + y": sorted_by(lambda x, y, rng: x + y),
    "sorted by x + y, independent": sorted_by(lambda x, y, rng: x + y, 0),
    "sorted by a group": by_group,
    "sorted by a group, then x": sorted_by(lambda x, y, rng: 100 * rng.integers(3, size=NOBS) + x, 0.99),
    "one series only": lambda rng: (series(rng, 0.9), series(rng, 0), {}),
    "dated, with no memory": lambda rng: (dated(series(rng, 0)), series(rng, 0), {}),
    "memory that clusters keep whole": lambda rng: subjects(rng, "clusters", 0.9),
    "levels that strata keep apart": lambda rng: subjects(rng, "strata", 0),
}


def warned(make, rng):
    samples = (make(rng) for _ in range(TRIALS))
    datasets = (read_dataset(None, x, y, **groups) for x, y, groups in samples)
    return sum(bool(dataset.design.cautions(dataset.sides)) for dataset in datasets)


@pytest.mark.parametrize("name", SERIAL)
def test_series_are_noticed(name, rng):
    assert warned(SERIAL[name], rng) >= 0.9 * TRIALS


@pytest.mark.parametrize("name", HARMLESS)
@pytest.mark.slow
def test_exchangeable_or_merely_sorted_rows_are_not(name, rng):
    assert warned(HARMLESS[name], rng) <= oracle.most_rejections(TRIALS, 0.002) < 0.02 * TRIALS


@pytest.mark.parametrize(
    "call",
    [
        hsic_indep_test,
        hsictest.hsic_single_test,
        hsictest.hsic_aggregated_test,
        lambda x, y: hsictest.hsic_single_test(x, y, null="gamma"),
        lambda x, y: hsictest.hsic_theoretical_test(x, y, n_resamples=199, n_correction=199, rng=0),
        lambda x, y: hsictest.hsic_residual_test(sm.OLS(y, sm.add_constant(x)).fit()),
        lambda x, y: hsictest.hsic_screen({"x": x, "y": y}, "y"),
        lambda x, y: hsictest.hsic_pairwise({"x": x, "y": y}),
        lambda x, y: hsictest.hsic_power(lambda nobs, rng: (x, y), NOBS, n_simulations=2),
        lambda x, y: hsic_indep_test(x, y, clusters=np.arange(len(x)) // 2),
    ],
)
def test_every_test_warns_once_at_the_users_line(call, rng):
    with pytest.warns(SerialDependenceWarning, match="carry over from one|serially dependent") as caught:
        call(series(rng, 1), series(rng, 1))
    assert [warning.filename for warning in caught] == [__file__]


def test_the_reports_carry_the_doubt_and_a_screen_names_the_right_columns(rng):
    walk = series(rng, 1)
    table = {"noise": rng.normal(size=NOBS), "echo": walk + series(rng, 0.9), "walk": walk}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SerialDependenceWarning)
        result = hsic_indep_test(table, "echo", "walk", rng=0)
        found = hsictest.hsic_screen(table, "walk", rng=0)
    for text in (repr(result), result.report(), str(result.summary())):
        assert "the p-value may be far too small" in " ".join(text.split())
    notes = found.set_index("x")["note"]
    assert notes["echo"].startswith("'echo' and 'walk' each carry over")
    assert notes["noise"] == ""


def test_a_date_index_settles_a_trend_with_little_memory_in_any_row_order():
    nile = sm.datasets.nile.load_pandas().data["volume"].to_numpy()
    gdp = sm.datasets.macrodata.load_pandas().data["realgdp"].to_numpy()[:100]
    table = pd.DataFrame({"nile": nile, "gdp": gdp}, pd.period_range("1871", periods=100, freq="Y"))
    for rows in (table, table.sort_values("nile")):
        with pytest.warns(SerialDependenceWarning):
            hsic_indep_test(rows, "nile", "gdp")


def test_a_faint_week_that_dated_sides_share_is_noticed(rng):
    days = pd.date_range("2020-01-01", periods=2000)
    x, y = rng.normal(size=(2, 2000)) - 1.0 * (days.day_of_week > 4)
    with pytest.warns(SerialDependenceWarning, match="hsic_series_test"):
        assert hsic_indep_test(pd.Series(x, days), pd.Series(y, days), n_resamples=99, rng=0).reject
