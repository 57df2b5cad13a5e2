"""The default test on several columns, beside the star on the whole sides alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import hsictest
from benchmarks.harness.aliases import Array, Rng, Row
from benchmarks.harness.rejections import draw_samples, tally
from benchmarks.harness.store import Store
from benchmarks.harness.without_directions import without_directions
from benchmarks.study.contenders import WITHOUT_DIRECTIONS, ours

TESTS = {
    "default": partial(ours, hsictest.hsic_indep_test),
    WITHOUT_DIRECTIONS: without_directions()(partial(ours, hsictest.hsic_indep_test)),
    "whole sides": partial(
        ours, hsictest.hsic_aggregated_test, bandwidths="star", transform="rank", correction="pooled"
    ),
}


def regression(columns: int, mean: Callable[[Array], Array], *, uniform: bool = False) -> Any:
    def simulator(nobs: int, rng: Rng) -> tuple[Array, Array]:
        x = rng.uniform(-1, 1, (nobs, columns)) if uniform else rng.normal(size=(nobs, columns))
        return x, mean(x) + rng.normal(size=nobs)

    return simulator


def each_with_its_twin(nobs: int, rng: Rng) -> tuple[Array, Array]:
    x, noise = rng.normal(size=(2, nobs, 5))
    return x, 0.15 * x + noise


def shared_factor(nobs: int, rng: Rng) -> tuple[Array, Array]:
    x, y = rng.normal(size=(2, nobs, 12)) + 0.22 * rng.normal(size=(nobs, 1))
    return x, y


def spread_by_product(nobs: int, rng: Rng) -> tuple[Array, Array]:
    x = rng.normal(size=(nobs, 3))
    return x, np.exp(0.35 * np.sign(x[:, 0] * x[:, 1])) * rng.normal(size=nobs)


def slope_by_group(nobs: int, rng: Rng) -> tuple[Any, Array]:
    group = rng.integers(3, size=nobs)
    x = rng.normal(size=nobs)
    y = 0.4 * (group - 1) * x + rng.normal(size=nobs)
    return {"group": np.array(list("abc"))[group], "x": x}, y


def shifted_level(shares: list[float], shift: float, nobs: int, rng: Rng) -> tuple[Array, Array]:
    sizes = np.round(np.multiply(shares, nobs)).astype(int)
    group = rng.permutation(np.repeat(np.arange(len(shares)), sizes))
    y = np.where(group == 0, shift, 0) + rng.normal(size=nobs)
    return np.array(list("abcde"))[group], y


def turned_sinusoid(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """Fine on both sides, and along no single column."""
    x, y = rng.uniform(-1, 1, (2, nobs, 2))
    density = 1 + np.sin(3 * np.pi * x.sum(axis=1)) * np.sin(3 * np.pi * y.sum(axis=1))
    keep = 2 * rng.random(nobs) < density
    return x, np.where(keep[:, None], y, -y)


#: The shares of the level were chosen on these, and on the paper's bivariate mechanisms.
TUNED_ON = {
    "0.8 sin 5x₁, five columns": regression(5, lambda x: 0.8 * np.sin(5 * x[:, 0])),
    "1.4 x₁x₂, four columns": regression(4, lambda x: 1.4 * x[:, 0] * x[:, 1], uniform=True),
    "0.12 Σx, five columns": regression(5, lambda x: 0.12 * x.sum(axis=1)),
    "0.09 Σx², five columns": regression(5, lambda x: 0.09 * (x**2).sum(axis=1)),
    "five a side, each with its twin": each_with_its_twin,
}
#: Written once the shares of the whole sides and of single columns were fixed, but before the directions'.
FURTHER = {
    "0.7 sin 2(x₁ + x₂), three columns": regression(3, lambda x: 0.7 * np.sin(2 * (x[:, 0] + x[:, 1]))),
    "0.4 sign(x₁x₂), six columns": regression(6, lambda x: 0.4 * np.sign(x[:, 0] * x[:, 1])),
    "0.5 max x, eight columns": regression(8, lambda x: 0.5 * x.max(axis=1)),
    "0.07 Σx, twenty columns": regression(20, lambda x: 0.07 * x.sum(axis=1)),
    "a step in x₁, ten columns": regression(10, lambda x: 0.8 * (x[:, 0] > 1)),
    "twelve a side, one shared factor": shared_factor,
    "spread set by sign(x₁x₂)": spread_by_product,
    "a slope that depends on a label": slope_by_group,
    "a rare label shifted": partial(shifted_level, [0.04, 0.48, 0.48], 1.3),
    "a common label shifted": partial(shifted_level, [0.45, 0.43, 0.04, 0.04, 0.04], 0.4),
}
#: On this many rows the whole sides have stand-in kernels.
MANY_ROWS = {
    "0.3 sin 15x₁ sin 15x₂": regression(2, lambda x: 0.3 * np.sin(15 * x).prod(axis=1), uniform=True),
    "0.45 sin 3(x₁ + x₂ + x₃), five columns": regression(
        5, lambda x: 0.45 * np.sin(3 * x[:, :3].sum(axis=1))
    ),
    "a sinusoid along x₁ + x₂ and y₁ + y₂": turned_sinusoid,
}


def run(store: Store) -> None:
    _record(store, "many rows", MANY_ROWS, nobs=store.size(5000, quick=600), samples=60, resamples=59)
    _record(store, "tuned on", TUNED_ON, nobs=200, samples=200, resamples=199)
    _record(store, "further", FURTHER, nobs=200, samples=200, resamples=199)


def _record(
    store: Store, kind: str, cases: dict[str, Any], *, nobs: int, samples: int, resamples: int
) -> None:
    def power(case: str, test: str) -> Row:
        data = draw_samples(cases[case], nobs, store.size(samples), labels=(case,))
        return tally(TESTS[test](data, n_resamples=resamples))

    for case in store.some(cases):
        for test in TESTS:
            key = {"kind": kind, "case": case, "nobs": nobs, "test": test}
            store.record("several_columns", key, partial(power, case, test))
