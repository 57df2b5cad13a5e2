"""Notice one far-off value that sets a bandwidth, so that the kernel sees all other rows as alike."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels.collection import RULES, WeightedPairs
from hsictest._kernels.members import Members
from hsictest._language import argument, in_language
from hsictest._warnings import warn_of

# At this many standard deviations a Gaussian kernel is all but linear, and misses curves.
_TOO_WIDE = 5
# A code for failed runs or for refusals may be in several rows, but not in more than this share.
_MOST_ROWS = 0.1


@dataclass(frozen=True)
class _Outlier:
    value: float
    rows: int
    sd_of_the_rest: float


def warn_if_one_value_sets_sd(column: Column, otherwise: str) -> None:
    """`otherwise` is the advice for a value that is real."""
    if outlier := _outlier(column):
        _warn(column, outlier, otherwise)


def warn_if_one_value_sets_bandwidth(sample: Sample, choice: WeightedPairs, members: Members) -> None:
    """For kernels on the values as they are. A width given as a number is not the data's doing."""
    if choice.relative or any(pair[0] in RULES for pair in choice.pairs):
        _check_side(sample.x, [kernel.bandwidth for kernel in members.x])
    if choice.relative or any(pair[1] in RULES for pair in choice.pairs):
        _check_side(sample.y, [kernel.bandwidth for kernel in members.y])


def _check_side(side: Side, bandwidths: list[Any]) -> None:
    """Each bandwidth is as reported: one value, or a tuple with one for each column."""
    if side.is_matrix:
        return
    by_column = [bandwidth if isinstance(bandwidth, tuple) else (bandwidth,) for bandwidth in bandwidths]
    for k in side.numeric_positions:
        widths = [of_kernel[k] for of_kernel in by_column if k < len(of_kernel)]
        widest = max((width for width in widths if isinstance(width, float)), default=0.0)
        outlier = _outlier(side.columns[k])
        if outlier and widest > _TOO_WIDE * outlier.sd_of_the_rest:
            _warn(side.columns[k], outlier, f"use {argument('transform', 'rank')}")


def _outlier(column: Column) -> _Outlier | None:
    if not column.is_numeric or column.levels or np.ptp(column.values / 2) == 0:
        return None
    size = np.abs(column.values).max()
    scaled = column.values / size
    farthest = np.abs(scaled - scaled.mean()).argmax()
    rest = scaled[scaled != scaled[farthest]]
    rows = len(scaled) - len(rest)
    # A column of two values, such as a rare event's indicator, has no detail to lose.
    if rows > _MOST_ROWS * len(scaled) or np.ptp(rest) == 0 or scaled.std() <= _TOO_WIDE * rest.std():
        return None
    return _Outlier(column.values[farthest] + column.origin, rows, rest.std() * size)


def _warn(column: Column, outlier: _Outlier, otherwise: str) -> None:
    subject = "one row sets" if outlier.rows == 1 else f"{outlier.rows:,} rows with one value set"
    value = "a far-off date" if column.is_date else f"{outlier.value:g}"
    missing = in_language(python="NaN", r="NA")
    warn_of(
        f"{subject} the bandwidth of {column.name!r}: beside {value} all other values look alike, so "
        "dependence among them can go unseen",
        f"If it is a code for a missing value, set it to {missing}. Otherwise {otherwise}.",
    )
