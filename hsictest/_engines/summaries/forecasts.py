"""Forecasts of how much rounding a kernel will suffer, and of how many rows are within its reach."""

import math

import numpy as np

from hsictest._engines.summaries.invariants import root_mean_square, rough_invariants
from hsictest._engines.vectors import tiles
from hsictest._kernels.features import FeaturesAsPoints
from hsictest._kernels.kernel import remembered
from hsictest._kernels.points import Linear, PointKernel

_NEEDS_FLOAT64 = 1e6


@remembered
def height(kernel: PointKernel) -> float:
    """Return the ratio of a kernel's values to its centred values, by which centring magnifies rounding."""
    return max(1.0, _typical(kernel) / root_mean_square(kernel))


@remembered
def condition(kernel: PointKernel) -> float:
    """Return by how much centring and scaling magnify the rounding of coordinates and kernel values."""
    extent = float(np.abs(kernel.geometry.points).max(initial=0.0))
    if not kernel.decays:
        size = extent**2 if isinstance(kernel, Linear) else extent
        return max(size / root_mean_square(kernel), 0.0 if 1e-10 < size < 1e10 else _NEEDS_FLOAT64)
    # Float64 differences of nearby coordinates are exact, so this part only ever rules out float32.
    sparseness = max(1.0, -math.log(rough_invariants(kernel).norm))
    of_coordinates = 2 * sparseness * extent / kernel.width if 1e-10 < kernel.width < 1e10 else math.inf
    return max(4 * height(kernel), min(of_coordinates, _NEEDS_FLOAT64))


def band_condition(held: PointKernel, moving: PointKernel) -> float:
    """A band cannot be centred, so any bias in the other side's values adds up along it."""
    if isinstance(moving, FeaturesAsPoints):
        # Products of centred features are rounded up as often as down.
        return 0.0
    bias = _typical(moving) / root_mean_square(moving) / root_mean_square(held)
    return 0.5 * bias * (1 + held.nobs * _typical(held))


@remembered
def neighbours(kernel: PointKernel, cutoff: float) -> float:
    """Return the mean number of later rows within reach of a row."""
    return float(tiles.reach(kernel, cutoff).mean() - (kernel.nobs + 1) / 2)


@remembered
def _typical(kernel: PointKernel) -> float:
    """Return the mean size of the kernel between the middle row and the others."""
    middle = kernel.nobs // 2
    values = kernel.between(kernel.geometry.take(slice(middle, middle + 1)), kernel.geometry)[0]
    values[middle] = 0.0
    return float(np.abs(values).mean())
