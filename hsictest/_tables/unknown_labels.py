"""Explain a name that is not among a table's columns."""

import difflib
from collections.abc import Hashable, Sequence
from typing import Any

from hsictest._language import in_language

_SEPARATORS = (";", "\t", "|")
_LABELS_SHOWN = 8


def why_unknown(label: Any, known: Sequence[Hashable]) -> str:
    if separator := _missed_separator(label, known):
        option = in_language(python=f"sep={separator!r}", r=f"sep = {separator!r}")
        return (
            f"No column {label!r} in the data, whose only column is {known[0]!r}. "
            f"Read the file again with {option}."
        )
    by_text = {_folded(other): other for other in known}
    close = difflib.get_close_matches(_folded(label), list(by_text), n=1, cutoff=0.5)
    if close:
        return f"No column {label!r} in the data. Did you mean {by_text[close[0]]!r}?"
    shown = [repr(other) for other in known[:_LABELS_SHOWN]]
    if len(known) > _LABELS_SHOWN:
        shown.append("...")
    return f"No column {label!r} in the data. Its columns are: {', '.join(shown)}."


def _missed_separator(label: Any, known: Sequence[Hashable]) -> str | None:
    """A file that was read with the wrong separator has its whole header as the name of one column."""
    if len(known) != 1:
        return None
    header = str(known[0])
    for separator in _SEPARATORS:
        if separator in header and str(label) in header.split(separator):
            return separator
    return None


def _folded(label: Any) -> str:
    return str(label).casefold().strip()
