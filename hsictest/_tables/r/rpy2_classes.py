"""No R class is read as bare numbers by accident. The R package holds the same two lists."""

from typing import Any

import numpy as np
import pandas as pd

from hsictest._tables.r.rpy2_values import attribute, classes_of, numbers, stored, texts
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

#: These settle how a column is read, whatever further classes it has.
DECIDING_CLASSES = {"factor", "Date", "POSIXt", "difftime", "integer64", "haven_labelled"}
#: With only these, a column holds the numbers or the text that it seems to.
PLAIN_CLASSES = {
    *("numeric", "double", "integer", "logical", "character", "matrix", "array", "AsIs", "table", "xtabs"),
    *("ts", "mts", "zoo", "zooreg", "xts", "yearmon", "yearqtr", "ITime", "Duration", "Period", "units"),
    *("labelled", "poly", "bs", "ns", "basis", "model.matrix", "noquote", "glue"),
}
_LONGEST_SCALE = 10


def warn_if_unknown(value: Any) -> None:
    """The message names no column, so that Python shows it once however many have the class."""
    classes = classes_of(value)
    unknown = [name for name in classes if name not in PLAIN_CLASSES]
    if unknown and DECIDING_CLASSES.isdisjoint(classes):
        warn(
            f"The R class {unknown[0]!r} is not known here, so its values were read as plain numbers or "
            "text. Rows that is.na() calls missing were left out. To say what the values are, convert them "
            "in R with as.numeric() or factor().",
            SuspectInputWarning,
        )


def is_labelled(value: Any) -> bool:
    """Before version 2, haven's class had the name that Hmisc gives to any column with a title."""
    classes = classes_of(value)
    return "haven_labelled" in classes or ("labelled" in classes and attribute(value, "labels") is not None)


def read_labelled(value: Any, name: str) -> Any:
    """Read haven's codes. They stand for their labels if every one has a label."""
    codes = _known(value, stored(value))
    labels = attribute(value, "labels")
    if labels is None:
        return codes.to_numpy()
    named = _known(value, stored(labels)).set_axis(texts(attribute(labels, "names"))).dropna()
    present = codes.dropna()
    is_named = present.isin(named)
    if len(present) and is_named.all():
        used = named[named.isin(present)]
        levels = used.index if used.index.is_unique else [f"{text} ({code})" for text, code in used.items()]
        return pd.Categorical.from_codes(pd.Index(used).get_indexer(codes), pd.Index(levels, dtype=object))
    if is_named.any() and codes.dtype.kind == "f" and not _are_ends_of_scale(named, present):
        warn(
            f"Only some values of {name!r} have labels, so all were read as numbers. In R, set any code for "
            "a missing answer to NA. Then convert categories with haven::as_factor(), and numbers with "
            "as.numeric().",
            SuspectInputWarning,
        )
    return codes.to_numpy()


def _known(value: Any, codes: Array) -> pd.Series:
    """Blank the codes that SPSS declares missing."""
    known = pd.Series(codes, dtype=codes.dtype)
    if (declared := attribute(value, "na_values")) is not None:
        known = known.mask(known.isin(stored(declared)))
    if (ends := attribute(value, "na_range")) is not None and codes.dtype != np.dtype(object):
        known = known.mask(known.between(*numbers(ends)))
    return known


def _are_ends_of_scale(named: pd.Series, present: pd.Series) -> bool:
    """A rating scale often has labels at its two ends alone."""
    low, high = named.min(), named.max()
    return bool(len(named) == 2 and high - low <= _LONGEST_SCALE and present.between(low, high).all())
