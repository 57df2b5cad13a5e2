"""Sensitivity indices, against OpenTURNS and plain formulas."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import hsictest
from hsictest import hsic_sensitivity, plot_sensitivity

INPUTS = ["a", "b", "c", "inert"]


@pytest.fixture
def runs(rng):
    table = pd.DataFrame(rng.uniform(-np.pi, np.pi, (300, 4)), columns=INPUTS)
    return table.assign(y=np.sin(table.a) * (1 + 0.1 * table.c**4) + 5 * np.sin(table.b) ** 2)


def smooth(y):
    return np.exp(-np.maximum(4 - y, 0))


def openturns(runs, kind, weight=None, estimator=None):
    import openturns as ot

    output = weight(runs["y"]) if kind == "Target" else runs["y"]
    kernels = [
        ot.SquaredExponential([np.std(1.0 * each, ddof=1)]) for each in (*runs[INPUTS].T.values, output)
    ]
    further = []
    if estimator is not None:
        further.append(ot.HSICUStat() if estimator == "unbiased" else ot.HSICVStat())
    if weight is not None:
        further.append(ot.PythonFunction(1, 1, lambda y: [float(weight(y[0]))]))
    samples = ot.Sample(runs[INPUTS].to_numpy()), ot.Sample(runs[["y"]].to_numpy())
    peer = getattr(ot, f"HSICEstimator{kind}Sensitivity")(kernels, *samples, *further)
    return np.array([peer.getHSICIndices(), peer.getR2HSICIndices()]).T


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "kind", "weight", "estimator"),
    [
        ({}, "Global", None, "unbiased"),
        ({"estimator": "biased"}, "Global", None, "biased"),
        ({"target": 4}, "Target", lambda y: y > 4, "unbiased"),
        ({"target": smooth, "estimator": "biased"}, "Target", smooth, "biased"),
        ({"conditional": (1, np.inf)}, "Conditional", lambda y: y >= 1, None),
        ({"conditional": smooth}, "Conditional", smooth, None),
    ],
)
def test_the_indices_are_those_of_openturns(runs, options, kind, weight, estimator):
    found = hsic_sensitivity(runs, "y", **options, rng=0)
    assert found[["hsic", "r2_hsic"]].to_numpy() == pytest.approx(
        openturns(runs, kind, weight, estimator), rel=1e-5
    )
    assert found["pvalue"].min() == 0.001
    assert found["pvalue_adjusted"].to_numpy() == pytest.approx(
        multipletests(found["pvalue"], method="holm")[1]
    )


@pytest.mark.parametrize("estimator", ["unbiased", "biased"])
def test_the_anova_indices_have_their_formula(runs, estimator):
    nobs = len(runs)
    y = runs["y"].to_numpy()
    of_y = np.exp(-0.5 * (np.subtract.outer(y, y) / y.std(ddof=1)) ** 2)

    def index(columns):
        places = [(stats.rankdata(runs[name]) - 0.5) / nobs for name in columns]
        gaps = [np.abs(np.subtract.outer(u, u)) for u in places]
        kernels = [
            1 + np.outer(u - 0.5, u - 0.5) + (t**2 - t + 1 / 6) / 2 for u, t in zip(places, gaps, strict=True)
        ]
        k = np.prod(kernels, axis=0)
        m = of_y.copy()
        if estimator == "biased":
            return np.sum(k * m) / nobs**2 + k.mean() * m.mean() - 2 * k.mean(axis=0) @ m.mean(axis=0) / nobs
        np.fill_diagonal(k, 0)
        np.fill_diagonal(m, 0)
        return np.sum(k * m) + k.sum() * m.sum() / ((nobs - 1) * (nobs - 2)) - 2 * np.sum(k @ m) / (nobs - 2)

    found = hsic_sensitivity(runs, "y", anova=True, estimator=estimator, rng=0)
    assert found["first_order"].tolist() == pytest.approx([index([name]) / index(INPUTS) for name in INPUTS])
    rest = [[other for other in INPUTS if other != name] for name in INPUTS]
    assert found["total"].tolist() == pytest.approx([1 - index(each) / index(INPUTS) for each in rest])


def test_an_input_that_acts_only_with_another_has_only_a_total_index(rng):
    table = pd.DataFrame({"sign": rng.choice(["up", "down"], 1500), "size": rng.integers(-3, 4, 1500)})
    table["inert"] = rng.integers(2, size=1500)
    table["y"] = np.where(table["sign"] == "up", 1, -1) * table["size"]
    found = hsic_sensitivity(table, "y", anova=True, n_resamples=99, rng=0).set_index("x")
    assert found["total"]["sign"] > 0.5
    assert np.abs([found["first_order"]["sign"], found["total"]["inert"]]).max() < 0.03


def test_anova_indices_with_nothing_to_split_say_so():
    grid = pd.MultiIndex.from_product([range(4)] * 3, names=["a", "b", "y"]).to_frame(index=False)
    with pytest.warns(hsictest.SuspectInputWarning, match="nothing to split"):
        found = hsic_sensitivity(grid.sample(frac=1, random_state=0), "y", anova=True, rng=0)
    assert found[["first_order", "total"]].isna().all(axis=None)


def test_each_analysis_states_and_tests_its_own_null_hypothesis(rng):
    """The gate decides whether y is positive, and the size how large it then is."""
    gate, size = rng.uniform(size=(2, 400))
    table = pd.DataFrame({"gate": gate, "size": size, "y": np.where(gate > 0.5, 1 + size, -1.0)})
    expected = {
        "target": ("the input is independent of the target weight of y", ["gate"]),
        "conditional": ("the input is independent of y within the region", ["size"]),
    }
    for name, (null, drivers) in expected.items():
        found = hsic_sensitivity(table, "y", **{name: 0}, rng=0)
        assert (found.attrs["null_hypothesis"], found.loc[found["reject"], "x"].tolist()) == (null, drivers)
        for same in ((0, None), lambda y: y > 0, table["y"] > 0):
            pd.testing.assert_frame_equal(hsic_sensitivity(table, "y", **{name: same}, rng=0), found)


def test_smooth_weights_are_part_of_the_null_hypothesis(rng):
    """Weights given for each row can follow an input although y does not."""
    table = pd.DataFrame(rng.normal(size=(100, 2)), columns=["x", "y"])
    found = hsic_sensitivity(table, "y", conditional=table["x"].abs(), n_resamples=99, rng=0)
    assert found.attrs["null_hypothesis"] == "the input is independent of y and the weights, over all rows"


@pytest.mark.parametrize("name", ["target", "conditional"])
def test_rounding_error_moves_no_row_across_a_regions_edge(rng, name):
    before = rng.normal(7, 3, 400).round(1)
    change = rng.integers(-2, 4, 400) / 10
    clean = pd.DataFrame({"before": before, "y": change})
    noisy = clean.assign(y=(before + change).round(1) - before)
    for region in (0.1, (-0.1, 0.1), stats.rankdata):
        found = hsic_sensitivity(noisy, "y", **{name: region}, rng=0)
        expected = hsic_sensitivity(clean, "y", **{name: region}, rng=0)
        pd.testing.assert_frame_equal(found, expected, rtol=1e-4)


def test_an_incomplete_row_is_dropped_for_every_input(runs):
    gaps = runs.assign(a=runs["a"].mask(runs.index < 3), y=runs["y"].mask(runs.index == 3))
    with pytest.warns(hsictest.SuspectInputWarning, match="4 of the 300 runs lack a value"):
        found = hsic_sensitivity(gaps, "y", target=smooth, rng=0)
    expected = hsic_sensitivity(runs[4:], "y", target=smooth, rng=0)
    pd.testing.assert_frame_equal(found.drop(columns="note"), expected.drop(columns="note"))
    assert (found.attrs["nobs"], found.attrs["nobs_dropped"]) == (296, 4)


def test_warnings(runs):
    with pytest.warns(hsictest.SuspectInputWarning, match="'a' and 'inert' are dependent"):
        hsic_sensitivity(runs.assign(inert=runs["a"] ** 2 + runs["inert"]), "y", anova=True, rng=0)
    with pytest.warns(hsictest.ConstantInputWarning, match="For 1 of 4 inputs: 'inert'"):
        found = hsic_sensitivity(runs.assign(inert=1), "y", anova=True, rng=0)
    assert found.iloc[-1][["hsic", "pvalue", "total"]].tolist() == pytest.approx([0, 1, 0], abs=1e-9)
    with pytest.warns(hsictest.UnreachableAlphaWarning, match="n_resamples=79"):
        hsic_sensitivity(runs, "y", n_resamples=39)


def test_the_plot_draws_each_index(runs):
    found = hsic_sensitivity(runs, "y", anova=True, rng=0)
    axes = plot_sensitivity(found).axes[0]
    ranked = found.sort_values("r2_hsic", ascending=False)
    assert [label.get_text() for label in axes.get_yticklabels()] == ranked["x"].tolist()
    assert sorted(bar.get_width() for bar in axes.patches) == pytest.approx(sorted(found["r2_hsic"]))
    marked = [line.get_xdata().tolist() for line in axes.lines]
    assert marked == [ranked["first_order"].tolist(), ranked["total"].tolist()]
    assert "Null: the input is independent of y" in axes.get_title()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"target": 50}, ValueError, "0 lie inside the target region"),
        ({"target": -50}, ValueError, "0 lie outside the target region"),
        ({"conditional": lambda y: np.exp(9 * y)}, ValueError, "in effect .* lie inside the conditional"),
        ({"target": (5, 1)}, ValueError, "the lower one first"),
        ({"target": "high"}, TypeError, "a threshold, an interval"),
        ({"target": lambda y: y}, ValueError, "not negative"),
        ({"target": lambda y: 1}, ValueError, "a number for each"),
        ({"target": 1, "y": ["y", "c"]}, TypeError, "one column of numbers"),
        ({"target": 1, "conditional": 1}, ValueError, "cannot be combined with target"),
        ({"conditional": 1, "anova": True}, ValueError, "cannot be combined with anova"),
        ({"x": []}, ValueError, "at least one input"),
        ({"data": {"x": range(5001), "y": range(5001)}, "anova": True}, ValueError, "limited to 5,000 rows"),
    ],
)
def test_wrong_calls_get_a_clear_error(runs, options, error, message):
    with pytest.raises(error, match=message):
        hsic_sensitivity(**{"data": runs, "y": "y"} | options)
