"""Every test and design of the level table. Add one with a line in `TESTS`.

Tests run at their defaults, but for early stopping where that leaves the decision at 0.05 as it is.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.level.nulls import Array, Null, Rng
from benchmarks.series.processes import autoregression

Trials = Callable[[Null, int, Rng], Iterator[float]]
Design = Callable[[Null, int, Rng], dict[str, Any]]
_VISITS, _TESTS_PER_CALIBRATION = 5, 100


@dataclass(frozen=True)
class Test:
    #: Yields one p-value after another, each from a fresh sample of this null and size.
    trials: Trials
    #: The rejection rate that the binomial bound is set around.
    level: float = 0.05
    #: The only nulls that the test accepts, or those that it refuses.
    only: tuple[str, ...] = ()
    refuses: tuple[str, ...] = ()
    #: Keeps a slow test off the largest samples.
    most_rows: float = math.inf

    def takes(self, null: str, nobs: int = 0) -> bool:
        return nobs <= self.most_rows and null not in self.refuses and (not self.only or null in self.only)


def plain(null: Null, nobs: int, rng: Rng) -> dict[str, Any]:
    return dict(zip("xy", null(*rng.normal(size=(2, nobs)), rng), strict=True))


def strata(null: Null, nobs: int, rng: Rng, *, size: int | None = None) -> dict[str, Any]:
    """Five sites of unequal size, or strata of one size, shift both sides alike."""
    site = rng.choice(5, nobs, p=[0.4, 0.3, 0.15, 0.1, 0.05]) if size is None else np.arange(nobs) // size
    x, y = null(*(0.7 * (rng.normal(size=nobs)[site] + rng.normal(size=(2, nobs)))), rng)
    return {"x": x, "y": y, "strata": site}


def clusters(null: Null, nobs: int, rng: Rng, *, fewest: int = _VISITS, gaps: float = 0) -> dict[str, Any]:
    """Each subject has a level of its own on each side, and all share a trend over their visits."""
    sizes = rng.integers(fewest, _VISITS + 1, nobs)
    subject = np.repeat(np.arange(nobs), sizes)[:nobs]
    visit = np.arange(nobs) - (np.cumsum(sizes) - sizes)[subject]
    latent = (
        0.5 * (visit - 2) + 0.5 * rng.normal(size=(2, nobs))[:, subject] + 0.4 * rng.normal(size=(2, nobs))
    )
    x, y = null(*latent, rng)
    return {
        "x": pd.DataFrame(x).mask(pd.Series(rng.random(nobs) < gaps), axis=0),
        "y": y,
        "clusters": subject,
    }


def covariate(null: Null, nobs: int, rng: Rng) -> dict[str, Any]:
    """A number shifts both sides alike, along a curve."""
    z = rng.normal(size=nobs)
    x, y = null(*(0.7 * (0.8 * z + np.cos(z) - 0.6 + rng.normal(size=(2, nobs)))), rng)
    return {"x": x, "y": y, "given": z}


def series(null: Null, nobs: int, rng: Rng) -> dict[str, Any]:
    """Each side follows an autoregression of its own."""
    x, y = null(*(0.6 * autoregression(nobs, rng, memory=0.8) for _ in "xy"), rng)
    return {"x": x, "y": y, "lags": [-1, 0, 1] if nobs >= 100 else 0}


def three_variables(null: Null, nobs: int, rng: Rng, *, design: Design = plain) -> dict[str, Any]:
    """x, y, and one more such x that no design affects."""
    sample = design(null, nobs, rng)
    sides = [sample.pop("x"), sample.pop("y"), plain(null, nobs, rng)["x"]]
    frames = [pd.DataFrame(side).add_prefix(name) for name, side in zip("abc", sides, strict=True)]
    return sample | {"data": pd.concat(frames, axis=1), "variables": [list(frame) for frame in frames]}


def with_matrix(
    null: Null, nobs: int, rng: Rng, *, design: Design = plain, as_gram: bool = False
) -> dict[str, Any]:
    """y, whose rounding error may follow x, becomes its Manhattan distances or its cross products."""
    sample = design(null, nobs, rng)
    points = np.nan_to_num(pd.get_dummies(pd.DataFrame(sample["y"])).to_numpy(dtype=float))
    matrix = hsictest.Gram(points @ points.T) if as_gram else hsictest.Distances(pdist(points, "cityblock"))
    return sample | {"y": matrix}


def sensitivity(null: Null, nobs: int, rng: Rng, **regions: Any) -> Iterator[float]:
    """The least adjusted p-value among x's columns. A sample with too small a region is redrawn."""
    while True:
        x, y = plain(null, nobs, rng).values()
        try:
            found = hsictest.hsic_sensitivity(
                pd.DataFrame(x), y, **regions, n_resamples=239, rng=rng, n_jobs=1
            )
        except ValueError as error:
            if "the indices need" not in str(error):
                raise
        else:
            yield found["pvalue_adjusted"].min()


def _ranks(y: Array) -> Array:
    return pd.DataFrame(y)[0].rank().to_numpy()


def _upper_half(y: Array) -> Array:
    ranks = _ranks(y)
    return ranks > ranks.mean()


def each_sample(test: Callable[..., Any], design: Design = plain, **options: Any) -> Trials:
    def trials(null: Null, nobs: int, rng: Rng) -> Iterator[float]:
        while True:
            yield test(**design(null, nobs, rng), **options, early_stop=True, rng=rng, n_jobs=1).pvalue

    return trials


def theoretical(null: Null, nobs: int, rng: Rng, *, on_ranks: bool = False) -> Iterator[float]:
    """Tests that share a calibration share its error, so it is renewed often, and smaller than by default."""

    def simulator(nobs: int, rng: Rng) -> tuple[Any, ...]:
        return tuple(plain(null, nobs, rng).values())

    while True:
        calibration = hsictest.calibrate_null(
            None if on_ranks else simulator, nobs, n_resamples=999, n_correction=999, rng=rng, n_jobs=1
        )
        for _ in range(_TESTS_PER_CALIBRATION):
            yield hsictest.hsic_theoretical_test(*simulator(nobs, rng), null=calibration).pvalue


def any_discovery(null: Null, nobs: int, rng: Rng, *, pairwise: bool = False) -> Iterator[float]:
    """The least adjusted p-value among x, y and one more such x, or among three such x against y."""
    while True:
        first, second, third = (plain(null, nobs, rng) for _ in range(3))
        table = {"a": first["x"], "b": second["x"], "y": first["y"]}
        options = {"adjust": "bonferroni", "rng": rng, "n_jobs": 1}
        if pairwise:
            found = hsictest.hsic_pairwise(table, **options)
        else:
            found = hsictest.hsic_screen(table | {"c": third["x"]}, "y", **options)
        yield found["pvalue_adjusted"].min()


def regression(null: Null, nobs: int, rng: Rng, *, further: int = 0) -> dict[str, Any]:
    """A correct model, with x as regressors and y's first column as errors. Labels become indicators."""
    while True:
        x, y = (pd.DataFrame(side) for side in plain(null, nobs, rng).values())
        regressors = np.column_stack([_as_numbers(x), rng.normal(size=(nobs, further))])
        errors = _as_numbers(y)[:, -1:] if y[0].dtype.kind not in "fi" else y[[0]].to_numpy(dtype=float)
        if errors.size and np.nanstd(errors) > 1e-3:
            response = 2 * regressors.sum(axis=1) + errors[:, 0]
            fit = sm.OLS(response, sm.add_constant(regressors), missing="drop").fit()
            if fit.scale > 1e-9:
                return {"fit": fit}


def _as_numbers(side: pd.DataFrame) -> Array:
    return pd.get_dummies(side, drop_first=True).to_numpy(dtype=float)


_DEFAULT, _SINGLE = (
    partial(each_sample, hsictest.hsic_indep_test),
    partial(each_sample, hsictest.hsic_single_test),
)
_AGGREGATED = partial(each_sample, hsictest.hsic_aggregated_test)
_RESIDUAL = partial(each_sample, hsictest.hsic_residual_test)
_UNTIED = ("normal", "heavy-tailed")

TESTS: dict[str, Test] = {
    "default": Test(_DEFAULT()),
    "default, strata": Test(_DEFAULT(strata)),
    "default, matched pairs": Test(_DEFAULT(partial(strata, size=2))),
    "default, balanced clusters": Test(_DEFAULT(clusters)),
    "default, unbalanced clusters": Test(_DEFAULT(partial(clusters, fewest=2))),
    "default, clusters with dropped rows": Test(_DEFAULT(partial(clusters, gaps=0.1))),
    "single": Test(_SINGLE()),
    "single, strata": Test(_SINGLE(strata)),
    "single, clusters with dropped rows": Test(_SINGLE(partial(clusters, gaps=0.1))),
    "single, Pearson III": Test(_SINGLE(null="pearson3")),
    "single, gamma": Test(_SINGLE(null="gamma")),
    "aggregated, pooled": Test(_AGGREGATED(correction="pooled", n_resamples=999)),
    "aggregated, two-stage": Test(_AGGREGATED()),
    "theoretical, simulated": Test(theoretical, refuses=("missing values",)),
    "theoretical, ranks": Test(partial(theoretical, on_ranks=True), only=_UNTIED),
    "screen": Test(any_discovery, refuses=("three columns",)),
    "pairwise": Test(partial(any_discovery, pairwise=True), refuses=("three columns",)),
    "residuals": Test(_RESIDUAL(regression), level=0.06),
    "residuals, two more regressors": Test(_RESIDUAL(partial(regression, further=2)), level=0.06),
    "conditional": Test(each_sample(hsictest.hsic_conditional_test, covariate), level=0.07),
    "time series": Test(
        each_sample(hsictest.hsic_series_test, series), level=0.07, refuses=("missing values",)
    ),
    "joint": Test(each_sample(hsictest.hsic_joint_test, three_variables)),
    "joint, strata": Test(
        each_sample(hsictest.hsic_joint_test, partial(three_variables, design=strata)), most_rows=100
    ),
    "default, distances": Test(_DEFAULT(with_matrix)),
    "single, distances": Test(_SINGLE(with_matrix)),
    "single, distances, strata": Test(_SINGLE(partial(with_matrix, design=strata))),
    "single, Gram": Test(_SINGLE(partial(with_matrix, as_gram=True))),
    "sensitivity": Test(sensitivity),
    "sensitivity, target": Test(partial(sensitivity, target=_upper_half)),
    "sensitivity, conditional": Test(partial(sensitivity, conditional=_upper_half)),
    "sensitivity, smooth weights": Test(partial(sensitivity, conditional=_ranks)),
}
