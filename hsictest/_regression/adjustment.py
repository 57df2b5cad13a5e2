"""What one column needs of the covariates, and the one span that serves all columns of both sides."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.candidates import CandidateRegressors, interleave
from hsictest._regression.covariates import Covariates
from hsictest._regression.location_scale import fit_location, fit_scale, with_curve
from hsictest._regression.responses import DETERMINED, is_discrete, leading_features, n_fitted, prediction
from hsictest._regression.selection import Selection
from hsictest._regression.span import Span
from hsictest._regression.ties import with_ties_restored
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# Undersmoothing: past its last chosen column, a sequence goes on by so many columns, and by this share more.
_FURTHER_COLUMNS = 2
_FURTHER_SHARE = 0.3
# Every number gets a curve of this degree, if there are so many rows for each of its columns.
_LEAST_DEGREE = 3
_ROWS_A_COLUMN = 10


@dataclass(frozen=True, eq=False)
class AdjustedColumn:
    original: Column
    #: Shifted and rescaled by the covariates; or as it is, if it is discrete; or 0, if they determine it.
    column: Column
    #: The regressors that it needs: positions among the covariates' candidates, and rows of its own making.
    common: list[int]
    own: Array
    #: The share of its variation that the covariates leave.
    unexplained: float
    #: For a discrete column, what the covariates predict of its leading features.
    predicted: Array | None = None
    #: For any other, the fitted size of its residuals, over their usual size.
    scale: Array | float = 1.0

    @property
    def is_rescaled(self) -> bool:
        return self.predicted is None


def adjust(covariates: Covariates, column: Column) -> AdjustedColumn:
    nothing = covariates.candidates.rows([])
    if column.values.min() == column.values.max():
        return AdjustedColumn(column, column, common=[], own=nothing, unexplained=1.0, predicted=nothing)
    adjusted = _discrete(covariates, column) if is_discrete(column) else _continuous(covariates, column)
    checkpoint()
    if adjusted.unexplained < DETERMINED:
        zeros = replace(adjusted.column, values=np.zeros(len(column.values)))
        return replace(adjusted, column=zeros, common=[], own=nothing)
    return adjusted


def needed_for(
    features: Array, covariates: Covariates, candidates: CandidateRegressors, chosen: list[int]
) -> list[int]:
    """Add to `chosen` the regressors that these features need, and a few more."""
    selection = Selection(candidates, features, covariates.linear)
    selection.add(chosen)
    needed = selection.search()
    selection.add(_undersmoothing(candidates, covariates, needed))
    return selection.chosen


def shared_span(covariates: Covariates, columns: Sequence[AdjustedColumn], further: list[int]) -> Span:
    """Both sides lose the same span, so that only the product of their errors of fit can pass for a link."""
    candidates = covariates.candidates
    linear = covariates.linear
    in_turn = interleave([*(each.common for each in columns), further])
    curved = [k for k in dict.fromkeys(in_turn) if k not in linear]
    own = [row for each in columns for row in each.own]
    # In order of priority, as there may not be room for all.
    block = np.array([*candidates.views(linear), *own, *candidates.views(curved)])
    block = block.reshape(-1, candidates.nobs)
    joined = CandidateRegressors(candidates.groups).extended(block, [1] * len(block))
    selection = Selection(joined, np.ones((1, joined.nobs)), range(len(linear)))
    selection.add(range(joined.n_columns))
    return joined.span(selection.chosen)


def _discrete(covariates: Covariates, column: Column) -> AdjustedColumn:
    """Leave the values alone, and find the regressors that their features need."""
    features = leading_features(column)
    candidates = covariates.candidates
    chosen: list[int] = []
    for row in features[: n_fitted(column)]:
        fit = fit_location(covariates, candidates, row, is_discrete=True)
        candidates = fit.candidates
        chosen += fit.chosen
    chosen = needed_for(features, covariates, candidates, chosen)
    predicted, unexplained = prediction(column, features, candidates.span(chosen))
    common, own = _common_and_own(covariates, candidates, chosen)
    return AdjustedColumn(column, column, common, own, unexplained, predicted=predicted)


def _continuous(covariates: Covariates, column: Column) -> AdjustedColumn:
    """Replace the values by their residuals, each over its fitted size."""
    location = fit_location(covariates, covariates.candidates, column.values, is_discrete=False)
    log_scale = fit_scale(covariates, location)
    scale = np.exp(log_scale.fitted - np.median(log_scale.fitted))
    residuals = location.residuals / scale
    residuals = with_ties_restored(residuals, float(np.quantile(np.abs(residuals), 0.8)))
    adjusted = Column(column.name, residuals / (residuals.std() or 1.0))
    candidates = with_curve(log_scale.candidates, log_scale.fitted)
    chosen = location.chosen + log_scale.chosen
    chosen = needed_for(leading_features(adjusted), covariates, candidates, chosen)
    common, own = _common_and_own(covariates, candidates, chosen)
    return AdjustedColumn(column, adjusted, common, own, location.unexplained, scale=scale)


def _common_and_own(
    covariates: Covariates, candidates: CandidateRegressors, chosen: list[int]
) -> tuple[list[int], Array]:
    n_common = covariates.candidates.n_columns
    common = [k for k in chosen if k < n_common]
    own = [k for k in chosen if k >= n_common]
    return common, candidates.rows(own)


def _undersmoothing(candidates: CandidateRegressors, covariates: Covariates, chosen: list[int]) -> list[int]:
    """An effect too weak to be chosen for either side can still be shared by both. Go somewhat further."""
    is_chosen = np.zeros(candidates.n_columns, dtype=bool)
    is_chosen[chosen] = True
    # Each column comes after its depth, so that the sequences take turns.
    further: list[tuple[int, int]] = []
    for sequence in candidates.sequences:
        used = np.flatnonzero(is_chosen[sequence.columns])
        if len(used) and not sequence.is_interleaved:
            end = used[-1] + 1
            count = _FURTHER_COLUMNS + int(_FURTHER_SHARE * end)
            further += enumerate(sequence.columns[end : end + count].tolist())
    affordable_degree = candidates.nobs // (_ROWS_A_COLUMN * max(1, len(covariates.curves)))
    for curve in covariates.curves:
        further += enumerate(curve[: min(_LEAST_DEGREE, affordable_degree)].tolist())
    return [column for _, column in sorted(further)]
