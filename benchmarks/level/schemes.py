"""Sampling schemes. Each draws one sample of a null, and returns it as the arguments of a test."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.spatial.distance import pdist

import hsictest
from benchmarks.harness.aliases import Array, Rng
from benchmarks.level.nulls import Null
from benchmarks.series.processes import autoregression

Arguments = dict[str, Any]
Scheme = Callable[[Null, int, Rng], Arguments]
#: The most rows that a subject has.
_VISITS = 5


def independent_sides(null: Null, nobs: int, rng: Rng) -> tuple[Any, Any]:
    a, b = rng.normal(size=(2, nobs))
    return null(a, b, rng)


def plain(null: Null, nobs: int, rng: Rng) -> Arguments:
    x, y = independent_sides(null, nobs, rng)
    return {"x": x, "y": y}


def strata(null: Null, nobs: int, rng: Rng, *, size: int | None = None) -> Arguments:
    """Five sites of unequal size, or strata of one size, shift both sides alike."""
    site = rng.choice(5, nobs, p=[0.4, 0.3, 0.15, 0.1, 0.05]) if size is None else np.arange(nobs) // size
    shift = rng.normal(size=nobs)[site]
    a, b = 0.7 * (shift + rng.normal(size=(2, nobs)))
    x, y = null(a, b, rng)
    return {"x": x, "y": y, "strata": site}


def clusters(null: Null, nobs: int, rng: Rng, *, fewest: int = _VISITS, gaps: float = 0) -> Arguments:
    """Each subject has a level of its own on each side, and all share a trend over their visits."""
    sizes = rng.integers(fewest, _VISITS + 1, nobs)
    subject = np.repeat(np.arange(nobs), sizes)[:nobs]
    first_row = np.cumsum(sizes) - sizes
    visit = np.arange(nobs) - first_row[subject]
    levels = rng.normal(size=(2, nobs))[:, subject]
    a, b = 0.5 * (visit - 2) + 0.5 * levels + 0.4 * rng.normal(size=(2, nobs))
    x, y = null(a, b, rng)
    is_missing = pd.Series(rng.random(nobs) < gaps)
    return {"x": pd.DataFrame(x).mask(is_missing, axis=0), "y": y, "clusters": subject}


def covariate(null: Null, nobs: int, rng: Rng) -> Arguments:
    """A number shifts both sides alike, along a curve."""
    z = rng.normal(size=nobs)
    shift = 0.8 * z + np.cos(z) - 0.6
    a, b = 0.7 * (shift + rng.normal(size=(2, nobs)))
    x, y = null(a, b, rng)
    return {"x": x, "y": y, "given": z}


def counts(null: Null, nobs: int, rng: Rng, *, n_strata: int = 1) -> Arguments:
    """Eight values of x against eight of y, with 1,000 observations for each row that was asked for."""
    x, y = independent_sides(null, 8, rng)
    stratum, of_x, of_y = np.indices((n_strata, 8, 8)).reshape(3, -1)
    x_chances, y_chances = rng.dirichlet(np.full(8, 0.5), (2, n_strata))
    chances = x_chances[stratum, of_x] * y_chances[stratum, of_y] / n_strata
    return {
        "x": pd.DataFrame(x).iloc[of_x].reset_index(drop=True),
        "y": pd.DataFrame(y).iloc[of_y].reset_index(drop=True),
        "freq_weights": rng.multinomial(1_000 * nobs, chances),
        "strata": stratum if n_strata > 1 else None,
    }


def survey(null: Null, nobs: int, rng: Rng) -> Arguments:
    """At least 16 units, in pairs. Rows whose sides agree are up to four times as likely to be drawn."""
    n_units = max(16, nobs // 10)
    unit = rng.integers(n_units, size=4 * nobs)
    a, b = 0.5 * rng.normal(size=(2, n_units))[:, unit] + 0.85 * rng.normal(size=(2, len(unit)))
    chances = 2 ** (np.tanh(a * b) - 1)
    rows = np.flatnonzero(rng.random(len(unit)) < chances)[:nobs]
    x, y = null(a[rows], b[rows], rng)
    return {"x": x, "y": y, "survey": hsictest.Survey(1 / chances[rows], unit[rows], unit[rows] // 2)}


def panel(null: Null, nobs: int, rng: Rng) -> Arguments:
    """Subjects with two to five visits, given the visit."""
    sample = clusters(null, nobs, rng, fewest=2)
    return sample | {"given": pd.Series(sample["clusters"]).groupby(sample["clusters"]).cumcount()}


def series(null: Null, nobs: int, rng: Rng) -> Arguments:
    """Each side follows an autoregression of its own."""
    a = 0.6 * autoregression(nobs, rng, memory=0.8)
    b = 0.6 * autoregression(nobs, rng, memory=0.8)
    x, y = null(a, b, rng)
    return {"x": x, "y": y, "lags": [-1, 0, 1] if nobs >= 100 else 0}


def three_variables(null: Null, nobs: int, rng: Rng, *, scheme: Scheme = plain) -> Arguments:
    """x, y, and one more such x that no design affects."""
    sample = scheme(null, nobs, rng)
    third, _ = independent_sides(null, nobs, rng)
    sides = {"a": sample.pop("x"), "b": sample.pop("y"), "c": third}
    frames = [pd.DataFrame(side).add_prefix(name) for name, side in sides.items()]
    return sample | {"data": pd.concat(frames, axis=1), "variables": [list(frame) for frame in frames]}


def with_matrix(
    null: Null, nobs: int, rng: Rng, *, scheme: Scheme = plain, as_gram: bool = False
) -> Arguments:
    """y, whose rounding error may follow x, becomes its Manhattan distances or its cross products."""
    sample = scheme(null, nobs, rng)
    indicators = pd.get_dummies(pd.DataFrame(sample["y"]))
    points = np.nan_to_num(indicators.to_numpy(dtype=float))
    if as_gram:
        return sample | {"y": hsictest.Gram(points @ points.T)}
    return sample | {"y": hsictest.Distances(pdist(points, "cityblock"))}


def regression(null: Null, nobs: int, rng: Rng, *, further: int = 0) -> Arguments:
    """A correct model, with x as regressors and y's first column as errors. Labels become indicators.

    A sample whose errors are constant, or are fitted exactly, is redrawn.
    """
    while True:
        x, y = independent_sides(null, nobs, rng)
        regressors = np.column_stack([_as_numbers(x), rng.normal(size=(nobs, further))])
        errors = _as_errors(y)
        if errors.size and np.nanstd(errors) > 1e-3:
            response = 2 * regressors.sum(axis=1) + errors[:, 0]
            fit = sm.OLS(response, sm.add_constant(regressors), missing="drop").fit()
            if fit.scale > 1e-9:
                return {"fit": fit}


def _as_numbers(side: Any) -> Array:
    return pd.get_dummies(pd.DataFrame(side), drop_first=True).to_numpy(dtype=float)


def _as_errors(side: Any) -> Array:
    """Return one column, or none if the side has a single label."""
    first = pd.DataFrame(side)[[0]]
    if first[0].dtype.kind in "fi":
        return first.to_numpy(dtype=float)
    return _as_numbers(side)[:, -1:]
