"""Experiments on one table of statistics per sample: sections 5.1 and B.1 (resamples), and B.2 (bandwidths).

Smaller collections and fewer resamples are read off a part of one large table, with the library's own
decision rule, so that each sample is resampled only once.
"""

import itertools
from functools import partial
from typing import Any

import numpy as np

import hsictest
from benchmarks.harness.aliases import Array, Rows
from benchmarks.harness.rejections import draw_samples, seed, tally
from benchmarks.harness.store import Store
from benchmarks.study.contenders import each_by_key
from hsictest import bandwidths, simulate
from hsictest._inference.corrections.two_stage import TwoStage
from hsictest._inference.run import run as run_test
from hsictest._inference.settings import Settings
from hsictest._nulls.simulated.stored import StoredNull
from hsictest._statistics.base import Precomputed

SIZES = (50, 100, 200)
#: The bandwidths a side of the grid from which the smaller grids are cut.
LARGEST_GRID = 7
#: The grids whose resamples are varied.
GRIDS = (2, 4, 7)
FIRST_STAGES = (100, 500, 1000, 3000)
SECOND_STAGE = 500
#: The simulated samples that the theoretical test spends on its second stage.
THEORETICAL_SECOND_STAGE = 1000
SINGLE_RESAMPLES = (20, 100, 500, 1000, 2500)
#: The bandwidths of the power map, in standard deviations.
MAP_MULTIPLES = [2.0**k for k in range(2, -6, -1)]


def run(store: Store) -> None:
    for nobs in store.some(SIZES):
        store.record("single_resamples", {"nobs": nobs}, partial(_single, store, nobs))
        store.record("aggregated_resamples", {"nobs": nobs}, partial(_aggregated, store, nobs))
        store.record("power_map", {"nobs": nobs}, partial(_power_map, store, nobs))
        store.record("weights", {"nobs": nobs}, partial(_weights, store, nobs))


def _statistics(x: Any, y: Any, k: int, pairs: Any, resamples: int) -> tuple[Array, Array]:
    """Return each pair's observed statistic, and a row of them for each permutation."""
    result = hsictest.hsic_aggregated_test(
        x, y, bandwidths=pairs, correction="pooled", n_resamples=resamples, rng=k, n_jobs=1
    )
    return result.summary_frame()["statistic"].to_numpy(), result.null_distribution


def _corner(size: int) -> Array:
    """Return the places, in the largest grid, of the pairs of a smaller one."""
    places = np.arange(LARGEST_GRID**2).reshape(LARGEST_GRID, LARGEST_GRID)
    return places[:size, :size].ravel()


def _two_stage(
    observed: Array, first: Array, second: Array, weights: Array, *, is_stored: bool
) -> list[float]:
    """Return the p-value of each row of `observed`, from the resamples of the two stages."""
    statistic = Precomputed(weights / weights.sum(), np.zeros(len(weights)))
    null = StoredNull(first, second)
    null.is_stored = is_stored
    correction = partial(TwoStage, n_correction=len(second))
    outcomes = run_test(statistic, null, correction, [observed], Settings(len(first)))
    return [outcome.pvalue for outcome in outcomes]


def _by_permutation(
    observed: Array, permuted: Array, weights: Array, *, grid: int, first_stage: int
) -> float:
    """Return the p-value of a corner of the largest grid, from the first rows of its permutations."""
    pairs = _corner(grid)
    second = permuted[:SECOND_STAGE, pairs]
    first = permuted[SECOND_STAGE : SECOND_STAGE + first_stage, pairs]
    return _two_stage(observed[None, pairs], first, second, weights[pairs], is_stored=False)[0]


def _by_simulation(observed: Array, simulated: Array, *, grid: int) -> list[float]:
    """Return the theoretical test's p-value on a corner of the largest grid, for each row of `observed`."""
    pairs = _corner(grid)
    second = simulated[:THEORETICAL_SECOND_STAGE, pairs]
    first = simulated[THEORETICAL_SECOND_STAGE:, pairs]
    return _two_stage(observed[:, pairs], first, second, np.ones(len(pairs)), is_stored=True)


def _single(store: Store, nobs: int) -> Rows:
    data = draw_samples(simulate.ishigami(), nobs, store.size(1000), labels=("ishigami", nobs))
    null = hsictest.calibrate_null(
        simulate.ishigami(),
        nobs,
        bandwidths=bandwidths.diagonal(1),
        n_resamples=store.size(500_000, quick=2000),
        rng=seed(nobs),
    )
    theoretical = [hsictest.hsic_theoretical_test(x, y, null=null).pvalue for x, y in data]

    def by_resamples(x: Any, y: Any, k: int) -> dict[int, float]:
        result = hsictest.hsic_single_test(x, y, n_resamples=SINGLE_RESAMPLES[-1], rng=k, n_jobs=1)
        reached = result.null_distribution[:, 0] >= result.statistic
        return {count: (1 + reached[:count].sum()) / (1 + count) for count in SINGLE_RESAMPLES}

    pvalues = each_by_key(by_resamples, data)
    rows = []
    for alpha in (0.05, 0.001):
        reference = tally(theoretical, alpha)["rejections"]
        for count in SINGLE_RESAMPLES:
            can_reject = (count + 1) * alpha >= 1
            if can_reject:
                counts = tally(pvalues[count], alpha)
                rows.append({"alpha": alpha, "resamples": count, **counts, "theoretical": reference})
    return rows


def _aggregated(store: Store, nobs: int) -> Rows:
    samples = store.size(1000 if nobs < 200 else 500)
    data = draw_samples(simulate.ishigami(), nobs, samples, labels=("ishigami", nobs))
    pairs = bandwidths.grid(LARGEST_GRID, relative=False)
    uniform = np.ones(LARGEST_GRID**2)
    calibration = hsictest.calibrate_null(
        simulate.ishigami(),
        nobs,
        bandwidths=pairs,
        n_resamples=store.size(501_000, quick=3000),
        n_correction=1,
        rng=seed(nobs),
    )

    def statistics_and_pvalues(x: Any, y: Any, k: int) -> dict[Any, Any]:
        observed, permuted = _statistics(x, y, k, pairs, SECOND_STAGE + FIRST_STAGES[-1])
        found = {"observed": observed}
        for grid, count in itertools.product(GRIDS, FIRST_STAGES):
            found[grid, count] = _by_permutation(observed, permuted, uniform, grid=grid, first_stage=count)
        return found

    found = each_by_key(statistics_and_pvalues, data)
    rows = []
    for grid in GRIDS:
        theoretical = _by_simulation(found["observed"], calibration.null_distribution, grid=grid)
        reference = tally(theoretical)["rejections"]
        for count in FIRST_STAGES:
            rows.append(
                {"grid": grid, "resamples": count, **tally(found[grid, count]), "theoretical": reference}
            )
    return rows


def _power_map(store: Store, nobs: int) -> Rows:
    multiples = list(itertools.product(MAP_MULTIPLES, repeat=2))

    def by_multiples(x: Any, y: Any, k: int) -> dict[tuple[float, float], float]:
        pairs = [(for_x * x.std(ddof=1), for_y * y.std(ddof=1)) for for_x, for_y in multiples]
        observed, permuted = _statistics(x, y, k, pairs, resamples=199)
        reached = (permuted >= observed).sum(axis=0)
        return dict(zip(multiples, (1 + reached) / (1 + len(permuted)), strict=True))

    data = draw_samples(simulate.circles(2), nobs, store.size(1000), labels=("map", nobs))
    pvalues = each_by_key(by_multiples, data)
    return [{"for_x": for_x, "for_y": for_y, **tally(pvalues[for_x, for_y])} for for_x, for_y in multiples]


def _weights(store: Store, nobs: int) -> Rows:
    pairs = bandwidths.grid(LARGEST_GRID)
    schemes = {"uniform": np.ones(LARGEST_GRID**2), "exponential": pairs.weights(nobs)}
    collections = list(itertools.product(range(1, LARGEST_GRID + 1), schemes))
    first_stage = 3000

    def by_collection(x: Any, y: Any, k: int) -> dict[tuple[int, str], float]:
        observed, permuted = _statistics(x, y, k, pairs, SECOND_STAGE + first_stage)
        return {
            (grid, name): _by_permutation(
                observed, permuted, schemes[name], grid=grid, first_stage=first_stage
            )
            for grid, name in collections
        }

    data = draw_samples(simulate.circles(2), nobs, store.size(400), labels=("weights", nobs))
    pvalues = each_by_key(by_collection, data)
    return [{"grid": grid, "weights": name, **tally(pvalues[grid, name])} for grid, name in collections]
