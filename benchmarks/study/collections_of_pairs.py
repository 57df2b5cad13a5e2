"""Experiments on one table of statistics per sample: sections 5.1 and B.1 (resamples), and B.2 (bandwidths).

Smaller collections and fewer resamples are read off a part of one large table, with the library's own
decision rule, so that each sample is resampled only once.
"""

from functools import partial
from typing import Any

import numpy as np

import hsictest
from benchmarks.store import ALPHA, Rows, Study, samples, seed, tally
from benchmarks.study.contenders import each
from hsictest import bandwidths, simulate
from hsictest._inference.corrections.two_stage import TwoStage
from hsictest._inference.run import run as run_test
from hsictest._inference.settings import Settings
from hsictest._nulls.simulated.stored import StoredNull
from hsictest._statistics.base import Precomputed

SIZES = (50, 100, 200)
LARGEST_GRID = 7
FIRST_STAGES = (100, 500, 1000, 3000)
SECOND_STAGE = 500
SINGLE_RESAMPLES = (20, 100, 500, 1000, 2500)
MAP_MULTIPLES = [2.0**k for k in range(2, -6, -1)]


def run(study: Study) -> None:
    for nobs in study.some(SIZES):
        study.point("single_resamples", {"nobs": nobs}, partial(_single, study, nobs))
        study.point("aggregated_resamples", {"nobs": nobs}, partial(_aggregated, study, nobs))
        study.point("power_map", {"nobs": nobs}, partial(_power_map, study, nobs))
        study.point("weights", {"nobs": nobs}, partial(_weights, study, nobs))


def _table(x: Any, y: Any, k: int, pairs: Any, resamples: int) -> tuple[np.ndarray, np.ndarray]:
    result = hsictest.hsic_aggregated_test(
        x, y, bandwidths=pairs, correction="pooled", n_resamples=resamples, rng=k, n_jobs=1
    )
    return result.summary_frame()["statistic"].to_numpy(), result.null_distribution


def _corner(size: int) -> np.ndarray:
    return np.array([LARGEST_GRID * m + k for m in range(size) for k in range(size)])


def _two_stage(observed: Any, first: Any, second: Any, weights: Any, *, permuted: bool = True) -> list[float]:
    """Return the p-value of each row of `observed`; under permutation there is one row."""
    statistic, null = (
        Precomputed(np.asarray(weights) / np.sum(weights), np.zeros(len(weights))),
        StoredNull(first, second),
    )
    null.is_stored = not permuted
    correction = partial(TwoStage, n_correction=len(second))
    return [
        outcome.pvalue for outcome in run_test(statistic, null, correction, [observed], Settings(len(first)))
    ]


def _single(study: Study, nobs: int) -> Rows:
    data = samples(simulate.ishigami(), nobs, study.size(1000), "ishigami", nobs)
    null = hsictest.calibrate_null(
        simulate.ishigami(),
        nobs,
        bandwidths=bandwidths.diagonal(1),
        n_resamples=study.size(500_000, 2000),
        rng=seed(nobs),
    )
    theoretical = [hsictest.hsic_theoretical_test(x, y, null=null).pvalue for x, y in data]

    def permuted(x: Any, y: Any, k: int) -> list[float]:
        result = hsictest.hsic_single_test(x, y, n_resamples=SINGLE_RESAMPLES[-1], rng=k, n_jobs=1)
        reached = result.null_distribution[:, 0] >= result.statistic
        return [(1 + reached[:count].sum()) / (1 + count) for count in SINGLE_RESAMPLES]

    columns = dict(zip(SINGLE_RESAMPLES, np.transpose(each(permuted, data)), strict=True))
    return [
        {
            "alpha": alpha,
            "resamples": count,
            **tally(pvalues, alpha),
            "theoretical": tally(theoretical, alpha)["rejections"],
        }
        for alpha in (0.05, 0.001)
        for count, pvalues in columns.items()
        if (count + 1) * alpha >= 1
    ]


def _aggregated(study: Study, nobs: int) -> Rows:
    data = samples(simulate.ishigami(), nobs, study.size(1000 if nobs < 200 else 500), "ishigami", nobs)
    pairs, sizes = bandwidths.grid(LARGEST_GRID, relative=False), (2, 4, 7)
    null = hsictest.calibrate_null(
        simulate.ishigami(),
        nobs,
        bandwidths=pairs,
        n_resamples=study.size(501_000, 3000),
        n_correction=1,
        rng=seed(nobs),
    ).null_distribution

    def permuted(x: Any, y: Any, k: int) -> tuple[np.ndarray, list[list[float]]]:
        observed, table = _table(x, y, k, pairs, SECOND_STAGE + FIRST_STAGES[-1])
        second, first = np.split(table, [SECOND_STAGE])
        return observed, [
            [
                _two_stage(observed[None, c], first[:count, c], second[:, c], np.ones(len(c)))[0]
                for count in FIRST_STAGES
            ]
            for c in map(_corner, sizes)
        ]

    observed, pvalues = map(np.array, zip(*each(permuted, data), strict=True))
    rows = []
    for i, c in enumerate(map(_corner, sizes)):
        theoretical = tally(
            _two_stage(observed[:, c], null[1000:, c], null[:1000, c], np.ones(len(c)), permuted=False)
        )
        rows += [
            {
                "grid": sizes[i],
                "resamples": count,
                **tally(pvalues[:, i, j]),
                "theoretical": theoretical["rejections"],
            }
            for j, count in enumerate(FIRST_STAGES)
        ]
    return rows


def _power_map(study: Study, nobs: int) -> Rows:
    multiples = [(a, b) for a in MAP_MULTIPLES for b in MAP_MULTIPLES]

    def own_pvalues(x: Any, y: Any, k: int) -> np.ndarray:
        observed, table = _table(x, y, k, [(a * x.std(ddof=1), b * y.std(ddof=1)) for a, b in multiples], 199)
        return (1 + (table >= observed).sum(axis=0)) / (1 + len(table))

    pvalues = np.array(each(own_pvalues, samples(simulate.circles(2), nobs, study.size(1000), "map", nobs)))
    return [
        {"for_x": a, "for_y": b, **tally(column)} for (a, b), column in zip(multiples, pvalues.T, strict=True)
    ]


def _weights(study: Study, nobs: int) -> Rows:
    pairs = bandwidths.grid(LARGEST_GRID)
    schemes = {"uniform": np.ones(LARGEST_GRID**2), "exponential": pairs.weights(nobs)}
    designs = [(size, name) for size in range(1, LARGEST_GRID + 1) for name in schemes]

    def pvalues(x: Any, y: Any, k: int) -> list[float]:
        observed, table = _table(x, y, k, pairs, SECOND_STAGE + 3000)
        second, first = np.split(table, [SECOND_STAGE])
        corners = ((_corner(size), name) for size, name in designs)
        return [
            _two_stage(observed[None, c], first[:, c], second[:, c], schemes[name][c])[0]
            for c, name in corners
        ]

    found = np.array(each(pvalues, samples(simulate.circles(2), nobs, study.size(400), "weights", nobs)))
    return [
        {"grid": size, "weights": name, **tally(column, ALPHA)}
        for (size, name), column in zip(designs, found.T, strict=True)
    ]
