"""One far-off value that sets a bandwidth, and runs of a model that failed."""

import numpy as np
import pandas as pd
import pytest

import hsictest as h

FEW = {"n_resamples": 499, "rng": 0}
generator = np.random.default_rng(0)
RUNS = pd.DataFrame(generator.uniform(-np.pi, np.pi, (300, 3)), columns=["a", "b", "c"])
RUNS["inert"] = generator.uniform(-np.pi, np.pi, 300)
# Ishigami's function, and an output that bends with c so plainly that any usable bandwidth sees it.
RUNS["y"] = np.sin(RUNS["a"]) + 7 * np.sin(RUNS["b"]) ** 2 + 0.1 * RUNS["c"] ** 4 * np.sin(RUNS["a"])
CODED = RUNS.assign(y=RUNS["y"].mask(RUNS.index == 5, -9999))
BENT = RUNS.assign(y=(RUNS["c"] ** 2 + RUNS["a"]).mask(RUNS.index == 5, -9999))
FAILS = RUNS["a"] + RUNS["inert"] > 1.5


def test_a_failed_run_that_is_coded_as_a_number_gets_a_warning():
    with pytest.warns(h.SuspectInputWarning, match="One row sets the bandwidth of 'y': beside -9999"):
        assert h.hsic_sensitivity(CODED, "y", **FEW)["note"].str.contains("-9999").all()
    with pytest.warns(h.SuspectInputWarning, match="1 of the 300 runs lack their output"):
        assert h.hsic_sensitivity(CODED.replace(-9999, np.nan), "y", **FEW)["reject"][2]
    assert h.hsic_sensitivity(BENT.assign(y=BENT["y"].rank()), "y", **FEW)["reject"][2]
    # A threshold takes no notice of how far off a value is.
    h.hsic_sensitivity(CODED, "y", target=5, **FEW)


def test_so_does_a_code_in_several_rows_of_an_input():
    with pytest.warns(h.SuspectInputWarning, match="3 rows with one value set the bandwidth of 'c'"):
        found = h.hsic_sensitivity(RUNS.assign(c=RUNS["c"].mask(RUNS.index < 3, 999)), "y", **FEW)
    assert (found["note"] != "").tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (h.hsic_single_test, {}),
        (h.hsic_single_test, {"bandwidth": "mean"}),
        (h.hsic_aggregated_test, {"bandwidths": h.bandwidths.diagonal(3), "correction": "pooled"}),
    ],
)
def test_a_test_that_it_keeps_from_rejecting_says_so(test, options):
    with pytest.warns(h.SuspectInputWarning, match='One row sets the bandwidth.*use transform="rank"'):
        result = test(CODED, "c", "y", **options, **FEW)
    assert not result.reject
    assert "one row sets the bandwidth" in result.report()
    assert test(CODED, "c", "y", transform="rank", **options, **FEW).cautions == ()
    assert test(CODED.replace(-9999, np.nan), "c", "y", **options, **FEW).reject


def test_the_statistic_warns_unless_its_bandwidth_is_safe_from_the_value():
    with pytest.warns(h.SuspectInputWarning, match="One row sets the bandwidth of 'y'"):
        h.hsic(CODED, "c", ["a", "y"])
    for options in ({"bandwidth": "median"}, {"bandwidth": 500}, {"transform": "rank"}):
        h.hsic(CODED, "c", "y", **options)
    h.hsic(RUNS["a"], (RUNS.index == 5).astype(int))


@pytest.mark.parametrize(
    ("y", "advice"),
    [(RUNS["y"], "np.isnan"), (RUNS[["y", "c"]], "np.isnan"), ((RUNS["y"] > 3).map(str), "pd.isna")],
)
def test_dropped_runs_are_counted_and_their_cause_can_be_asked_for(y, advice):
    inputs = RUNS[["a", "b", "inert"]]
    y = y.mask(FAILS)
    with pytest.warns(h.SuspectInputWarning, match=f"{FAILS.sum()} of the 300 runs .* target={advice}"):
        h.hsic_sensitivity(inputs, y, **FEW)
    found = h.hsic_sensitivity(inputs, y, target=eval(advice), **FEW)
    assert found["reject"].tolist() == [True, False, True]
    assert (found.attrs["nobs"], found.attrs["nobs_dropped"]) == (300, 0)
    pd.testing.assert_frame_equal(found, h.hsic_sensitivity(inputs, y, target=FAILS, **FEW))


def test_a_target_that_is_about_values_still_leaves_failed_runs_out():
    runs = RUNS.assign(y=RUNS["y"].mask(FAILS))
    with pytest.warns(h.SuspectInputWarning, match="were left out"):
        found = h.hsic_sensitivity(runs, "y", target=lambda y: ~(y < 5), **FEW)
    assert found.attrs["nobs_dropped"] == FAILS.sum()
