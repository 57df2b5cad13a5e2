"""Convert rpy2's objects column by column, since its own pandas converter corrupts NAs and dates."""

from typing import Any

import numpy as np
import pandas as pd
from rpy2 import rinterface

from hsictest._data.r_columns import column, doubles, in_time_order, integer64, refusal
from hsictest._data.tables import Table
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

_base = rinterface.baseenv


def from_r(value: Any) -> Any:
    """Return a Table for a data frame, list or matrix, and one column's values for a vector."""
    if not isinstance(value, rinterface.SexpVector):
        raise TypeError(f"This R object ({type(value).__name__}) is not data. Pass a data.frame or a vector.")
    if kind := _unsupported_kind(value):
        raise refusal("data", kind)
    if "grouped_df" in value.rclass:
        _warn_of_groups(value)
    dated = in_time_order if "ts" in value.rclass else lambda values: values
    if _base["is.matrix"](value)[0] and "integer64" not in value.rclass:
        value = _base["as.data.frame"](value)
    if not _base["is.list"](value)[0] or "POSIXlt" in value.rclass:
        return dated(_vector(value, "x"))
    names = _base["names"](value)
    labels = list(range(len(value))) if names is rinterface.NULL else list(names)
    return Table(labels, lambda k: dated(_vector(_base["[["](value, k + 1), str(labels[k]))))


def _unsupported_kind(value: Any) -> str | None:
    classes, dimensions = set(value.rclass), len(_shape(value))
    # A one-way table is just a vector of counts.
    if "ftable" in classes or ("table" in classes and dimensions > 1):
        return "table"
    return next(iter(classes & {"dist", "Surv"}), "array" if dimensions > 2 else None)


def _shape(value: Any) -> list[int]:
    shape = _base["dim"](value)
    return [] if shape is rinterface.NULL else list(shape)


def _warn_of_groups(tibble: Any) -> None:
    keys = [name for name in _base["names"](_base["attr"](tibble, "groups")) if name != ".rows"]
    warn(
        f"The tibble is grouped by {', '.join(keys)}, and its groups count only if passed as strata or "
        f"clusters. For one test within the groups, pass strata={keys!r}. To avoid this warning, ungroup() "
        "the tibble in R.",
        SuspectInputWarning,
    )


def _vector(value: Any, name: str) -> Any:
    classes, kind = set(value.rclass), _base["typeof"](value)[0]
    if unsupported := _unsupported_kind(value):
        raise refusal(name, unsupported)
    if any(width > 1 for width in _shape(value)[1:]):
        raise refusal(name, "matrix")
    if "factor" in classes:
        return _factor(value, name, "ordered" if "ordered" in classes else "factor")
    if "integer64" in classes:
        return integer64(np.array(_base["as.double"](_base["unclass"](value)).memoryview()))
    if kind == "character":
        return pd.Series(
            [None if text is rinterface.NA_Character else text for text in _base["as.character"](value)],
            dtype=object,
        ).array
    if classes & {"Date", "POSIXt"}:
        return column(name, "seconds since 1970", _numbers(value) * (86_400 if "Date" in classes else 1))
    if "difftime" in classes:
        return _numbers(value, units="secs")
    if kind not in ("logical", "integer", "double"):
        return column(name, kind, np.empty(0))
    return column(name, "logical" if kind == "logical" else "number", _numbers(value))


def _factor(value: Any, name: str, kind: str) -> Any:
    levels = list(_base["as.character"](_base["levels"](value)))
    # After addNA(), NA is a level and its rows are not missing.
    na_label = "<NA>"
    while na_label in levels:
        na_label += ".1"
    labels = [na_label if level is rinterface.NA_Character else level for level in levels]
    found = column(name, kind, _numbers(value), labels)
    is_unused = na_label in labels and not (found == na_label).any()
    return found.remove_categories([na_label]) if is_unused else found


def _numbers(value: Any, **options: str) -> Array:
    return doubles(np.array(_base["as.double"](value, **options).memoryview(), dtype="<f8").tobytes())
