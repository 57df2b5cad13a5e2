"""What one side of a member looks at, and that in plain words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.directions import Direction
from hsictest._kernels.points import Distance
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.widths import SPREAD
from hsictest._typing import Width

# From this multiple of the reference width on, a kernel is nearly linear.
_NEARLY_LINEAR = 1.9
# Up to this multiple, it sees fine detail.
_FINE = 0.4


@dataclass(frozen=True)
class Scale:
    """A `SideKernel` without its kernel, which a finding does not keep."""

    bandwidth: Width
    multiple: float | str | None
    column: int | None = None
    is_rare: bool = False
    on_ranks: bool = True
    is_distance: bool = False
    is_unadjusted: bool = False
    moderator: str | None = None
    is_given: bool = False
    direction: Direction | None = None

    @classmethod
    def of(cls, side: SideKernel) -> "Scale":
        return cls(
            side.bandwidth,
            side.multiple,
            column=side.column,
            is_rare=side.is_rare,
            on_ranks=side.on_ranks,
            is_distance=side.is_distance or isinstance(side.kernel, Distance),
            is_unadjusted=side.is_unadjusted,
            moderator=side.moderator,
            is_given=side.is_given,
            direction=side.direction,
        )

    @property
    def is_wide(self) -> bool:
        return isinstance(self.multiple, float) and self.multiple >= _NEARLY_LINEAR

    @property
    def is_fine(self) -> bool:
        return isinstance(self.multiple, float) and self.multiple <= _FINE

    @property
    def aspect(self) -> str:
        """What it compares between the groups of a label on the other side."""
        if self.multiple == SPREAD:
            return "spread"
        return "level" if self.is_wide else "distribution"


def in_words(scale: Scale, columns: Sequence[Column], n_ranks: float | None = None) -> str:
    """`columns` are those that the kernel looks at. `n_ranks` is needed where rows have weights."""
    if scale.is_given:
        return "the kernel as given"
    if scale.multiple is None:
        return "labels, each counted equally however rare" if scale.is_rare else "labels"
    if scale.multiple == SPREAD:
        return "extreme against middling values"
    if scale.is_distance:
        return "distances of every size"
    if scale.is_wide:
        return "near against far" if columns and columns[0].is_matrix else "high against low values"
    words = "fine detail" if scale.is_fine else "broad ranges"
    widths = scale.bandwidth if isinstance(scale.bandwidth, tuple) else (scale.bandwidth,)
    finite = [width for width in widths if isinstance(width, float) and math.isfinite(width)]
    if len(columns) != 1 or len(finite) != 1 or columns[0].is_matrix:
        return words
    return f"{words} ({_reach(columns[0], finite[0], scale.on_ranks, n_ranks or len(columns[0].values))})"


def _reach(column: Column, width: float, on_ranks: bool, n_ranks: float) -> str:
    share = _share_of_ranks(n_ranks, width) if on_ranks else _share_within(column, width)
    amount = f"about {share:.0%}" if share >= 0.01 else "under 1%"
    in_rows = f"{amount} of the rows at a time"
    if on_ranks:
        return in_rows
    unit = " s" if column.is_date else ""
    return f"±{width:.3g}{unit}, or {in_rows}"


def _share_of_ranks(n_ranks: float, width: float) -> float:
    """Return the mean share of untied ranks within one bandwidth of a rank."""
    steps = min(math.floor(width), n_ranks - 1)
    return (n_ranks * (2 * steps + 1) - steps * (steps + 1)) / n_ranks**2


def _share_within(column: Column, width: float) -> float:
    """Return the mean share of the rows within one bandwidth of a row."""
    values = np.sort(column.values)
    with np.errstate(over="ignore"):
        starts = np.searchsorted(values, values - width)
        ends = np.searchsorted(values, values + width, "right")
    return float((ends - starts).mean() / len(values))
