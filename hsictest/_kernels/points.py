"""Kernels that are a formula of coordinates and labels: the form that the fast engines accept."""

import abc
import math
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
        self.geometry, self.places = _sorted(geometry, self.sorts_coordinates) or (geometry, None)
        self.width, self.n_columns, self.precedence = width, geometry.points.shape[1], (-width, self.formula)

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
    formula, decays = 0, True

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        exponents = _pairwise(left, right)
        exponents *= -0.5 / self.width**2
        return _exponential(exponents, _differ(left, right), less_one)

    def radius(self, value: float) -> float:
        return self.width * math.sqrt(2 * -math.log(value))


class LocalGaussian(Gaussian):
    """One whose labels are small groups of neighbours, so that its rank is high."""


class Laplace(PointKernel):
    formula, decays = 1, True

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        return _exponential(np.sqrt(_pairwise(left, right)) / -self.width, _differ(left, right), less_one)

    def radius(self, value: float) -> float:
        return self.width * -math.log(value)


class Distance(PointKernel):
    """Rows with different labels lie one unit apart in a further dimension."""

    formula = 2

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        squares, differ = _pairwise(left, right), _differ(left, right)
        return -np.sqrt(squares if differ is None else squares + differ)


class Linear(PointKernel):
    """Rows with different labels have the value 0."""

    formula, sorts_coordinates = 3, False

    def between(self, left: Geometry, right: Geometry, *, less_one: bool = False) -> Array:
        products, differ = _pairwise(left, right, products=True), _differ(left, right)
        return products if differ is None else products * ~differ

    def diagonal(self) -> Array:
        return np.square(self.geometry.points).sum(axis=1)


@remembered
def _sorted(geometry: Geometry, by_coordinates: bool) -> tuple[Geometry, Array] | None:
    """Return the sorted rows and where each given row went, or None if they are in order already."""
    codes = [] if geometry.codes is None else [geometry.codes]
    keys = [*codes, *(geometry.points.T if by_coordinates else ())]
    descends = np.zeros(max(0, len(geometry.points) - 1), dtype=bool)
    for key in reversed(keys[: len(codes) + 1]):
        descends = (key[1:] < key[:-1]) | (descends & (key[1:] == key[:-1]))
    if not descends.any():
        return None
    order = np.lexsort(keys[::-1])
    return geometry.take(order), np.argsort(order).astype(np.int32)


def _exponential(exponents: Array, differ: Array | None, less_one: bool) -> Array:
    if differ is not None:
        exponents[differ] = -np.inf
    np.maximum(exponents, _LEAST_EXPONENT, out=exponents)
    return np.expm1(exponents, out=exponents) if less_one else np.exp(exponents, out=exponents)


def _differ(left: Geometry, right: Geometry) -> Array | None:
    if left.codes is None or right.codes is None:
        return None
    return left.codes[..., :, None] != right.codes[..., None, :]


def _pairwise(left: Geometry, right: Geometry, *, products: bool = False) -> Array:
    """Return squared distances or dot products, without BLAS, whose idle threads would compete with ours."""
    total = None
    for column in range(left.points.shape[-1]):
        a, b = left.points[..., :, None, column], right.points[..., None, :, column]
        term = a * b if products else a - b
        if not products:
            term *= term
        total = term if total is None else np.add(total, term, out=total)
    return np.zeros((*left.points.shape[:-1], right.points.shape[-2])) if total is None else total
