"""The functions that R may call: the public ones, and a few that suit what R has in hand."""

from collections.abc import Callable
from typing import Any

import pandas as pd

import hsictest
from hsictest._data.rounding import merge_rounding
from hsictest._readers.columns import read_column
from hsictest._tables.r.labelled import reading_of
from hsictest._tables.table import Table
from hsictest._typing import Array
from hsictest._warnings import collect_warnings
from hsictest.bridge import _models, _objects, _reports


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
    "hsic_residual_test": _models.residual_test_of_fit,
    "hsic_scores": _scores,
    "save_calibration": lambda calibration, path: calibration.save(path),
    "load_calibration": hsictest.NullCalibration.load,
    "optimal": _optimal_bandwidths,
    "merge_rounding": merge_rounding,
    "interval": _reports.interval,
    "texts_with_interval": _reports.texts_with_interval,
    "table_of_results": _reports.table_of_results,
    "table_of_frame": _reports.table_of_frame,
    "report_of_frame": _reports.report_of_frame,
    "labelled_reading": _labelled_reading,
}
