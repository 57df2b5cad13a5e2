"""Convert rpy2's objects column by column, since its own pandas converter corrupts NAs and dates."""

from typing import Any

import numpy as np
import pandas as pd
from rpy2 import rinterface, robjects

from hsictest._data.tables import Table
from hsictest._typing import Array
from hsictest.bridge._columns import column, doubles

_base = rinterface.baseenv


def unserialize(data: bytearray) -> Any:
    return robjects.ListVector(_base["unserialize"](rinterface.ByteSexpVector(bytes(data))))


def from_r(value: Any) -> Any:
    """Return a Table for a data frame, list or matrix, and one column's values for a vector."""
    if not isinstance(value, rinterface.SexpVector):
        raise TypeError(f"This R object ({type(value).__name__}) is not data. Pass a data.frame or a vector.")
    if _base["is.matrix"](value)[0]:
        value = _base["as.data.frame"](value)
    if not _base["is.list"](value)[0] or "POSIXlt" in value.rclass:
        return _vector(value, "x")
    names = _base["names"](value)
    labels = list(range(len(value))) if names is rinterface.NULL else list(names)
    return Table(labels, lambda k: _vector(_base["[["](value, k + 1), str(labels[k])))


def _vector(value: Any, name: str) -> Any:
    classes, kind = set(value.rclass), _base["typeof"](value)[0]
    if "factor" in classes:
        levels = list(_base["as.character"](_base["levels"](value)))
        found = column(
            name, "ordered" if "ordered" in classes else "factor", _numbers(value), list(map(str, levels))
        )
        absent = [str(level) for level in levels if level is rinterface.NA_Character]
        return found.remove_categories(absent)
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


def _numbers(value: Any, **options: str) -> Array:
    return doubles(np.array(_base["as.double"](value, **options).memoryview(), dtype="<f8").tobytes())
