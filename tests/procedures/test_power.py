import threading
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from hsictest import hsic_power, hsic_single_test, simulate


def z_test(x, y):
    return stats.norm.sf(x.mean() * np.sqrt(len(x)))


def test_matches_a_known_power_with_the_clopper_pearson_interval():
    found = hsic_power(
        lambda n, rng: (rng.normal(0.3, 1, n), np.zeros(n)),
        [10, 50, 900],
        test=z_test,
        confidence=0.9999,
        rng=0,
    )
    for row in found.itertuples():
        assert row.ci_low <= stats.norm.sf(stats.norm.isf(0.05) - 0.3 * np.sqrt(row.nobs)) <= row.ci_high
        interval = stats.binomtest(round(row.power * 1000), 1000).proportion_ci(0.9999)
        assert (row.ci_low, row.ci_high) == pytest.approx(interval)


def test_the_seed_repeats_it_for_any_threads_and_simulators_stay_on_the_calling_thread():
    threads = set()

    def simulator(nobs, rng):
        threads.add(threading.get_ident())
        return simulate.gaussian(0.5)(nobs, rng)

    options = {"test": partial(hsic_single_test, n_resamples=99), "n_simulations": 30}
    found = hsic_power(simulator, [10, 30], **options, n_jobs=3)
    pd.testing.assert_frame_equal(
        hsic_power(simulator, [10, 30], **options, rng=found.attrs["seed"], n_jobs=1), found
    )
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize(
    "test", [stats.pearsonr, lambda x, y: tuple(stats.pearsonr(x, y)), lambda x, y: stats.pearsonr(x, y)[1]]
)
def test_any_form_of_result(test):
    assert hsic_power(simulate.gaussian(0.99), 30, test=test, n_simulations=5, rng=0)["power"].tolist() == [1]


def test_warnings_come_once_and_bad_results_are_named():
    with pytest.warns(UserWarning, match="5 of 5 tests gave a warning") as caught:
        hsic_power(lambda n, rng: (np.ones(n), rng.random(n)), 10, n_simulations=5)
    assert len(caught) == 1
    with pytest.raises(TypeError, match="must return a p-value"):
        hsic_power(simulate.gaussian(), 10, test=lambda x, y: True, n_simulations=2)
