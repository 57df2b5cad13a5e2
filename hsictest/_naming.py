"""Users' names as plain text."""

from collections.abc import Hashable, Iterable, Sequence

NAMES_SHOWN = 6


def names(labels: Sequence[Hashable]) -> str:
    """For a report: one name as it is, or several in brackets."""
    shown = [" ".join(str(label).splitlines()) for label in labels[:NAMES_SHOWN]]
    if len(labels) > NAMES_SHOWN:
        shown[-1] = f"and {len(labels) - NAMES_SHOWN + 1} more"
    return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"


def quoted(labels: Iterable[Hashable]) -> str:
    """For a warning or an error."""
    return " and ".join(map(repr, labels))


def listed(items: Sequence[str], more: str = "more") -> str:
    """Join as in a sentence: "a, b and c". Past `NAMES_SHOWN`, the others are counted as so many `more`."""
    shown = list(items[:NAMES_SHOWN])
    if len(items) > NAMES_SHOWN:
        shown.append(f"{len(items) - NAMES_SHOWN} {more}")
    if len(shown) == 1:
        return shown[0]
    return f"{', '.join(shown[:-1])} and {shown[-1]}"
