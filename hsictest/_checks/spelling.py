"""Warn of labels that are probably one label, typed in more than one way."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import partial

from hsictest._language import in_language
from hsictest._warnings import warn_of

INVISIBLE = re.compile("[\x00\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_SPACES = re.compile(r"[ \t\r\n]+")


@dataclass(frozen=True)
class _Step:
    """A way to tidy a label, with code that does the same, so that the advice merges just what was found."""

    tidy: Callable[[str], str]
    in_pandas: str
    #: With {} for the labels.
    in_r: str
    changes_case_or_spaces: bool = False


_TIDYING = (
    _Step(
        partial(INVISIBLE.sub, ""),
        in_pandas=r'.str.replace("[\x00\xad\u200b\u200e\u200f\u2060\ufeff]", "", regex=True)',
        in_r=r'gsub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", {})',
    ),
    _Step(
        partial(unicodedata.normalize, "NFKC"),
        in_pandas='.str.normalize("NFKC")',
        in_r="stringi::stri_trans_nfkc({})",
    ),
    _Step(str.strip, in_pandas=".str.strip()", in_r="trimws({})", changes_case_or_spaces=True),
    _Step(str.lower, in_pandas=".str.lower()", in_r="tolower({})", changes_case_or_spaces=True),
    _Step(
        str.casefold,
        in_pandas=".str.casefold()",
        in_r="stringi::stri_trans_casefold({})",
        changes_case_or_spaces=True,
    ),
    _Step(
        partial(_SPACES.sub, " "),
        in_pandas=f'.str.replace("{_SPACES.pattern}", " ", regex=True)',
        in_r=r'gsub("\\s+", " ", {})',
        changes_case_or_spaces=True,
    ),
    _Step(
        lambda label: label.rstrip(". \u3002"),
        in_pandas=r'.str.rstrip(". \u3002")',
        in_r=r'sub("[. \u3002]+$", "", {})',
    ),
)


def warn_of_stray_labels(name: Hashable, labels: Sequence[str], to_text: str, *, ordered: bool) -> None:
    """`to_text` is the pandas call that must come before any `.str` method."""
    tidied = list(labels)
    for step in _TIDYING:
        tidied = list(map(step.tidy, tidied))
    n_spellings = Counter(tidied)
    strays = [k for k, label in enumerate(tidied) if n_spellings[label] > 1]
    if strays:
        first = strays[0]
        second = tidied.index(tidied[first], first + 1)
        difference = _difference(labels[first], labels[second])
        how = _how_to_tidy([labels[k] for k in strays], to_text)
        then = ", then set their order again" if ordered else ""
        warn_of(
            f"column {name!r} has labels that differ only in {difference}; they count as different groups",
            f"If they are one, tidy them {how}{then}.",
        )
    elif "" in n_spellings and _is_blank(labels[tidied.index("")]):
        warn_of(
            f"column {name!r} has blank labels, which count as a group",
            "If they are missing, set them to NA.",
        )


def _is_blank(label: str) -> bool:
    return not INVISIBLE.sub("", label).strip()


def _steps_needed(labels: list[str]) -> list[_Step]:
    steps = []
    for step in _TIDYING:
        tidier = list(map(step.tidy, labels))
        if tidier != labels:
            steps.append(step)
            labels = tidier
    return steps


def _how_to_tidy(labels: list[str], to_text: str) -> str:
    in_pandas = to_text
    in_r = "as.character(x)" if to_text else "x"
    for step in _steps_needed(labels):
        in_pandas += step.in_pandas
        in_r = step.in_r.format(in_r)
    return in_language(python=f"in pandas with {in_pandas}", r=f"with {in_r}")


def _difference(first: str, second: str) -> str:
    if first == second:
        return f"type ({first!r} is there both as text and not)"
    if all(step.changes_case_or_spaces for step in _steps_needed([first, second])):
        return f"case or spaces ({first!r} and {second!r})"
    return f"case or spaces, the form of a character or a final full stop ({first!r} and {second!r})"
