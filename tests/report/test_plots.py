import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from scipy import stats

import hsictest
from hsictest import hsic_indep_test, hsic_single_test, simulate
from hsictest._report.plots import pictures
from hsictest._report.plots.dependence_map import dependence_map
from hsictest._report.result import finding_of

#: Mathtext cannot parse this, so drawing it as anything but text raises.
NAME = r"$\nosuch{x$ <b> größe"


@pytest.fixture(autouse=True)
def never_shown(monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: pytest.fail("show() was called"))
    yield
    plt.close("all")


def map_of(result):
    return dependence_map(finding_of(result))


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
        (np.arange(40.0), lambda data, x, y: hsic_indep_test(data | {"z": data[y]}, [x, "z"], y), 3),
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
    where = map_of(result)
    middles = np.sin(2 * np.pi * ((np.arange(48) + 0.5) / 48 - 0.5))
    assert np.abs(2**where.log_ratio - (1 + np.outer(middles, middles))).mean() < 0.1
    assert len(where.points) == 1000


def test_evidence_passes_one_exactly_when_the_test_rejects():
    results = [hsic_indep_test(*simulate.gaussian(0.35)(40, seed), rng=0) for seed in range(12)]
    for result in results:
        assert (pictures.evidence(finding_of(result)).max() > 1) == result.reject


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


def panel(figure, title):
    return next(ax for ax in figure.axes if ax.get_title().startswith(title))


@pytest.mark.parametrize(
    ("kind", "sides"),
    [
        ("trend", lambda x, noise: (x, x + noise)),
        ("curve", lambda x, noise: (x, x**2 + noise)),
        ("fine pattern", lambda x, noise: simulate.sinusoid(4)(2_000, 0)),
        ("extremes", lambda x, noise: (x, np.abs(x) * noise)),
    ],
)
def test_the_bars_are_four_kinds_and_the_right_one_stands_out(kind, sides, rng):
    ax = panel(hsic_indep_test(*sides(*rng.normal(size=(2, 400))), rng=0).plot(), "Of what kind?")
    labels = [label.get_text() for label in ax.get_yticklabels()]
    assert labels == ["trend", "curve", "fine pattern", "extremes"]
    [reported] = next(bars for bars in ax.containers if bars.get_label() == "reported")
    assert labels[round(reported.get_center()[1])] == kind
    assert reported.get_width() == max(bar.get_width() for bar in ax.patches) > 1


def test_labels_get_a_mosaic_of_their_own_counts_whatever_their_alphabetical_order(rng):
    x = rng.choice(list("abcde"), 600)
    y = np.where(rng.random(600) < 0.2 + 0.6 * (x == "c"), "yes", "no")
    where = map_of(hsic_indep_test(x, y, rng=0))
    counts = pd.crosstab(x, y)
    counts = counts.loc[where.x.tick_labels, where.y.tick_labels].to_numpy()
    np.testing.assert_allclose(
        2**where.log_ratio, (counts + 1) / (stats.contingency.expected_freq(counts) + 1)
    )
    np.testing.assert_allclose(np.diff(where.x.edges), counts.sum(axis=1) / 600)


def test_rare_labels_are_wide_enough_to_see_and_many_are_gathered():
    x = np.repeat([f"level {k:02}" for k in range(20)], [400, *range(22, 3, -1)])
    where = map_of(hsic_indep_test(x, range(len(x)), n_resamples=99))
    assert where.x.tick_labels == [*(f"level {k:02}" for k in range(11)), "(9 others)"]
    assert np.diff(where.x.edges).min() > 0.04


@pytest.mark.parametrize("test", [hsic_indep_test, hsic_single_test])
def test_with_several_columns_the_map_is_of_the_strongest_pair(test, rng):
    df = pd.DataFrame(rng.normal(size=(200, 5)), columns=list("abcde")).assign(f=lambda d: d["b"] ** 2)
    ax = panel(test(df, list("abc"), list("def"), rng=0).plot(), "Where? (strongest pair)")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("b (by rank)", "f (by rank)")


def coloured_share(x, y, **options):
    return (map_of(hsic_single_test(x, y, n_resamples=99, rng=0, **options)).opacity > 0.5).mean()


def test_what_chance_would_give_is_faded(rng):
    x, noise = rng.normal(size=(2, 400))
    site = np.arange(400) % 4
    assert coloured_share(x, x + noise) > 0.2
    assert np.mean([coloured_share(x, rng.permutation(noise)) for _ in range(10)]) < 0.01
    assert coloured_share(x + 3 * site, noise + 3 * site) > 0.2
    assert coloured_share(x + 3 * site, noise + 3 * site, strata=site) < 0.02


def test_no_pattern_is_drawn_among_tied_rows(rng):
    x = rng.normal(size=3_000)
    where = map_of(hsic_single_test(x, (x + rng.normal(size=3_000) - 1).clip(0), n_resamples=19))
    assert np.ptp(where.log_ratio[:, 8:24], axis=1).max() < 0.01


def test_no_legend_covers_an_axes_or_its_label_and_nothing_is_clipped(rng):
    df = pd.DataFrame(rng.normal(size=(80, 3)), columns=["a long name for a column " * 3, "b", "c"])
    df = df.assign(y=df["b"] ** 2, label=[f"a label that goes on and on, {k % 7}" for k in range(80)])
    for figure in (
        hsic_indep_test(df, df.columns[0], "y", rng=0).plot(),
        hsic_indep_test(df, "label", ["b", "y"], rng=0).plot(),
        hsictest.plot_screen(hsictest.hsic_screen(df[["b", "c", "y"]], "y", rng=0)),
    ):
        figure.draw_without_rendering()
        assert all(figure.bbox_inches.padded(0.01).contains(*at) for at in figure.get_tightbbox().corners())
        for legend in filter(None, (ax.get_legend() for ax in figure.axes)):
            others = [part for ax in figure.axes for part in (ax, ax.xaxis.label)]
            assert not any(legend.get_window_extent().overlaps(part.get_window_extent()) for part in others)
