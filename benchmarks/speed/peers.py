"""The Python peers' single tests, and time against the number of rows."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import hsictest
from benchmarks.speed import measure
from benchmarks.speed.measure import RESAMPLES, data, fastest


def _dcor(x: np.ndarray, y: np.ndarray, resamples: int) -> Any:
    import dcor

    return dcor.independence.distance_covariance_test(x, y, num_resamples=resamples)


def _statsmodels(x: np.ndarray, y: np.ndarray, resamples: int) -> Any:
    from statsmodels.stats.dist_dependence_measures import distance_covariance_test

    return distance_covariance_test(x, y, B=resamples, method="emp")


def _hyppo(x: np.ndarray, y: np.ndarray, resamples: int) -> Any:
    from hyppo.independence import Hsic

    return Hsic().test(x, y, reps=resamples, auto=False)


def _openturns(x: np.ndarray, y: np.ndarray, resamples: int) -> Any:
    import openturns as ot

    kernels = [ot.SquaredExponential([side.std(ddof=1)]) for side in (x, y)]
    estimator = ot.HSICEstimatorGlobalSensitivity(kernels, ot.Sample(x), ot.Sample(y), ot.HSICUStat())
    estimator.setPermutationSize(resamples)
    return estimator.getPValuesPermutation()


PEERS: dict[str, Callable[..., Any]] = {
    "dcor": _dcor,
    "statsmodels": _statsmodels,
    "hyppo": _hyppo,
    "OpenTURNS": _openturns,
}


def scaling() -> Iterator[dict[str, Any]]:
    for name, peer in PEERS.items():
        with warnings.catch_warnings():
            peer(*data(30, 1), 3)
            warnings.simplefilter("ignore")
            for nobs, resamples in ((200, 200), (1000, 20)):
                few, more = (fastest(partial(peer, *data(nobs, 1), count), 1) for count in (2, 2 + resamples))
                yield {"tool": name, "nobs": nobs, "seconds": few + (more - few) * RESAMPLES / resamples}
    for nobs in (100, 200, 1000):
        yield {"tool": "energy", "nobs": nobs, "seconds": measure.energy(nobs, 1, 3)}
    for test in (hsictest.hsic_single_test, hsictest.hsic_indep_test):
        for nobs in (100, 200, 1000, 10**4, 10**5, 10**6):
            call = partial(test, *data(nobs, 1), rng=0, n_jobs=2, progress=False)
            yield {
                "tool": test.__name__,
                "nobs": nobs,
                "seconds": fastest(call, 8 if nobs <= 1000 else 2 if nobs < 10**5 else 1),
            }
