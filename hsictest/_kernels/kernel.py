"""A kernel on the sorted rows of one side, and its plain NumPy evaluation."""

import enum
import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from hsictest._typing import Array

Function = TypeVar("Function", bound=Callable[..., Any])


class Shape(enum.IntEnum):
    GAUSSIAN = 0
    LAPLACE = 1
    DISTANCE = 2
    LINEAR = 3


@dataclass(frozen=True, eq=False)
class Geometry:
    """Coordinates and labels, shared by kernels that differ only in width."""

    points: Array
    codes: Array | None
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def is_one_number(self) -> bool:
        return self.points.shape[1] == 1 and self.codes is None

    def take(self, rows: Array | slice) -> "Geometry":
        return Geometry(self.points[rows], None if self.codes is None else self.codes[rows])


@dataclass(frozen=True, eq=False)
class Kernel:
    """Rows with different labels have kernel value 0, or lie one unit further apart under DISTANCE.

    Except under LINEAR, the rows are sorted by label and then by their first coordinate.
    """

    geometry: Geometry
    shape: Shape
    width: float = 1.0
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def nobs(self) -> int:
        return len(self.geometry.points)

    @property
    def decays(self) -> bool:
        return self.shape in (Shape.GAUSSIAN, Shape.LAPLACE)

    def radius(self, value: float) -> float:
        """Return the distance at which a decaying kernel has fallen to `value`."""
        depth = -math.log(value)
        return self.width * (math.sqrt(2 * depth) if self.shape == Shape.GAUSSIAN else depth)

    def diagonal(self) -> Array:
        if self.shape == Shape.LINEAR:
            return np.square(self.geometry.points).sum(axis=1)
        return np.full(self.nobs, float(self.decays))

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        """Return the kernel matrix, or a stack of them for rows taken by a matrix of positions.

        `less_one` keeps the digits of a decaying kernel that is close to 1.
        """
        values = _pairwise(left.points, right.points, products=self.shape == Shape.LINEAR)
        differ = None
        if left.codes is not None and right.codes is not None:
            differ = left.codes[..., :, None] != right.codes[..., None, :]
        if self.shape == Shape.LINEAR:
            return values if differ is None else values * ~differ
        if self.shape == Shape.DISTANCE:
            return -np.sqrt(values if differ is None else values + differ)
        if self.shape == Shape.GAUSSIAN:
            values *= -0.5 / self.width**2
        else:
            values = np.sqrt(values) / -self.width
        if differ is not None:
            values[differ] = -np.inf
        # Nothing below this floor matters, and subnormal results would slow every later step.
        np.maximum(values, -345.0, out=values)
        return np.expm1(values, out=values) if less_one else np.exp(values, out=values)


def remembered(function: Function) -> Function:
    """Keep a function's results on its first argument, a Kernel or Geometry, for as long as that lives."""

    @functools.wraps(function)
    def wrapper(owner: Kernel | Geometry, *arguments: Any) -> Any:
        key = (function.__module__, function.__qualname__, *arguments)
        if key not in owner.memo:
            owner.memo[key] = function(owner, *arguments)
        return owner.memo[key]

    return cast(Function, wrapper)


def _pairwise(left: Array, right: Array, *, products: bool) -> Array:
    """Return dot products or squared distances, without BLAS, whose idle threads would compete with ours."""
    total = None
    for column in range(left.shape[-1]):
        a, b = left[..., :, None, column], right[..., None, :, column]
        term = a * b if products else a - b
        if not products:
            term *= term
        total = term if total is None else np.add(total, term, out=total)
    return np.zeros((*left.shape[:-1], right.shape[-2])) if total is None else total
