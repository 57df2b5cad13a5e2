"""Checks on text columns, which would give a valid but useless test if read as labels by mistake."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from hsictest._checks.spelling import INVISIBLE
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

_MONEY = r"(?:[A-Z]{0,2}[$€£¥₹]|USD|EUR|GBP|CHF|kr\.?|zł)"
_DIGITS = r"(?:\d[\d\s.,'’_]*|[.,]\d+)(?:e[-+−]?\d+)?"
_NUMBER = re.compile(
    rf"[<>≤≥~='\"(\s]*[-+−–]?\s*{_MONEY}?\s*[-+−]?{_DIGITS}\s*(?:[%‰]|{_MONEY})?[-)\"]?", re.I
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_CLOCK = r"\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)?\s*(?:[ap]m)?\s*(?:z|utc|gmt|[-+]\d{2}:?\d{0,2})?"
_DAY = (
    r"\d{1,4}[-/.]\s?\d{1,2}[-/.]\s?\d{1,4}|(?:19|20)\d\d[-/](?:0[1-9]|1[0-2])|\d{1,2}/\d{4}"
    rf"|(?:\d{{1,2}}(?:st|nd|rd|th|\.)?[-\s]?)?{_MONTH}[-\s]?(?:\d{{1,2}}(?:st|nd|rd|th)?,?\s)?\d{{2,4}}"
)
_DATE = re.compile(rf"(?:[a-z]{{3,9}},\s)?(?:{_DAY})(?:[t,\s]+{_CLOCK})?|{_CLOCK}", re.I)
_PLACEHOLDERS = frozenset(
    {"", "-", "--", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "missing"}
)
_MEASURE = re.compile(rf"[-+−]?{_DIGITS}\s*(?P<unit>[^\W\d]{{1,7}}(?:/\w{{1,4}})?|°[CF]?)\.?")
_FROM_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {ord("￥"): ord("¥")}
_CLEANING = " after changing decimal commas to points and removing other marks,"
_LABELS_EXAMINED = 2_000
#: A few doses or sizes, such as "10 mg" and "20 mg", are often meant as labels.
_MOST_MEASURES_AS_LABELS = 12


def check_not_numbers(name: Hashable, labels: Sequence[str], counts: Array) -> None:
    """Refuse text that is mostly numbers or dates; placeholders such as "n/a" count for neither side."""
    examined = np.argsort(-counts, kind="stable")[:_LABELS_EXAMINED]
    plain = {k: INVISIBLE.sub("", labels[k]).translate(_FROM_FULL_WIDTH).strip() for k in examined}
    real = [k for k in examined if plain[k].casefold() not in _PLACEHOLDERS]
    dates = [k for k in real if _DATE.fullmatch(plain[k])]
    numbers = [k for k in real if _NUMBER.fullmatch(plain[k])]
    if 2 * counts[sorted({*dates, *numbers})].sum() <= counts[real].sum():
        return
    if counts[dates].sum() >= counts[numbers].sum():
        kind, parser, example = "dates", "pd.to_datetime", labels[dates[0]]
    else:
        unreadable = (label for label in labels if not _is_float(label))
        kind, parser, example = "numbers", "pd.to_numeric", next(unreadable, labels[numbers[0]])
    cleaning = _CLEANING * (kind == "numbers" and not _is_float(example))
    raise ValueError(
        f"Column {name!r} is text but mostly holds {kind} (one value is {example!r}). Parse it,{cleaning} "
        f'for example with {parser}, or make it a category with .astype("category") if the values are labels.'
    )


def check_not_identifier(name: Hashable, labels: Sequence[str], counts: Array) -> None:
    if len(labels) >= 4 and counts.max() == 1:
        raise ValueError(
            f"Every label in column {name!r} is distinct (such as {labels[0]!r}), so it looks like an "
            "identifier and cannot show dependence. Leave it out, or merge its labels into groups."
        )


def warn_of_measures(name: Hashable, labels: Sequence[str]) -> None:
    """Warn if most labels are numbers followed by one and the same unit."""
    examined = labels[:_LABELS_EXAMINED]
    measures = [found for label in examined if (found := _MEASURE.fullmatch(label.strip()))]
    for unit, count in Counter(found["unit"] for found in measures).most_common(1):
        if count > max(_MOST_MEASURES_AS_LABELS, len(examined) / 2):
            example = next(found[0] for found in measures if found["unit"] == unit)
            warn(
                f"Column {name!r} holds numbers with a unit (one value is {example!r}), which count as "
                "labels with no order. Remove the unit and parse them, for example with pd.to_numeric, or "
                'make it a category with .astype("category") if the values are labels.',
                SuspectInputWarning,
            )


def _is_float(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
