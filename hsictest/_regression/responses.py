"""The functions of a column that serve as responses, when its regressors are chosen."""

import numpy as np

from hsictest._data.columns import Column
from hsictest._kernels.margins import margin_of
from hsictest._regression.span import Span
from hsictest._typing import Array

#: A column counts as a function of the regressors if they leave less than this share of its variation.
DETERMINED = 1e-7
# A number counts as discrete if it has no more values than this,
_FEW_VALUES = 8
# or if one of them fills more than this share of the rows.
_HEAVY_TIE = 0.2
# So many of a label's indicators have a say in the regressors.
_MOST_INDICATORS = 16
# So many of them get a fit of their own.
_FITTED_INDICATORS = 3


def is_discrete(column: Column) -> bool:
    """Whether it is labels or a heavily tied number. Such a column is not replaced by its residuals."""
    counts = np.unique(column.values, return_counts=True)[1]
    has_heavy_tie = counts.max() > _HEAVY_TIE * counts.sum()
    return bool(not column.is_numeric or len(counts) <= _FEW_VALUES or has_heavy_tie)


def leading_features(column: Column) -> Array:
    """Return as rows a number's trend, spread and first two cosines, or a label's indicators."""
    margin, places = margin_of(column.values, is_numeric=column.is_numeric)
    if margin.is_ordered:
        table = np.hstack([margin.trend(), margin.spread(), margin.centred(margin.cosines(2))])
    else:
        table = margin.indicators(_MOST_INDICATORS)[0].astype(float)
        # Of two labels, either says it all.
        if len(margin.counts) == 2:
            table = table[:, :1]
    return np.ascontiguousarray(table[places].T)


def n_fitted(column: Column) -> int:
    """Return how many leading features of a discrete column get a fit of their own."""
    return 1 if column.is_numeric else _FITTED_INDICATORS


def prediction(column: Column, features: Array, span: Span) -> tuple[Array, float]:
    """Return what the span predicts of the first leading features, and the share of all that it leaves."""
    residuals = span.residuals(features)
    fitted = features - residuals
    unexplained = float(np.sum(residuals**2) / np.sum(features**2))
    return fitted[: n_fitted(column)], unexplained
