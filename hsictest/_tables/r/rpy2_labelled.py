"""Read haven's labelled columns from their attributes, as haven may not be loaded."""

from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables.r.labelled import reading_of
from hsictest._tables.r.rpy2_values import attribute, classes_of, numbers, stored, texts
from hsictest._typing import Array
from hsictest._warnings import warn_of


def is_labelled(value: Any) -> bool:
    classes = classes_of(value)
    if "haven_labelled" in classes:
        return True
    # Before version 2, haven's class had the name that Hmisc gives to any column with a title.
    return "labelled" in classes and attribute(value, "labels") is not None


def read_labelled(value: Any, name: str) -> Any:
    codes = _without_declared_missing(value, stored(value))
    labels = attribute(value, "labels")
    if labels is None:
        return codes.to_numpy()
    label_texts = texts(attribute(labels, "names"))
    code_by_label = _without_declared_missing(value, stored(labels)).set_axis(label_texts).dropna()
    reading = reading_of(codes.dropna(), code_by_label)
    if reading == "labels":
        return _as_categorical(codes, code_by_label)
    if reading == "mixed":
        warn_of(
            f"only some values of {name!r} have labels, so all were read as numbers",
            "In R, set any code for a missing answer to NA. Then convert categories with haven::as_factor(), "
            "and numbers with as.numeric().",
        )
    return codes.to_numpy()


def _without_declared_missing(value: Any, codes: Array) -> pd.Series:
    """Blank the codes that SPSS declares missing."""
    known = pd.Series(codes, dtype=codes.dtype)
    missing_codes = attribute(value, "na_values")
    if missing_codes is not None:
        known = known.mask(known.isin(stored(missing_codes)))
    missing_range = attribute(value, "na_range")
    if missing_range is not None and codes.dtype != np.dtype(object):
        known = known.mask(known.between(*numbers(missing_range)))
    return known


def _as_categorical(codes: pd.Series, code_by_label: pd.Series) -> pd.Categorical:
    used = code_by_label[code_by_label.isin(codes)]
    levels = list(used.index)
    if not used.index.is_unique:
        levels = [f"{label} ({code})" for label, code in used.items()]
    positions = pd.Index(used).get_indexer(codes)
    return pd.Categorical.from_codes(positions, pd.Index(levels, dtype=object))
