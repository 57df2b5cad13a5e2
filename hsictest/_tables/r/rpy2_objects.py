"""Convert rpy2's objects column by column, since its own pandas converter corrupts NAs and dates."""

from typing import Any

import numpy as np
import pandas as pd
from rpy2 import rinterface

from hsictest._tables.named_columns import NamedColumns
from hsictest._tables.r.classes import DECIDING_CLASSES, PLAIN_CLASSES, refusal
from hsictest._tables.r.columns import column, instants, integer64
from hsictest._tables.r.rpy2_labelled import is_labelled, read_labelled
from hsictest._tables.r.rpy2_rows import row_index
from hsictest._tables.r.rpy2_values import attribute, base, classes_of, numbers, stored, time_zone
from hsictest._typing import Array
from hsictest._warnings import warn_of

_DIST_REFUSAL = (
    "holds distances between pairs of observations, which must be a whole side, as "
    "Distances(np.asarray(d)). Elsewhere, pass coordinates from cmdscale()."
)


def from_r(value: Any) -> Any:
    """Return a NamedColumns for a data frame, list or matrix, and one column's values for a vector."""
    if not isinstance(value, rinterface.SexpVector):
        raise TypeError(f"This R object ({type(value).__name__}) is not data. Pass a data.frame or a vector.")
    _check_supported(value, "data")
    if "grouped_df" in value.rclass:
        _warn_of_groups(value)
    index = row_index(value)
    if base["is.matrix"](value)[0] and "integer64" not in value.rclass:
        return _matrix(value, index)
    if not base["is.list"](value)[0] or "POSIXlt" in value.rclass:
        return _indexed(_vector(value, "x"), index)
    return _list(value, index)


def _list(value: Any, index: pd.Index | None) -> NamedColumns:
    names = base["names"](value)
    labels = list(range(len(value))) if names is rinterface.NULL else list(names)
    is_frame = "data.frame" in value.rclass

    def fetch(position: int) -> Any:
        item = base["[["](value, position + 1)
        values = _vector(item, str(labels[position]))
        # A data frame has paired its columns, whatever names they hold.
        is_paired = is_frame and (index is not None or {"ts", "zoo"}.isdisjoint(item.rclass))
        return _indexed(values, index if is_paired else row_index(item))

    return NamedColumns(labels, fetch)


def _indexed(values: Any, index: pd.Index | None) -> Any:
    return values if index is None else pd.Series(values, index, dtype=values.dtype)


def _matrix(value: Any, index: pd.Index | None) -> NamedColumns:
    _warn_if_unknown(value)
    shape = attribute(value, "dim")
    entries = base["as.vector"](base["unclass"](value))
    entries = base["replace"](entries, _is_na(value), rinterface.NA_Logical)
    bare = base["matrix"](entries, shape[0], shape[1], dimnames=base["dimnames"](value))
    frame = base["as.data.frame"](bare)
    labels = list(base["names"](frame))

    def fetch(position: int) -> Any:
        item = base["[["](frame, position + 1)
        return _indexed(_vector(item, labels[position]), index)

    return NamedColumns(list(labels), fetch)


def _is_na(value: Any) -> Any:
    return base["as.logical"](base["unclass"](base["is.na"](value)))


def _check_supported(value: Any, name: str) -> None:
    kind = _unsupported_kind(value)
    if kind == "dist":
        raise TypeError(f"{name!r} {_DIST_REFUSAL}")
    if kind is not None:
        raise refusal(name, kind)


def _unsupported_kind(value: Any) -> str | None:
    classes = set(value.rclass)
    dimensions = len(_shape(value))
    # A one-way table is just a vector of counts.
    if "ftable" in classes or ("table" in classes and dimensions > 1):
        return "table"
    for kind in ("dist", "Surv"):
        if kind in classes:
            return kind
    return "array" if dimensions > 2 else None


def _shape(value: Any) -> list[int]:
    shape = base["dim"](value)
    return [] if shape is rinterface.NULL else list(shape)


def _warn_of_groups(tibble: Any) -> None:
    keys = [name for name in base["names"](base["attr"](tibble, "groups")) if name != ".rows"]
    warn_of(
        f"the tibble is grouped by {', '.join(keys)}, and its groups count only if passed as strata or "
        "clusters",
        f"For one test within the groups, pass strata={keys!r}. To avoid this warning, ungroup() the tibble "
        "in R.",
    )


def _warn_if_unknown(value: Any) -> None:
    """The message names no column, so that Python shows it once however many have the class."""
    classes = classes_of(value)
    unknown = [name for name in classes if name not in PLAIN_CLASSES]
    if unknown and set(classes).isdisjoint(DECIDING_CLASSES):
        warn_of(
            f"the R class {unknown[0]!r} is not known here, so its values were read as plain numbers or text",
            "Rows that is.na() calls missing were left out. To say what the values are, convert them in R "
            "with as.numeric() or factor().",
        )


def _vector(value: Any, name: str) -> Any:
    _check_supported(value, name)
    if any(width > 1 for width in _shape(value)[1:]):
        raise refusal(name, "matrix")
    if "zoo" in value.rclass:
        value = _before_zoo(value)
    classes = set(value.rclass)
    if is_labelled(value):
        return read_labelled(value, name)
    if "factor" in classes:
        return _factor(value, name, "ordered" if "ordered" in classes else "factor")
    if "integer64" in classes:
        bits = base["as.double"](base["unclass"](value))
        return integer64(np.array(bits.memoryview()))
    if "POSIXt" in classes:
        return instants(numbers(value), time_zone(value))
    if "Date" in classes:
        return instants(86_400 * numbers(value))
    if "difftime" in classes:
        return numbers(value, units="secs")
    return _plain_vector(value, name)


def _before_zoo(series: Any) -> Any:
    """Give the values back the class that they had before they became a series."""
    original_class = base["attr"](series, "oclass")
    return base["structure"](base["unclass"](series), **{"class": original_class})


def _plain_vector(value: Any, name: str) -> Any:
    kind = base["typeof"](value)[0]
    if kind not in ("logical", "integer", "double", "character"):
        raise refusal(name, kind)
    _warn_if_unknown(value)
    is_missing = numbers(_is_na(value)) == 1
    if kind == "character":
        return pd.Series(stored(value), dtype=object).mask(is_missing).array
    values = np.where(is_missing, np.nan, _own_numbers(value))
    return column(name, "logical" if kind == "logical" else "number", values)


def _own_numbers(value: Any) -> Array:
    """A class may know its numbers better than its storage does, but those of vctrs refuse to give them."""
    return stored(value) if "vctrs_vctr" in classes_of(value) else numbers(value)


def _factor(value: Any, name: str, kind: str) -> Any:
    levels = list(base["as.character"](base["levels"](value)))
    # After addNA(), NA is a level and its rows are not missing.
    na_label = "<NA>"
    while na_label in levels:
        na_label += ".1"
    labels = [na_label if level is rinterface.NA_Character else level for level in levels]
    found = column(name, kind, numbers(value), labels)
    is_unused = na_label in labels and not (found == na_label).any()
    return found.remove_categories([na_label]) if is_unused else found
