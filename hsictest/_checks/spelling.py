"""Warn of labels that are probably one label, typed in more than one way."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from functools import partial

from hsictest._warnings import SuspectInputWarning, warn

INVISIBLE = re.compile("[\x00\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_SPACES = re.compile(r"[ \t\r\n]+")
_SINGLE_SPACES = f'.str.replace("{_SPACES.pattern}", " ", regex=True)'

#: Each step beside the pandas call that does the same, so that the advice merges just what was found.
_TIDYING: dict[str, Callable[[str], str]] = {
    f'.str.replace("{ascii(INVISIBLE.pattern)[1:-1]}", "", regex=True)': partial(INVISIBLE.sub, ""),
    '.str.normalize("NFKC")': partial(unicodedata.normalize, "NFKC"),
    ".str.strip()": str.strip,
    ".str.lower()": str.lower,
    ".str.casefold()": str.casefold,
    _SINGLE_SPACES: partial(_SPACES.sub, " "),
    r'.str.rstrip(". \u3002")': lambda label: label.rstrip(". \u3002"),
}
_CASE_AND_SPACES = {".str.strip()", ".str.lower()", ".str.casefold()", _SINGLE_SPACES}


def warn_of_stray_labels(name: Hashable, labels: Sequence[str], to_text: str, *, ordered: bool) -> None:
    """`to_text` is the pandas call that must come before any `.str` method."""
    keys = list(labels)
    for step in _TIDYING.values():
        keys = list(map(step, keys))
    spellings = Counter(keys)
    strays = [(key, label) for key, label in zip(keys, labels, strict=True) if spellings[key] > 1]
    if strays:
        first, second, *_ = (label for key, label in strays if key == strays[0][0])
        calls = _calls_needed([label for _, label in strays])
        warn(
            f"Column {name!r} has labels that differ only in {_difference(first, second)}; they count as "
            f"different groups. If they are one, tidy them in pandas with {to_text}{''.join(calls)}"
            f"{', then set their order again' if ordered else ''}.",
            SuspectInputWarning,
        )
    elif "" in spellings and not INVISIBLE.sub("", labels[keys.index("")]).strip():
        warn(
            f"Column {name!r} has blank labels, which count as a group. If they are missing, set them to NA.",
            SuspectInputWarning,
        )


def _calls_needed(labels: list[str]) -> list[str]:
    calls = []
    for call, step in _TIDYING.items():
        if (tidier := list(map(step, labels))) != labels:
            calls.append(call)
            labels = tidier
    return calls


def _difference(first: str, second: str) -> str:
    if first == second:
        return f"type ({first!r} is there both as text and not)"
    if _CASE_AND_SPACES.issuperset(_calls_needed([first, second])):
        return f"case or spaces ({first!r} and {second!r})"
    return f"case or spaces, the form of a character or a final full stop ({first!r} and {second!r})"
