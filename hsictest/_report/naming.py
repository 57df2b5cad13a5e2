"""Users' names as plain text."""

from collections.abc import Hashable, Sequence

NAMES_SHOWN = 6


def names(labels: Sequence[Hashable]) -> str:
    shown = [" ".join(str(label).splitlines()) for label in labels[:NAMES_SHOWN]]
    if len(labels) > NAMES_SHOWN:
        shown[-1] = f"and {len(labels) - NAMES_SHOWN + 1} more"
    return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"


def listed(items: Sequence[str], more: str = "more") -> str:
    shown = [*items[:NAMES_SHOWN], *[f"{len(items) - NAMES_SHOWN} {more}"] * (len(items) > NAMES_SHOWN)]
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else shown[0]
