"""The two widths that have names of their own, and how a width is shown."""

from collections.abc import Iterable

from hsictest._data.side import Side
from hsictest._language import in_language, literal
from hsictest._typing import Width

#: The kernel that sets extreme values against middling ones.
SPREAD = "spread"
#: The star's widest multiple, at which a Gaussian kernel is nearly linear.
WIDE = 4.0
#: Widths further than this factor from the data's scale behave the same, and would overflow when squared.
EXTREME_WIDTH = 1e60

#: A width for x and one for y.
Pair = tuple[Width, Width]


def reported_width(side: Side, widths: Iterable[float]) -> Width:
    """Lay out the widths of the numeric columns that vary, with None for each other column."""
    by_position = dict(zip(side.numeric_positions, widths, strict=True))
    of_columns = tuple(by_position.get(k) for k in range(len(side.columns)))
    return of_columns[0] if len(of_columns) == 1 else of_columns


def quoted_width(width: Width) -> str:
    """Spell a width for an error message."""
    return in_language(python=repr(width), r=literal(list(width) if isinstance(width, tuple) else width))
