"""Notice a regression whose errors depend on each other, which the residual bootstrap cannot copy."""

from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._data.side import make_side
from hsictest._designs.base import Design
from hsictest._designs.dataset import Dataset
from hsictest._kernels.margins import margin_of
from hsictest._regression.candidates import CandidateRegressors
from hsictest._regression.selection import Selection
from hsictest._regression.span import Groups
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, SerialDependenceWarning

# A curve that the model has missed has up to so many cosines in each regressor, and so many rows for each.
_MOST_COSINES = 14
_ROWS_A_COSINE = 15
# The curves are fitted along so many regressors: those that change least from one row to the next.
_MOST_CURVES = 3


def robust_covariance(cov_type: str) -> Caution | None:
    """A fit with such standard errors says itself that its errors are not independent."""
    if cov_type != "cluster" and not cov_type.lower().startswith(("hac", "nw")):
        return None
    kind = "clustered" if cov_type == "cluster" else "serially dependent"
    return Caution(
        InexactLevelWarning,
        f"The fit allows for {kind} errors (cov_type={cov_type!r}), but this test takes them to be "
        "independent, and rejects far too many correct models if they are not. To check a curve, add it to "
        "the model and read its robust p-value.",
        f"the fit allows for {kind} errors and this test does not, so the p-value may be far too small",
    )


def dependent_errors(sample: Dataset, basis: Array) -> Caution | None:
    """A missed curve gives the residuals memory too, so what is judged is what smooth curves leave."""
    residuals = sample.y.columns[0]
    remainder = replace(residuals, values=_without_curves(sample, basis).round(9))
    if not np.ptp(remainder.values):
        return None
    if not _in_time(sample).cautions([sample.x, make_side([remainder], tie_seed=1)]):
        return None
    return Caution(
        SerialDependenceWarning,
        "The errors are serially dependent, or alike within units, and so is a regressor. The test needs "
        "independent errors, so it calls many correct models wrong. Model the dependence, for example with "
        "the previous response as a regressor or a term for each unit, and test that fit.",
        "the errors are serially dependent or alike within units, so the p-value may be far too small",
    )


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
