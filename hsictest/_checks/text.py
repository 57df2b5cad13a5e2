"""Checks on text columns, which would give a valid but useless test if read as labels by mistake."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence

import numpy as np

from hsictest._checks.spelling import INVISIBLE
from hsictest._language import in_language
from hsictest._typing import Array
from hsictest._warnings import warn_of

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
_LABELS_EXAMINED = 2_000
_FEWEST_IDENTIFIERS = 4
#: A few doses or sizes, such as "10 mg" and "20 mg", are often meant as labels.
_MOST_MEASURES_AS_LABELS = 12


def check_not_numbers(name: Hashable, labels: Sequence[str], counts: Array) -> None:
    """Refuse text that is mostly numbers or dates; placeholders such as "n/a" count for neither side."""
    examined = np.argsort(-counts, kind="stable")[:_LABELS_EXAMINED]
    plain = {k: INVISIBLE.sub("", labels[k]).translate(_FROM_FULL_WIDTH).strip() for k in examined}
    real = [k for k in examined if plain[k].casefold() not in _PLACEHOLDERS]
    dates = [k for k in real if _DATE.fullmatch(plain[k])]
    numbers = [k for k in real if _NUMBER.fullmatch(plain[k])]
    either = sorted({*dates, *numbers})
    if 2 * counts[either].sum() <= counts[real].sum():
        return
    cleaning = ""
    if counts[dates].sum() >= counts[numbers].sum():
        kind = "dates"
        parser = in_language(python="pd.to_datetime", r="as.Date() or as.POSIXct()")
        example = labels[dates[0]]
    else:
        kind = "numbers"
        parser = _number_parser()
        unreadable = (label for label in labels if not _is_float(label))
        example = next(unreadable, labels[numbers[0]])
        if not _is_float(example):
            cleaning = " after changing decimal commas to points and removing other marks,"
    raise ValueError(
        f"Column {name!r} is text but mostly holds {kind} (one value is {example!r}). Parse it,{cleaning} "
        f"for example with {parser}, or {_keep_as_labels()}."
    )


def check_not_identifier(name: Hashable, labels: Sequence[str], counts: Array) -> None:
    if len(labels) >= _FEWEST_IDENTIFIERS and counts.max() == 1:
        raise ValueError(
            f"Every label in column {name!r} is distinct (such as {labels[0]!r}), so it looks like an "
            "identifier and cannot show dependence. Leave it out, or merge its labels into groups."
        )


def warn_of_measures(name: Hashable, labels: Sequence[str]) -> None:
    """Warn if most labels are numbers followed by one and the same unit."""
    examined = labels[:_LABELS_EXAMINED]
    matches = [_MEASURE.fullmatch(label.strip()) for label in examined]
    measures = [match for match in matches if match]
    if not measures:
        return
    unit, count = Counter(measure["unit"] for measure in measures).most_common(1)[0]
    if count <= max(_MOST_MEASURES_AS_LABELS, len(examined) / 2):
        return
    example = next(measure.group() for measure in measures if measure["unit"] == unit)
    warn_of(
        f"column {name!r} holds numbers with a unit (one value is {example!r}), which count as labels with "
        "no order",
        f"Remove the unit and parse them, for example with {_number_parser()}, or {_keep_as_labels()}.",
    )


def _number_parser() -> str:
    return in_language(python="pd.to_numeric", r="as.numeric()")


def _keep_as_labels() -> str:
    how = in_language(python='a category with .astype("category")', r="a factor with factor()")
    return f"make it {how} if the values are labels"


def _is_float(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
