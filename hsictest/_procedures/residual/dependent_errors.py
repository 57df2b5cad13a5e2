"""Notice errors that depend on each other, in a model that takes its rows to be independent."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import mid_ranks
from hsictest._data.sample import Sample
from hsictest._data.side import make_side
from hsictest._designs.base import Design
from hsictest._designs.dataset import Dataset
from hsictest._diagnostics.panels import have_unit_effects, possible_units
from hsictest._kernels.margins import margin_of
from hsictest._regression.candidates import CandidateRegressors
from hsictest._regression.selection import Selection
from hsictest._regression.span import Groups
from hsictest._typing import Array
from hsictest._warnings import Caution, SerialDependenceWarning

# A curve that the model has missed has up to so many cosines in each regressor, and so many rows for each.
_MOST_COSINES = 14
_ROWS_A_COSINE = 15
# The curves are fitted along so many regressors: those that change least from one row to the next.
_MOST_CURVES = 3
# Errors carry over if their products with the next few rows' have this z-score. That does harm if, summed
# over those lags, the autocorrelations times a regressor's exceed this: it is half the error in the null
# variance.
_LAGS = 3
_SURE_Z = 3.0
_HARMFUL = 0.05
# A response is listed in order if this share of its steps go one way, or if it has under this many for each
# row.
_ONE_WAY = 0.8
_FEW_STEPS = 0.02

_CAUTION = Caution(
    SerialDependenceWarning,
    "The errors are serially dependent, or alike within units, and so is a regressor. The test needs "
    "independent errors, so it calls many correct models wrong. Pass the units as clusters. For a series, "
    "add the previous response as a regressor, or fit an ARIMA, and test that fit.",
    "the errors are serially dependent or alike within units, so the p-value may be far too small",
)


def dependent_errors(sample: Dataset, basis: Array, response: Array, *, by_ranks: bool) -> Caution | None:
    """A missed curve gives the residuals memory too, so what is judged is what smooth curves leave.

    `by_ranks` adds the checks of the other tests. They suit only residuals that all have one law.
    """
    design = _in_time(sample)
    residuals = sample.y.columns[0]

    def depend(values: Array) -> bool:
        if not np.ptp(values):
            return False
        if _carry_over(values, sample, response):
            return True
        side = make_side([replace(residuals, values=values)], tie_seed=1)
        if by_ranks:
            return bool(design.cautions([sample.x, side]))
        units = [
            unit for unit in possible_units(design.hints, ()) if unit.column in design.hints.index_levels
        ]
        return any(have_unit_effects([side, sample.x], unit, design.cells.codes) for unit in units)

    # The curves take long to fit, and are needed only to acquit.
    return _CAUTION if depend(residuals.values) and depend(_without_curves(sample, basis).round(9)) else None


def _carry_over(residuals: Array, sample: Dataset, response: Array) -> bool:
    """The errors of a correct model have no memory in any order of the rows but that of the response."""
    times = sample.design.hints.times
    order = np.arange(sample.nobs) if times is None else np.argsort(times, kind="stable")
    if times is None and _is_sorted_by(response, sample.x.columns):
        return False
    residuals = residuals[order] / np.abs(residuals).max()
    residuals -= residuals.mean()
    products = residuals[_LAGS:] * sum(residuals[_LAGS - lag : -lag] for lag in range(1, _LAGS + 1))
    if products.sum() <= _SURE_Z * np.sqrt(products @ products):
        return False
    of_errors = _autocorrelations(residuals)
    of_regressors = (_autocorrelations(mid_ranks(column.values)[order]) for column in sample.x.columns)
    return any(of_errors @ of_regressor > _HARMFUL for of_regressor in of_regressors)


def _autocorrelations(values: Array) -> Array:
    centred = values - values.mean()
    return np.array([centred[lag:] @ centred[:-lag] for lag in range(1, _LAGS + 1)]) / (centred @ centred)


def _is_sorted_by(response: Array, regressors: Sequence[Column]) -> bool:
    """A response that grows with time is in order too, but no more strictly than the times are."""
    n_with, n_against = _steps(response)
    if n_with + n_against <= max(2, _FEW_STEPS * len(response)):
        return True
    follows_a_regressor = any(
        own_with >= _ONE_WAY * len(response) and own_against < n_against
        for own_with, own_against in (_steps(column.values) for column in regressors)
    )
    return n_with >= _ONE_WAY * (n_with + n_against) and not follows_a_regressor


def _steps(values: Array) -> tuple[int, int]:
    """Count the steps from row to row that go the commoner way, and those that go the other."""
    steps = np.diff(values)
    fewer, more = sorted(int(np.count_nonzero(way)) for way in (steps > 0, steps < 0))
    return more, fewer


def _in_time(dataset: Dataset) -> Design:
    """A regressor that rises or falls with every row, as a time does, settles what the order means."""
    design = dataset.design
    if design.hints.times is None and any(_is_monotone(column) for column in dataset.x.columns):
        return replace(design, hints=replace(design.hints, times=np.arange(dataset.nobs)))
    return design


def _is_monotone(column: Column) -> bool:
    steps = np.diff(column.values)
    return bool((steps > 0).all() or (steps < 0).all())


def _without_curves(sample: Sample, basis: Array) -> Array:
    residuals = sample.y.columns[0].values
    residuals = residuals / residuals.std()
    candidates = CandidateRegressors(Groups(np.zeros(sample.nobs, dtype=np.intp)))
    count = max(2, min(_MOST_COSINES, sample.nobs // _ROWS_A_COSINE))
    for column in sorted(sample.x.columns, key=_roughness)[:_MOST_CURVES]:
        curve = _cosines(column, count)
        candidates = candidates.extended(curve - curve @ basis @ basis.T)
    chosen = Selection(candidates, residuals[None]).search()
    return candidates.span(chosen).residuals(residuals)


def _roughness(column: Column) -> float:
    return float(np.abs(np.diff(_cosines(column, 1))).sum())


def _cosines(column: Column, count: int) -> Array:
    margin, places = margin_of(column.values, is_numeric=True)
    return np.ascontiguousarray(margin.cosines(count)[places].T)
