"""Notice one far-off value that sets a bandwidth, so that the kernel sees all other rows as alike."""

from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._kernels.collection import RULES, WeightedPairs
from hsictest._kernels.members import Members
from hsictest._warnings import SuspectInputWarning, warn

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
    for role, (side, kernels) in enumerate(((sample.x, members.x), (sample.y, members.y))):
        if side.is_matrix or not (choice.relative or any(pair[role] in RULES for pair in choice.pairs)):
            continue
        reported = [kernel.bandwidth for kernel in kernels]
        widths = [each if isinstance(each, tuple) else (each,) for each in reported]
        for k in side.numeric_positions:
            of_column = [each[k] for each in widths if k < len(each)]
            widest = max((width for width in of_column if isinstance(width, float)), default=0.0)
            outlier = _outlier(side.columns[k])
            if outlier and widest > _TOO_WIDE * outlier.sd_of_the_rest:
                _warn(side.columns[k], outlier, 'use transform="rank"')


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
    subject = "One row sets" if outlier.rows == 1 else f"{outlier.rows:,} rows with one value set"
    value = "a far-off date" if column.is_date else f"{outlier.value:g}"
    warn(
        f"{subject} the bandwidth of {column.name!r}: beside {value} all other values look alike, so "
        f"dependence among them can go unseen. If it is a code for a missing value, set it to NaN. "
        f"Otherwise {otherwise}.",
        SuspectInputWarning,
    )
