"""The functions that R may call: the public ones, and a few that suit what R has in hand."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import hsictest
from hsictest._data.columns import Column
from hsictest._data.hints import Hints
from hsictest._data.rounding import merge_rounding
from hsictest._inference.settings import read_settings
from hsictest._procedures.residual.problem import LinearModel, residual_test
from hsictest._readers.columns import read_column
from hsictest._readers.terms import as_factor, regressors_named
from hsictest._tables.r.labelled import reading_of
from hsictest._tables.table import Table
from hsictest._typing import Array
from hsictest._warnings import collect_warnings
from hsictest.bridge import _objects


def _residual_test(
    names: list[str],
    exog: Array,
    endog: Array,
    weights: Array,
    dropped: int,
    factors: Table,
    factor_columns: Array,
    is_series: bool,
    x: Any = None,
    **options: Any,
) -> hsictest.TestResult:
    """Test an ``lm``, whose model matrix `exog` comes column after column."""
    settings = read_settings(**options)
    exog = exog.reshape(len(names), -1).T
    factor_by_column = _factor_by_column(factors, factor_columns, exog)
    hints = Hints(times=np.arange(len(endog)) if is_series else None)
    model = LinearModel(names, exog, endog, weights, dropped, hints, factor_by_column)
    tested = None if x is None else regressors_named(x, names, {})
    return residual_test(model, tested, settings)


def _factor_by_column(factors: Table, factor_columns: Array, exog: Array) -> dict[int, Column]:
    """`factor_columns` has, for each column of `exog`, the number of its factor from 1, or 0."""
    found: dict[int, Column] = {}
    for k in range(len(factors.labels)):
        factor = factors.at(k)
        positions = np.flatnonzero(factor_columns == k + 1).tolist()
        found |= as_factor(str(factor.name), factor.values, exog, positions)
    return found


def _scores(y: Table, **others: Any) -> dict[str, Any]:
    # Python takes digits in y for classes, as scikit-learn makes text of a category. R's factors stay whole,
    # so here such text gets the usual error.
    with collect_warnings():
        for position in range(len(y.labels)):
            read_column(y.at(position))
    scores, pvalues = hsictest.hsic_scores(y=y, **others)
    return {"scores": scores, "pvalues": pvalues}


def _optimal_bandwidths(**options: Any) -> dict[str, Any]:
    return _objects.bandwidths(hsictest.bandwidths.optimal(**options))


def _labelled_reading(codes: Array | list[str], labelled_codes: Array | list[str]) -> str:
    return reading_of(pd.Series(codes), pd.Series(labelled_codes))


_PUBLIC = [name for name in hsictest.__all__ if name.startswith(("hsic", "calibrate"))]
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(hsictest, name) for name in _PUBLIC},
    "hsic_residual_test": _residual_test,
    "hsic_scores": _scores,
    "save_calibration": lambda calibration, path: calibration.save(path),
    "load_calibration": hsictest.NullCalibration.load,
    "optimal": _optimal_bandwidths,
    "merge_rounding": merge_rounding,
    "labelled_reading": _labelled_reading,
}
