"""A side that is given as a matrix, and the kernels that are a formula of its entries."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from hsictest._data.matrix_column import MatrixColumn
from hsictest._data.rounding import merge_rounding
from hsictest._data.side import Side
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import Geometry, Linear
from hsictest._kernels.widths import EXTREME_WIDTH, SPREAD, quoted_width
from hsictest._typing import Array, Width

# So few rows of a matrix stay in the cache.
_ROWS_AT_ONCE = 32
# As a share of a typical value: far above float32's error after a subtraction, and far below real spread.
_BLUR = 1e-3


class MatrixKernel(Kernel):
    """A formula of each entry of a matrix."""

    def __init__(self, matrix: Array, formula: Callable[[Array], Array], precedence: float = 0.0) -> None:
        super().__init__(len(matrix))
        self.matrix = matrix
        self.formula = formula
        self.precedence = (precedence,)

    def block(self, rows: Array, columns: Array) -> Array:
        is_whole = rows is columns and rows.shape == (self.nobs,) and (np.diff(rows) == 1).all()
        if is_whole:
            return self.formula(self.matrix)
        return self.formula(self.matrix[rows[..., :, None], columns[..., None, :]])


class SortedMatrix:
    """The matrix in the side's order, over `unit`, a power of two near its largest entry."""

    def __init__(self, side: Side) -> None:
        column = side.columns[0]
        assert isinstance(column, MatrixColumn)
        self.holds_distances = column.holds_distances
        rows = column.rows[side.order]
        self.matrix = np.empty((len(rows), len(rows)))
        largest = 0.0
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            stretch = slice(first, first + _ROWS_AT_ONCE)
            part = self.matrix[stretch]
            column.matrix[rows[stretch]].take(rows, axis=1, out=part, mode="clip")
            largest = max(largest, part.max(), -part.min())
        _, exponent = np.frexp(largest)
        self.unit = 2.0 ** int(exponent - 1)
        self.matrix /= self.unit

    def as_it_is(self) -> Kernel:
        return MatrixKernel(self.matrix, np.negative if self.holds_distances else np.copy)

    def decaying(self, kind: str, width: float) -> Kernel:
        width = min(max(width, 1 / EXTREME_WIDTH), EXTREME_WIDTH)
        formula = _gaussian_less_one if kind == "gaussian" else _laplace_less_one
        return MatrixKernel(self.matrix, partial(formula, width), precedence=-width)

    def spread(self) -> Kernel:
        """How far out each row lies, by its mean distance from the others."""
        from scipy.special import ndtri

        ranks = _blurred_ranks(self.matrix.mean(axis=1))
        scores = ndtri(ranks / (len(ranks) + 1))
        standardised = (scores - scores.mean()) / (scores.std() or np.inf)
        return Linear(Geometry(standardised[:, None]))

    def width(self, width: Width, *, relative: bool) -> float:
        """Return a bandwidth in this matrix's unit."""
        assert width != SPREAD
        if isinstance(width, tuple) and len(width) == 1:
            width = width[0]
        if width == "sd":
            return self.reference
        if isinstance(width, str):
            average = np.median if width == "median" else np.mean
            return float(average(self._nonzero_distances()))
        if width is None or isinstance(width, tuple):
            raise ValueError(
                f'Distances take one bandwidth, or a rule such as "sd", not {quoted_width(width)}.'
            )
        return width * self.reference if relative else width / self.unit

    @cached_property
    def reference(self) -> float:
        """The "sd" rule. For Euclidean distances it is the root of the points' total variance."""
        nobs = len(self.matrix)
        sum_of_squares = np.einsum("ij,ij->", self.matrix, self.matrix)
        return float(np.sqrt(sum_of_squares / (2 * nobs * (nobs - 1))))

    def _nonzero_distances(self) -> Array:
        """Leave out those that differ from 0 only by rounding error, too."""
        below_diagonal = np.tri(len(self.matrix), k=-1, dtype=bool)
        distances = merge_rounding(self.unit * self.matrix[below_diagonal])
        return distances[distances > 0] / self.unit


def _blurred_ranks(values: Array) -> Array:
    """Close values share their ranks in part, so that rounding error cannot put them in an order."""
    reach = _BLUR * np.median(values)
    if np.ptp(values) <= reach / 10:
        return np.full(len(values), (len(values) + 1) / 2)
    ranks = np.empty(len(values))
    for k, value in enumerate(values):
        parts_below = np.clip(0.5 + (value - values) / (2 * reach), 0, 1)
        ranks[k] = 0.5 + parts_below.sum()
    return ranks


def _gaussian_less_one(width: float, distances: Array) -> Array:
    """Leaving out the 1 keeps the digits of a wide kernel."""
    exponents = np.square(distances)
    exponents *= -0.5 / width**2
    return np.expm1(exponents, out=exponents)


def _laplace_less_one(width: float, distances: Array) -> Array:
    exponents = distances * (-1 / width)
    return np.expm1(exponents, out=exponents)
