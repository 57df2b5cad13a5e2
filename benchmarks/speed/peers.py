"""The Python peers' single tests, and time against the number of rows."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import hsictest
from benchmarks.harness.aliases import Array, Row
from benchmarks.harness.rejections import ignoring
from benchmarks.harness.timing import fastest
from benchmarks.speed.jobs import RESAMPLES, data, energy

#: The resamples that a peer is timed on, at each number of rows.
_PEER_RESAMPLES = {200: 200, 1000: 20}
#: Our repeats at each number of rows.
_OUR_REPEATS = {100: 8, 200: 8, 1000: 8, 10_000: 2, 100_000: 1, 1_000_000: 1}


def _dcor(x: Array, y: Array, resamples: int) -> Any:
    import dcor

    return dcor.independence.distance_covariance_test(x, y, num_resamples=resamples)


def _statsmodels(x: Array, y: Array, resamples: int) -> Any:
    from statsmodels.stats.dist_dependence_measures import distance_covariance_test

    return distance_covariance_test(x, y, B=resamples, method="emp")


def _hyppo(x: Array, y: Array, resamples: int) -> Any:
    from hyppo.independence import Hsic

    return Hsic().test(x, y, reps=resamples, auto=False)


def _openturns(x: Array, y: Array, resamples: int) -> Any:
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


def _extrapolated(peer: Callable[..., Any], nobs: int, resamples: int) -> float:
    """The full resamples would take too long, so time a few, and scale up all but the fixed cost."""
    fixed = fastest(partial(peer, *data(nobs, 1), 2), 1)
    more = fastest(partial(peer, *data(nobs, 1), 2 + resamples), 1)
    return fixed + (more - fixed) * RESAMPLES / resamples


def scaling() -> Iterator[Row]:
    for name, peer in PEERS.items():
        with ignoring():
            # Import and compile before the clock starts.
            peer(*data(30, 1), 3)
            for nobs, resamples in _PEER_RESAMPLES.items():
                yield {"tool": name, "nobs": nobs, "seconds": _extrapolated(peer, nobs, resamples)}
    for nobs in (100, 200, 1000):
        yield {"tool": "energy", "nobs": nobs, "seconds": energy(nobs, columns=1, repeats=3)}
    for test in (hsictest.hsic_single_test, hsictest.hsic_indep_test):
        for nobs, repeats in _OUR_REPEATS.items():
            call = partial(test, *data(nobs, 1), rng=0, n_jobs=2, progress=False)
            yield {"tool": test.__name__, "nobs": nobs, "seconds": fastest(call, repeats)}
