"""Whether the codes in one of haven's columns, from SPSS, Stata or SAS, stand for their labels."""

from typing import Literal

import pandas as pd

#: The furthest apart that the ends of a rating scale may lie.
_LONGEST_SCALE = 10


def reading_of(codes: pd.Series, labelled_codes: pd.Series) -> Literal["labels", "values", "mixed"]:
    """Judge the codes that occur by those that have a label. Neither may hold a missing one.

    Mixed codes are read as values too, but deserve a warning: the labelled ones may mark missing answers.
    """
    has_label = codes.isin(labelled_codes)
    if not has_label.any():
        return "values"
    if has_label.all():
        return "labels"
    is_numeric = codes.dtype.kind == "f"
    if is_numeric and not _is_rating_scale(codes, labelled_codes):
        return "mixed"
    return "values"


def _is_rating_scale(codes: pd.Series, labelled_codes: pd.Series) -> bool:
    """A rating scale often has labels at its two ends alone."""
    if len(labelled_codes) != 2:
        return False
    low, high = sorted(labelled_codes)
    return bool(high - low <= _LONGEST_SCALE and codes.between(low, high).all())
