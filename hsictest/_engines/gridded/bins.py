"""How finely to bin a column for a given accuracy, and how many features each kernel then needs."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hsictest._engines.base import RESAMPLING_ACCURACY
from hsictest._engines.summaries.atoms import bin_bounds
from hsictest._engines.summaries.invariants import root_mean_square
from hsictest._engines.vectors.simd import padded
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Gaussian, Geometry, Linear, PointKernel
from hsictest._typing import Array

#: The terms of the polynomial that stands for a kernel within a bin.
TERMS = 8
# Interpolation on a bin two bandwidths wide is off by this much at its ends.
_WORST_ERROR = 5e-5
# On evenly spread rows it is in effect off by this much.
_EVEN_ERROR = 6e-6


class Bins(NamedTuple):
    #: The row at which each bin starts, then the number of rows.
    bounds: Array
    #: Each bin's least and greatest value.
    low: Array
    high: Array


@dataclass(frozen=True)
class Lattice:
    """How finely the Gaussian basis functions are spaced and how far they reach, both in bandwidths."""

    step: float
    radius: float

    @staticmethod
    def within(error: float) -> "Lattice":
        exponent = -math.log(max(error, 1e-16) / 2)
        return Lattice(step=math.pi / math.sqrt(2 * exponent), radius=math.sqrt(exponent))


def fits(kernel: PointKernel) -> bool:
    geometry = kernel.geometry
    return isinstance(kernel, Gaussian | Linear) and (geometry.is_one_number or is_labels(geometry))


def is_labels(geometry: Geometry) -> bool:
    return geometry.points.shape[1] == 0


def bin_width(kernels: Sequence[PointKernel], accuracy: float) -> float:
    if not kernels[0].decays or is_labels(kernels[0].geometry):
        return math.inf
    widths = []
    for kernel in kernels:
        error = max(accuracy * root_mean_square(kernel), 1e-16)
        at_two_widths = _EVEN_ERROR if _fills_many_bins_evenly(kernel) else _WORST_ERROR
        widths.append(2 * kernel.width * (error / at_two_widths) ** (1 / TERMS))
    return min(widths)


@remembered
def _fills_many_bins_evenly(kernel: PointKernel) -> bool:
    """Whether the rows are spread like ranks, so that errors average out instead of piling up on ties."""
    line = kernel.geometry.points[:, 0]
    if line[-1] - line[0] < 100 * kernel.width:
        return False
    even = np.linspace(line[0], line[-1], len(line))
    return bool(np.abs(line - even).max() < kernel.width / 10)


@remembered
def cut(geometry: Geometry, width: float) -> Bins:
    """Return the occupied bins of this width. Labels go eight to a bin."""
    if geometry.codes is not None:
        count = padded(int(geometry.codes[-1]) + 1) // TERMS
        bounds = np.searchsorted(geometry.codes, TERMS * np.arange(count + 1))
        return Bins(bounds, low=np.zeros(count), high=np.zeros(count))
    line = geometry.points[:, 0]
    if width == math.inf:
        return Bins(np.array([0, len(line)]), low=line.min(keepdims=True), high=line.max(keepdims=True))
    bounds = bin_bounds(line, width)
    return Bins(bounds, low=line[bounds[:-1]], high=line[bounds[1:] - 1])


def power_sum_count(geometry: Geometry, width: float) -> int:
    return TERMS * len(cut(geometry, width).low)


def feature_count(kernel: PointKernel, width: float, lattice: Lattice) -> int:
    _, low, high = cut(kernel.geometry, width)
    if len(low) == 1 or is_labels(kernel.geometry):
        return TERMS * len(low)
    margin = 2 * lattice.radius * kernel.width
    gaps = low[1:] - high[:-1]
    covered = np.sum(high - low) + np.minimum(gaps, margin).sum() + margin
    return padded(math.ceil(covered / (lattice.step * kernel.width)))


@remembered
def rough_feature_count(kernel: PointKernel) -> int:
    return feature_count(kernel, bin_width([kernel], RESAMPLING_ACCURACY), Lattice.within(1e-7))
