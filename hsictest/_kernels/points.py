"""Kernels that are a formula of coordinates and labels: the form that the fast engines accept."""

import abc
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from hsictest._kernels.kernel import Kernel, remembered
from hsictest._typing import Array

# Nothing below this exponent matters, and subnormal results would slow every later step.
_LEAST_EXPONENT = -345.0


@dataclass(frozen=True, eq=False)
class Geometry:
    """Coordinates and labels, shared by kernels that differ only in width."""

    points: Array
    codes: Array | None = None
    memo: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def is_one_number(self) -> bool:
        return self.points.shape[1] == 1 and self.codes is None

    def take(self, rows: Array | slice) -> "Geometry":
        return Geometry(self.points[rows], None if self.codes is None else self.codes[rows])


class PointKernel(Kernel):
    """Keeps its rows sorted by label and then by their first coordinate, which the engines rely on."""

    #: Its branch in the compiled `tiles.evaluate`.
    formula: ClassVar[int]
    #: Whether it falls from 1 to 0 with distance. Rows with different labels then have the value 0.
    decays: ClassVar[bool] = False
    sorts_coordinates: ClassVar[bool] = True

    def __init__(self, geometry: Geometry, width: float = 1.0) -> None:
        super().__init__(len(geometry.points))
        self.geometry = geometry
        in_order = _sorted(geometry, self.sorts_coordinates)
        if in_order is not None:
            self.geometry, self.places = in_order
        self.width = width
        self.n_columns = geometry.points.shape[1]
        self.precedence = (-width, self.formula)

    @abc.abstractmethod
    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        """Return the kernel matrix, or a stack of them for rows taken by a matrix of positions.

        `less_one` keeps the digits of a decaying kernel that is close to 1.
        """

    def block(self, rows: Array, columns: Array) -> Array:
        return self.between(self.geometry.take(rows), self.geometry.take(columns), less_one=True)

    def diagonal(self) -> Array:
        return np.full(self.nobs, float(self.decays))

    def radius(self, value: float) -> float:
        """Return the distance from which the kernel stays below `value`."""
        return math.inf


class Gaussian(PointKernel):
    formula = 0
    decays = True

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        exponents = _squared_distances(left, right)
        exponents *= -0.5 / self.width**2
        return _exponential(exponents, _differ(left, right), less_one)

    def radius(self, value: float) -> float:
        return self.width * math.sqrt(2 * -math.log(value))


class LocalGaussian(Gaussian):
    """One whose labels are small groups of neighbours, so that its rank is high."""


class Laplace(PointKernel):
    formula = 1
    decays = True

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        exponents = np.sqrt(_squared_distances(left, right)) / -self.width
        return _exponential(exponents, _differ(left, right), less_one)

    def radius(self, value: float) -> float:
        return self.width * -math.log(value)


class Distance(PointKernel):
    """Rows with different labels lie one unit apart in a further dimension."""

    formula = 2

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        squares = _squared_distances(left, right)
        differ = _differ(left, right)
        return -np.sqrt(squares if differ is None else squares + differ)


class Linear(PointKernel):
    """Rows with different labels have the value 0."""

    formula = 3
    sorts_coordinates = False

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        products = _sum_over_columns(np.multiply, left, right)
        differ = _differ(left, right)
        return products if differ is None else products * ~differ

    def diagonal(self) -> Array:
        return np.square(self.geometry.points).sum(axis=1)


@remembered
def _sorted(geometry: Geometry, by_coordinates: bool) -> tuple[Geometry, Array] | None:
    """Return the sorted rows and where each given row went, or None if they are in order already."""
    labels = [] if geometry.codes is None else [geometry.codes]
    coordinates = list(geometry.points.T) if by_coordinates else []
    if _is_in_order(labels + coordinates[:1], len(geometry.points)):
        return None
    order = _order_by(labels, coordinates)
    return geometry.take(order), np.argsort(order).astype(np.int32)


def _order_by(labels: list[Array], coordinates: list[Array]) -> Array:
    if len(coordinates) > 1:
        # Without ties in the first coordinate, the others need not be sorted.
        by_first = np.argsort(coordinates[0])
        if np.diff(coordinates[0][by_first]).all():
            return by_first[np.argsort(labels[0][by_first], kind="stable")] if labels else by_first
    return np.lexsort([*labels, *coordinates][::-1])


def _is_in_order(keys: list[Array], nobs: int) -> bool:
    """Whether the rows ascend by the first key, with ties broken by the next."""
    descends = np.zeros(max(0, nobs - 1), dtype=bool)
    for key in reversed(keys):
        is_tied = key[1:] == key[:-1]
        descends = (key[1:] < key[:-1]) | (is_tied & descends)
    return not descends.any()


def _exponential(exponents: Array, differ: Array | None, less_one: bool) -> Array:
    if differ is not None:
        exponents[differ] = -np.inf
    np.maximum(exponents, _LEAST_EXPONENT, out=exponents)
    return np.expm1(exponents, out=exponents) if less_one else np.exp(exponents, out=exponents)


def _differ(left: Geometry, right: Geometry) -> Array | None:
    """Mark the pairs of rows whose labels differ, if there are labels."""
    if left.codes is None or right.codes is None:
        return None
    return left.codes[..., :, None] != right.codes[..., None, :]


def _squared_distances(left: Geometry, right: Geometry) -> Array:
    return _sum_over_columns(_squared_difference, left, right)


def _squared_difference(left: Array, right: Array) -> Array:
    difference = left - right
    difference *= difference
    return difference


def _sum_over_columns(term: Callable[[Array, Array], Array], left: Geometry, right: Geometry) -> Array:
    """Sum a term for every two rows, without BLAS, whose idle threads would compete with ours."""
    n_columns = left.points.shape[-1]
    if n_columns == 0:
        return np.zeros((*left.points.shape[:-1], right.points.shape[-2]))
    down = left.points[..., :, None, :]
    across = right.points[..., None, :, :]
    total = term(down[..., 0], across[..., 0])
    for column in range(1, n_columns):
        total += term(down[..., column], across[..., column])
    return total
