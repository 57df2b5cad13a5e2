import threading

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hsictest import bandwidths, calibrate_null, hsic, hsic_theoretical_test, simulate
from hsictest._nulls.simulated import sources
from tests import oracle

MAX_KEPT_ROWS = {"n_resamples": 600, "n_correction": 300, "rng": 0}
PLANE = stats.multivariate_normal([0, 0], [[1, 0.9], [0.9, 1]])


def labelled(nobs, rng):
    return rng.choice(list("abc"), nobs, p=[0.5, 0.3, 0.2]), rng.normal(size=nobs)


def apart(simulator):
    return lambda nobs, rng: (simulator(nobs, rng)[0], simulator(nobs, rng)[1])


def margins(x, y):
    return lambda nobs, rng: (x.rvs(nobs, random_state=rng), y.rvs(nobs, random_state=rng))


NULLS = {
    "dependent simulator": (simulate.circles(1), apart(simulate.circles(1))),
    "simulator of labels": (labelled, labelled),
    "distributions": ((PLANE, stats.expon()), margins(PLANE, stats.expon())),
    "discrete distributions": (
        (stats.poisson(1), stats.binom(2, 0.5)),
        margins(stats.poisson(1), stats.binom(2, 0.5)),
    ),
    "ranks": (None, margins(stats.cauchy(), stats.lognorm(2))),
}


@pytest.mark.parametrize(
    "options", [{}, {"correction": "pooled", "bandwidths": "star"}, {"bandwidths": bandwidths.diagonal(1)}]
)
@pytest.mark.parametrize("name", NULLS)
@pytest.mark.slow
def test_level(name, options, rng):
    null, independent = NULLS[name]
    trials = 300
    draws = 999
    calibration = calibrate_null(null, 25, **options, n_resamples=draws, n_correction=draws, rng=0)
    rejections = sum(
        hsic_theoretical_test(*independent(25, rng), null=calibration, alpha=0.1).reject
        for _ in range(trials)
    )
    # One calibration serves every trial, so its own error makes the count beta-binomial.
    low, high = stats.betabinom.ppf([1e-4, 1 - 1e-4], trials, 100, 900)
    assert (0 if "discrete" in name else low) <= rejections <= high


@pytest.mark.parametrize("name", ["dependent simulator", "distributions", "ranks"])
def test_calibrating_first_gives_the_same_result_for_any_threads(name, rng):
    null, independent = NULLS[name]
    x, y = independent(30, rng)
    calibration = calibrate_null(null, 30, **MAX_KEPT_ROWS, n_jobs=1)
    direct = hsic_theoretical_test(x, y, null=null, **MAX_KEPT_ROWS, n_jobs=3)
    assert hsic_theoretical_test(x, y, null=calibration).to_dict() == direct.to_dict()


@pytest.mark.slow
def test_decides_as_algorithm_1():
    calibration = calibrate_null(
        simulate.circles(1),
        30,
        bandwidths=bandwidths.diagonal(4),
        n_resamples=20_000,
        n_correction=1000,
        rng=0,
    )
    weights = bandwidths.diagonal(4).weights(30)
    decisions = []
    for seed in range(40):
        result = hsic_theoretical_test(*simulate.circles(1)(30, seed), null=calibration, alpha=0.0505)
        observed = result.summary_frame()["statistic"].to_numpy()
        decisions.append(
            oracle.algorithm_2(
                observed, calibration.null_distribution, calibration._second_batch, weights, 0.0505
            )
        )
        assert result.reject == decisions[-1]
    assert 0.2 < np.mean(decisions) < 0.8


def test_one_pair_is_the_single_theoretical_test_with_bandwidths_from_each_sample():
    drawn = []

    def recording(nobs, rng):
        drawn.append(simulate.ishigami()(nobs, rng))
        return drawn[-1]

    calibration = calibrate_null(recording, 20, bandwidths=bandwidths.diagonal(1), n_resamples=99, rng=0)
    null = np.array(
        [hsic(first[0], second[1]) for first, second in zip(drawn[-198::2], drawn[-197::2], strict=True)]
    )
    np.testing.assert_allclose(calibration.null_distribution[:, 0], null, atol=1e-14)
    x, y = simulate.ishigami()(20, 1)
    assert hsic_theoretical_test(x, y, null=calibration).pvalue == (1 + (null >= hsic(x, y)).sum()) / 100


@pytest.mark.parametrize(
    "collection", ["star", "nikolskii", bandwidths.grid(2, relative=False), [([1.0, 3.0], 0.5)]]
)
def test_the_stacked_shortcut_equals_the_general_route(collection, monkeypatch):
    def run():
        return calibrate_null(
            (PLANE, stats.poisson(0.2)), 14, bandwidths=collection, n_resamples=60, n_correction=5, rng=0
        )

    stacked = run().null_distribution
    monkeypatch.setattr(sources, "_MOST_STACKED_ROWS", 0)
    np.testing.assert_allclose(stacked, run().null_distribution, atol=1e-12)


def test_the_simulator_runs_on_the_calling_thread_only():
    threads = set()

    def simulator(nobs, rng):
        threads.add(threading.get_ident())
        return rng.normal(size=(2, nobs)).tolist()

    calibrate_null(simulator, 400, n_resamples=100, n_correction=20, n_jobs=4)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize(
    ("null", "error", "message"),
    [
        (lambda n, rng: rng.normal(size=n), TypeError, r"must return a pair \(x, y\)"),
        (lambda n, rng: (np.ones(n), np.ones(n + 1)), ValueError, r"y of shape \(21,\) for nobs=20"),
        (lambda n, rng: (np.ones((2, n)), np.ones(n)), ValueError, r"x of shape \(2, 20\)"),
        (lambda n, rng: (np.full(n, np.nan), np.ones(n)), ValueError, "NaN.* in x"),
        (lambda n, rng: (np.ones(n), pd.Series([None, *"ab" * 9, "a"])), ValueError, "NaN.* in y"),
        (lambda n, rng: (np.ones((n, rng.integers(1, 3))), np.ones(n)), ValueError, "columns changed"),
        (stats.norm(), TypeError, "a pair of SciPy distributions"),
    ],
)
def test_a_bad_null_is_named(null, error, message):
    with pytest.raises(error, match=message):
        calibrate_null(null, 20, **MAX_KEPT_ROWS)


def test_ranks_refuse_ties_and_several_columns(rng):
    with pytest.raises(ValueError, match=r"'x' has ties.*hsic_indep_test.*simulator"):
        hsic_theoretical_test([1, 1, 2, 3, 4], range(5))
    with pytest.raises(ValueError, match="several columns"):
        hsic_theoretical_test(rng.normal(size=(9, 2)), range(9))


def test_data_that_does_not_match_the_calibration(rng):
    calibration = calibrate_null((stats.norm(), stats.norm()), 60, **MAX_KEPT_ROWS)
    x, y = rng.normal(size=(2, 60))
    for sides, options, message in [
        ((np.append(x[1:], np.nan), y), {}, "for 60 rows, but the data has 59 once 1 incomplete"),
        ((np.column_stack([x, x]), y), {}, r"1 column\(s\) in x, but the data has 2"),
        ((x > 0, y), {}, "holds labels, but the null has numbers"),
        ((x, y), {"bandwidths": "star"}, "bandwidths differs"),
        ((x, y), {"correction": "pooled"}, "correction differs"),
    ]:
        with pytest.raises(ValueError, match=message):
            hsic_theoretical_test(*sides, null=calibration, **options)
    with pytest.warns(UserWarning, match="'y' does not follow the margin.*not valid"):
        hsic_theoretical_test(
            x, np.exp(y), null=calibration, bandwidths=bandwidths.diagonal(), n_resamples=600
        )
    with pytest.warns(UserWarning, match="'x' does not follow the margin"):
        hsic_theoretical_test(
            np.where(x > 1, "a", "c"), y, null=labelled, n_resamples=199, n_correction=99, rng=0
        )


@pytest.mark.parametrize(
    "default",
    [
        {"correction": "two-stage"},
        {"bandwidths": "diagonal"},
        {"n_resamples": 20_000},
        {"n_correction": 5_000},
    ],
)
def test_a_default_that_is_passed_on_purpose_must_agree_with_the_calibration(default, rng):
    own = {"correction": "pooled", "bandwidths": "star", "n_resamples": 99, "n_correction": 50}
    calibration = calibrate_null(None, 20, **own, rng=0)
    x, y = rng.normal(size=(2, 20))
    with pytest.raises(ValueError, match=f"{next(iter(default))} differs from the calibration's own"):
        hsic_theoretical_test(x, y, null=calibration, **default)
    left_out = hsic_theoretical_test(x, y, null=calibration)
    agreeing = hsic_theoretical_test(x, y, null=calibration, **own)
    assert left_out.pvalue == agreeing.pvalue
