"""The kernels of a side that is given as a matrix."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from hsictest._data.rounding import merge_rounding
from hsictest._data.side import Side
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import Geometry, Linear
from hsictest._kernels.widths import SPREAD
from hsictest._readers.matrices import MatrixColumn
from hsictest._typing import Array, Width

# As for the kernels of coordinates: widths further than this from the distances' behave the same.
_EXTREME = 1e60
_ROWS_AT_ONCE = 32
# As a share of a typical value: far above float32's error after a subtraction, and far below real spread.
_BLUR = 1e-3


class MatrixKernel(Kernel):
    """A formula of each entry of a matrix."""

    def __init__(self, matrix: Array, formula: Callable[[Array], Array], precedence: float = 0.0) -> None:
        super().__init__(len(matrix))
        self.matrix, self.formula, self.precedence = matrix, formula, (precedence,)

    def block(self, rows: Array, columns: Array) -> Array:
        if rows is columns and rows.shape == (self.nobs,) and (np.diff(rows) == 1).all():
            return self.formula(self.matrix)
        return self.formula(self.matrix[rows[..., :, None], columns[..., None, :]])


class SortedMatrix:
    """The matrix in the side's order, over `unit`, a power of two near its largest entry."""

    def __init__(self, side: Side) -> None:
        column = side.columns[0]
        assert isinstance(column, MatrixColumn)
        rows, self.holds_distances = column.rows[side.order], column.holds_distances
        self.matrix, largest = np.empty((len(rows), len(rows))), 0.0
        # A few rows at a time stay in the cache.
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            part = self.matrix[first : first + _ROWS_AT_ONCE]
            column.matrix[rows[first : first + _ROWS_AT_ONCE]].take(rows, axis=1, out=part, mode="clip")
            largest = max(largest, part.max(), -part.min())
        self.unit = 2.0 ** int(np.frexp(largest)[1] - 1)
        self.matrix /= self.unit

    def as_it_is(self) -> Kernel:
        return MatrixKernel(self.matrix, np.negative if self.holds_distances else np.copy)

    def decaying(self, kind: str, width: float) -> Kernel:
        width = min(max(width, 1 / _EXTREME), _EXTREME)
        return MatrixKernel(self.matrix, partial(_decay, kind == "gaussian", width), -width)

    def spread(self) -> Kernel:
        """How far out each row lies, by its mean distance from the others."""
        from scipy.special import ndtri

        ranks = _blurred_ranks(self.matrix.mean(axis=1))
        scores = ndtri(ranks / (len(ranks) + 1))
        return Linear(Geometry(((scores - scores.mean()) / (scores.std() or np.inf))[:, None]))

    def width(self, width: Width, *, relative: bool) -> float:
        """Return a bandwidth in this matrix's unit."""
        assert width != SPREAD
        if isinstance(width, tuple) and len(width) == 1:
            width = width[0]
        if isinstance(width, str):
            return self.reference if width == "sd" else float(getattr(np, width)(self._apart))
        if width is None or isinstance(width, tuple):
            raise ValueError(f'Distances take one bandwidth, or a rule such as "sd", not {width!r}.')
        return width * self.reference if relative else width / self.unit

    @cached_property
    def reference(self) -> float:
        """The "sd" rule. For Euclidean distances it is the root of the points' total variance."""
        nobs = len(self.matrix)
        return float(np.sqrt(np.einsum("ij,ij->", self.matrix, self.matrix) / (2 * nobs * (nobs - 1))))

    @property
    def _apart(self) -> Array:
        """The distances that are not 0, on paper."""
        distances = merge_rounding(self.unit * self.matrix[np.tri(len(self.matrix), k=-1, dtype=bool)])
        return distances[distances > 0] / self.unit


def _blurred_ranks(values: Array) -> Array:
    """Close values share their ranks in part, so that rounding error cannot put them in an order."""
    reach = _BLUR * np.median(values)
    if np.ptp(values) <= reach / 10:
        return np.full(len(values), (len(values) + 1) / 2)
    return np.array([0.5 + np.clip(0.5 + (value - values) / (2 * reach), 0, 1).sum() for value in values])


def _decay(is_gaussian: bool, width: float, distances: Array) -> Array:
    """Return the kernel less 1, which keeps the digits of a wide one."""
    exponents = np.square(distances) if is_gaussian else distances.copy()
    exponents *= -0.5 / width**2 if is_gaussian else -1 / width
    return np.expm1(exponents, out=exponents)
