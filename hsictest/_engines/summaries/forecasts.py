"""Forecasts of how much rounding a kernel will suffer, and of how many rows are within its reach."""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._engines.summaries.invariants import root_mean_square, rough_invariants
from hsictest._engines.vectors import tiles
from hsictest._kernels.features import FeaturesAsPoints
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Linear, PointKernel

# A condition number that rules out float32 but not float64.
_NEEDS_FLOAT64 = 1e6


@remembered
def cancellation(kernel: PointKernel) -> float:
    """Return the ratio of a kernel's values to its centred values, by which centring magnifies rounding."""
    return max(1.0, _typical_value(kernel) / root_mean_square(kernel))


@remembered
def condition(kernel: PointKernel) -> float:
    """Return the condition number: how far the rounding of coordinates and kernel values is magnified."""
    extent = float(np.abs(kernel.geometry.points).max(initial=0.0))
    if not kernel.decays:
        size = extent**2 if isinstance(kernel, Linear) else extent
        least = 0.0 if _suits_float32(size) else _NEEDS_FLOAT64
        return max(size / root_mean_square(kernel), least)
    sparseness = max(1.0, -math.log(rough_invariants(kernel).norm))
    of_coordinates = 2 * sparseness * extent / kernel.width if _suits_float32(kernel.width) else math.inf
    # Float64 differences of nearby coordinates are exact, so this part only ever rules out float32.
    of_coordinates = min(of_coordinates, _NEEDS_FLOAT64)
    return max(4 * cancellation(kernel), of_coordinates)


def _suits_float32(size: float) -> bool:
    return 1e-10 < size < 1e10


def features_are_accurate(members: Sequence[tuple[PointKernel, PointKernel]], accuracy: float) -> bool:
    """Whether sums built from float64 features keep this accuracy. Faint centred kernels lose digits."""
    magnifications = np.array([1 / root_mean_square(x) / root_mean_square(y) for x, y in members])
    return bool(1e-15 * magnifications.max() < max(accuracy, 1e-5))


def band_condition(held: PointKernel, moving: PointKernel) -> float:
    """A band cannot be centred, so any bias in the other side's values adds up along it."""
    if isinstance(moving, FeaturesAsPoints):
        # Products of centred features are rounded up as often as down.
        return 0.0
    bias = _typical_value(moving) / root_mean_square(moving) / root_mean_square(held)
    return 0.5 * bias * (1 + held.nobs * _typical_value(held))


@remembered
def mean_neighbours(kernel: PointKernel, cutoff: float) -> float:
    """Return the mean number of later rows within reach of a row."""
    return float(tiles.reach(kernel, cutoff).mean() - (kernel.nobs + 1) / 2)


@remembered
def _typical_value(kernel: PointKernel) -> float:
    """Return the mean size of the kernel between the middle row and the others."""
    middle = kernel.nobs // 2
    values = kernel.between(kernel.geometry.take(slice(middle, middle + 1)), kernel.geometry)[0]
    values[middle] = 0.0
    return float(np.abs(values).mean())
