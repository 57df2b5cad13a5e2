"""What one column needs of the covariates, and the one span that serves all columns of both sides."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._kernels.margins import margin_of
from hsictest._regression.covariates import Covariates
from hsictest._regression.dictionary import Dictionary, Span
from hsictest._regression.location_scale import fit_location, fit_scale, with_curve
from hsictest._regression.selection import Selection
from hsictest._regression.ties import with_ties_restored
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# A column is taken as it is if it has no more values than this, or one of them fills this share of the rows.
_FEW_VALUES, _HEAVY_TIE = 8, 0.2
# Of a column's features, so many get a fit of their own, and so many have a say in the regressors.
_FITTED, _HEARD = 3, 16
#: A column counts as a function of the covariates if they leave less than this share of its variation.
DETERMINED = 1e-7
# The margin of safety: past its last chosen column, a sequence goes on by so many and by this share more.
_FURTHER, _FURTHER_SHARE = 2, 0.3
# Every number gets a curve of this degree, if there are so many rows for each of its columns.
_LEAST_DEGREE, _ROWS_A_COLUMN = 3, 10


@dataclass(frozen=True, eq=False)
class AdjustedColumn:
    original: Column
    #: Shifted and rescaled by the covariates; or as it is, if it has few values; or 0, if they determine it.
    column: Column
    #: The regressors that it needs: positions in the covariates' dictionary, and rows of its own making.
    common: list[int]
    own: Array
    #: The share of its variation that the covariates leave.
    unexplained: float
    #: For a column that is taken as it is, what the covariates predict of its leading features.
    predicted: Array | None = None
    #: For any other, the fitted size of its residuals, over their usual size.
    scale: Array | float = 1.0

    @property
    def is_rescaled(self) -> bool:
        return self.predicted is None


def adjust(covariates: Covariates, column: Column) -> AdjustedColumn:
    dictionary = covariates.dictionary
    if column.values.min() == column.values.max():
        return AdjustedColumn(column, column, [], dictionary.rows([]), 1.0, dictionary.rows([]))
    adjusted, predicted = column, None
    sizes: Array | float = 1.0
    if is_taken_as_it_is(column):
        features, chosen = leading_features(column), list[int]()
        for row in features[: 1 if column.is_numeric else _FITTED]:
            fit = fit_location(covariates, dictionary, row, as_is=True)
            dictionary, chosen = fit.dictionary, chosen + fit.chosen
        chosen = needed_for(features, covariates, dictionary, chosen)
        predicted, unexplained = prediction(column, features, dictionary.span(chosen).residuals(features))
    else:
        location = fit_location(covariates, dictionary, column.values, as_is=False)
        scale = fit_scale(covariates, location)
        sizes = np.exp(scale.fitted - np.median(scale.fitted))
        residuals = location.residuals / sizes
        residuals = with_ties_restored(residuals, float(np.quantile(np.abs(residuals), 0.8)))
        adjusted = Column(column.name, residuals / (residuals.std() or 1.0))
        dictionary = with_curve(scale.dictionary, scale.fitted)
        chosen = needed_for(
            leading_features(adjusted), covariates, dictionary, location.chosen + scale.chosen
        )
        unexplained = location.unexplained
    if unexplained < DETERMINED:
        adjusted, chosen = replace(adjusted, values=np.zeros(dictionary.nobs)), []
    checkpoint()
    n_common = len(covariates.dictionary.products)
    common, own = [k for k in chosen if k < n_common], [k for k in chosen if k >= n_common]
    return AdjustedColumn(column, adjusted, common, dictionary.rows(own), unexplained, predicted, sizes)


def prediction(column: Column, features: Array, left: Array) -> tuple[Array, float]:
    """Return what a fit predicts of the first leading features, and the share of them all that it leaves."""
    return (features - left)[: 1 if column.is_numeric else _FITTED], float(
        np.sum(left**2) / np.sum(features**2)
    )


def is_taken_as_it_is(column: Column) -> bool:
    counts = np.unique(column.values, return_counts=True)[1]
    return bool(
        not column.is_numeric or len(counts) <= _FEW_VALUES or counts.max() > _HEAVY_TIE * counts.sum()
    )


def needed_for(
    features: Array, covariates: Covariates, dictionary: Dictionary, chosen: list[int]
) -> list[int]:
    """Add to `chosen` the regressors that these features need, and a margin of safety."""
    selection = Selection(dictionary, features, covariates.linear)
    selection.add(chosen)
    selection.add(_margin_of_safety(dictionary, covariates, selection.search()))
    return selection.chosen


def shared_span(covariates: Covariates, columns: Sequence[AdjustedColumn], further: list[int]) -> Span:
    """Both sides lose the same span, so that only the product of their errors of fit can pass for a link."""
    in_turn = itertools.zip_longest(*(each.common for each in columns), further)
    common = list(
        dict.fromkeys([*covariates.linear, *(k for turn in in_turn for k in turn if k is not None)])
    )
    n_linear, dictionary = len(covariates.linear), covariates.dictionary
    own = [row for each in columns for row in each.own]
    block = np.array([*dictionary.views(common[:n_linear]), *own, *dictionary.views(common[n_linear:])])
    block = block.reshape(-1, dictionary.nobs)
    joined = Dictionary(dictionary.groups).extended(block, [1] * len(block))
    selection = Selection(joined, np.ones((1, joined.nobs)), range(n_linear))
    selection.add(range(len(joined.products)))
    return joined.span(selection.chosen)


def leading_features(column: Column) -> Array:
    margin, places = margin_of(column.values, is_numeric=column.is_numeric)
    if margin.is_ordered:
        table = np.hstack([margin.trend(), margin.spread(), margin.centred(margin.cosines(2))])
    else:
        # Of two labels, either says it all.
        table = margin.indicators(_HEARD)[0][:, : 1 if len(margin.counts) == 2 else None].astype(float)
    return np.ascontiguousarray(table[places].T)


def _margin_of_safety(dictionary: Dictionary, covariates: Covariates, chosen: list[int]) -> list[int]:
    """An effect too weak to be chosen for either side can still be shared by both. Go somewhat further."""
    further: list[tuple[int, int]] = []
    is_chosen = np.zeros(len(dictionary.products), dtype=bool)
    is_chosen[chosen] = True
    for sequel in dictionary.sequels:
        used = np.flatnonzero(is_chosen[sequel.columns])
        if len(used) and not sequel.is_mixture:
            end = used[-1] + 1
            further += enumerate(sequel.columns[end : end + _FURTHER + int(_FURTHER_SHARE * end)].tolist())
    least = min(_LEAST_DEGREE, dictionary.nobs // (_ROWS_A_COLUMN * max(1, len(covariates.curves))))
    for curve in covariates.curves:
        further += enumerate(curve[:least].tolist())
    return [column for _, column in sorted(further)]
