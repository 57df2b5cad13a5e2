import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import hsictest
from hsictest import hsic_indep_test, hsic_single_test, simulate
from hsictest._report import pictures

#: Mathtext cannot parse this, so drawing it as anything but text raises.
NAME = r"$\nosuch{x$ <b> größe"


@pytest.fixture(autouse=True)
def never_shown(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: pytest.fail("show() was called"))
    yield
    plt.close("all")


def texts(figure):
    figure.savefig(io.BytesIO(), format="png", dpi=40)
    return " ".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize(
    ("x", "test", "panels"),
    [
        (np.arange(40.0), hsic_indep_test, 3),
        ([NAME, "b"] * 20, hsic_indep_test, 3),
        (pd.date_range("2024-01-01", periods=40), hsic_single_test, 2),
        (np.arange(40.0), lambda *data: hsic_single_test(*data, null="gamma"), 2),
        (np.arange(40.0), lambda data, x, y: hsic_indep_test(data, [x, y], y), 2),
    ],
)
def test_a_result_has_its_panels_with_names_as_text(x, test, panels):
    figure = test({NAME: x, "y": np.arange(40) % 7}, NAME, "y").plot()
    assert NAME in texts(figure)
    assert sum(bool(ax.get_title()) for ax in figure.axes) == panels


def test_a_constant_side_can_be_drawn():
    with pytest.warns(hsictest.ConstantInputWarning):
        result = hsic_indep_test([1] * 9, range(9))
    assert "p = 1" in texts(result.plot())


def test_the_map_is_dense_where_the_density_is_and_draws_few_points():
    result = hsic_single_test(*simulate.sinusoid(1)(50_000, 0), n_resamples=19)
    where = pictures.dependence_map(result)
    middles = np.sin(2 * np.pi * ((np.arange(48) + 0.5) / 48 - 0.5))
    assert np.abs(2**where.log_ratio - (1 + np.outer(middles, middles))).mean() < 0.1
    assert len(where.x) == 1000


def test_evidence_passes_one_exactly_when_the_test_rejects():
    results = [hsic_indep_test(*simulate.gaussian(0.35)(40, seed), rng=0) for seed in range(12)]
    assert [pictures.evidence(result).max() > 1 for result in results] == [
        result.reject for result in results
    ]


def test_table_plots_draw_on_a_given_axes(rng):
    df = pd.DataFrame(rng.normal(size=(40, 2)), columns=[NAME, "b"]).assign(y=lambda d: d[NAME], empty=np.nan)
    power = hsictest.hsic_power(simulate.gaussian(), [10, 30], n_simulations=5, rng=0)
    for draw in (
        lambda ax: hsictest.plot_screen(hsictest.hsic_screen(df, "y", rng=0), ax=ax),
        lambda ax: hsictest.plot_pairwise(hsictest.hsic_pairwise(df, rng=0), ax=ax),
        lambda ax: hsictest.plot_power(power, label=NAME, ax=ax),
    ):
        figure, ax = plt.subplots()
        assert draw(ax) is figure
        assert NAME in texts(figure)
        assert NAME in texts(draw(None))
    with pytest.raises(TypeError, match="that hsic_screen returns"):
        hsictest.plot_screen(power)
