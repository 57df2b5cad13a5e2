"""What each member looks at, in plain words: the kind of dependence, and each side's scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._kernels.collection import SPREAD
from hsictest._kernels.members import SideKernel
from hsictest._kernels.points import Distance
from hsictest._typing import Width

# Multiples of the reference width from which a kernel is nearly linear, and below which it sees detail.
WIDE, FINE = 1.9, 0.4
#: In the order in which a plot lists them.
KINDS = (
    "trend", "curve", "fine pattern", "extremes", "level", "distribution", "spread", "common labels",
    "rare labels", "changing link",
)  # fmt: skip


@dataclass(frozen=True)
class Scale:
    """A `SideKernel` without its kernel, which a result does not keep."""

    bandwidth: Width
    multiple: float | str | None
    column: int | None = None
    is_rare: bool = False
    on_ranks: bool = True
    is_distance: bool = False
    is_unadjusted: bool = False
    moderator: str | None = None
    is_given: bool = False

    @classmethod
    def of(cls, side: SideKernel) -> "Scale":
        is_distance = side.is_distance or isinstance(side.kernel, Distance)
        return cls(
            side.bandwidth, side.multiple, side.column, side.is_rare, side.on_ranks, is_distance,
            side.is_unadjusted, side.moderator, side.is_given,
        )  # fmt: skip

    @property
    def is_wide(self) -> bool:
        return isinstance(self.multiple, float) and self.multiple >= WIDE

    @property
    def is_fine(self) -> bool:
        return isinstance(self.multiple, float) and self.multiple <= FINE


def kind(x: Scale, y: Scale) -> str:
    if x.moderator is not None:
        return "changing link"
    if x.multiple is None and y.multiple is None:
        return "rare labels" if x.is_rare or y.is_rare else "common labels"
    if x.multiple is None or y.multiple is None:
        other = y if x.multiple is None else x
        return "spread" if other.multiple == SPREAD else "level" if other.is_wide else "distribution"
    if y.multiple == SPREAD:
        return "extremes"
    if x.is_wide and y.is_wide:
        return "trend"
    return "fine pattern" if (x.is_fine or y.is_fine) and not (x.is_wide or y.is_wide) else "curve"


def in_words(scale: Scale, columns: Sequence[Column]) -> str:
    """`columns` are those that the kernel looks at."""
    if scale.is_given:
        return "the kernel as given"
    if scale.multiple is None:
        return "labels" + ", each counted equally however rare" * scale.is_rare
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
    share = _share_within(columns[0], finite[0], scale.on_ranks)
    rows = f"about {share:.0%}" if share >= 0.01 else "under 1%"
    in_units = f"±{finite[0]:.3g}{' s' * columns[0].is_date}, or " * (not scale.on_ranks)
    return f"{words} ({in_units}{rows} of the rows at a time)"


def _share_within(column: Column, width: float, on_ranks: bool) -> float:
    """Return the mean share of the rows within one bandwidth of a row; on ranks, as if none were tied."""
    values = np.arange(len(column.values), dtype=float) if on_ranks else np.sort(column.values)
    with np.errstate(over="ignore"):
        near = np.searchsorted(values, values + width, "right") - np.searchsorted(values, values - width)
    return float(near.mean() / len(values))
