"""A side that is given as a matrix with an entry for each pair of rows."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NoReturn

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._data.tables import RawColumn
from hsictest._limits import check_matrix_rows
from hsictest._typing import Array
from hsictest._warnings import SuspectInputWarning, warn

# Entries that should be equal may differ by this share of the largest, as after float32 or a text file.
_ROUNDING = 1e-6
_POWER_STEPS = 15
# A smaller table of 0s and 1s can be symmetric by chance.
_FEWEST_TO_SUSPECT = 8


class PairMatrix:
    _NOUN: ClassVar[str]

    def __init__(self, matrix: Any) -> None:
        self._labels = _row_labels(matrix, type(self).__name__)
        self._matrix = _square(matrix, type(self).__name__, may_be_condensed=isinstance(self, Distances))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} between {len(self._matrix):,} rows>"


class Distances(PairMatrix):
    """Distances between the rows, to pass as a side of `hsic` or of a permutation test.

    They get the usual kernels and bandwidths, and need not be Euclidean.

    Parameters
    ----------
    matrix : array_like or DataFrame
        Square, or condensed as from `scipy.spatial.distance.pdist`; for at most 5,000 rows. A DataFrame's
        labels must agree with those of the other side.

    Examples
    --------
    >>> import numpy as np
    >>> from scipy.spatial.distance import pdist
    >>> from hsictest import Distances, hsic_indep_test
    >>> depth = np.linspace(0, 3, 40)
    >>> species = np.random.default_rng(0).poisson(9 * np.exp(-np.subtract.outer(depth, range(4)) ** 2))
    >>> hsic_indep_test(Distances(pdist(species, "braycurtis")), depth, rng=0).pvalue
    0.001
    """

    _NOUN = "distances"

    def __init__(self, matrix: Any) -> None:
        super().__init__(matrix)
        values, slack = self._matrix, _ROUNDING * _largest(self._matrix)
        if values.min(initial=0) < -slack:
            i, j = np.unravel_index(values.argmin(), values.shape)
            raise ValueError(
                f"Distances cannot be negative, but that between rows {i + 1} and {j + 1} is "
                f"{values[i, j]:g}. For similarities, such as kinships or correlations, use Gram."
            )
        if values.diagonal().max(initial=0) > slack:
            raise ValueError(
                f"A row's distance from itself must be 0, but row {values.diagonal().argmax() + 1} has "
                f"{values.diagonal().max():g}. For similarities, such as kinships or correlations, use Gram."
            )
        np.fill_diagonal(np.maximum(values, 0, out=values), 0)


class Gram(PairMatrix):
    """A kernel matrix, to pass as a side of `hsic` or of a permutation test. It is used as it is.

    Parameters
    ----------
    matrix : array_like or DataFrame
        Square, and larger for rows that are more alike, as a kinship matrix is; for at most 5,000 rows. A
        DataFrame's labels must agree with those of the other side.
    """

    _NOUN = "kernel"


@dataclass(frozen=True)
class RawMatrix(RawColumn):
    """Its values are positions in the matrix, or NaN for a row to leave out."""

    source: PairMatrix


@dataclass(frozen=True, eq=False)
class MatrixColumn(Column):
    """Its values are the rows' places along the matrix's main axis, for sorting and for plots."""

    is_matrix: ClassVar[bool] = True

    matrix: Array = field(default_factory=lambda: np.empty((0, 0)))
    rows: Array = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    holds_distances: bool = True

    def take(self, rows: Array) -> "MatrixColumn":
        return replace(self, values=self.values[rows], rows=self.rows[rows]).placed()

    def placed(self) -> "MatrixColumn":
        """Find the axis anew, as these rows may all lie at one place on that of the whole matrix."""
        known, values = ~np.isnan(self.values), self.values.copy()
        rows = self.rows[known]
        is_whole = np.array_equal(rows, np.arange(len(self.matrix)))
        values[known] = _main_axis(
            self.matrix if is_whole else self.matrix[rows][:, rows], self.holds_distances
        )
        return replace(self, values=values)


def raw_matrix(source: PairMatrix, side: str, name: str | None = None, positions: Any = None) -> RawMatrix:
    values = pd.Series(np.arange(len(source._matrix)) if positions is None else positions, dtype=float)
    return RawMatrix(name or f"{side} ({source._NOUN})", values, source._labels, source)


def read_matrix(raw: RawMatrix) -> MatrixColumn:
    positions, matrix = raw.values.to_numpy(), raw.source._matrix
    rows, holds_distances = np.nan_to_num(positions).astype(np.intp), isinstance(raw.source, Distances)
    return MatrixColumn(
        raw.name, positions, matrix=matrix, rows=rows, holds_distances=holds_distances
    ).placed()


def refuse_matrix(name: Hashable) -> NoReturn:
    raise TypeError(
        f"{name!r} is a matrix of pairs of rows, which only hsic, hsic_indep_test, hsic_single_test and "
        "hsic_aggregated_test take. Pass principal coordinates here."
    )


def warn_if_unwrapped(columns: Sequence[Column], side: str) -> None:
    if len(columns) != len(columns[0].values) or not all(column.is_numeric for column in columns):
        return
    square = np.array([column.values for column in columns])
    if len(square) >= _FEWEST_TO_SUSPECT and np.allclose(square, square.T, atol=0, equal_nan=True):
        warn(
            f"{side} is square and symmetric, and was read as {len(square):,} ordinary columns. If it holds "
            "distances or similarities between the rows, wrap it in Distances() or Gram().",
            SuspectInputWarning,
        )


def check_row_labels(matrix: RawMatrix, others: list[RawColumn]) -> None:
    """An index that only counts the rows labels nothing."""
    own = matrix.index
    for other in others:
        labels = other.index
        if own is None or labels is None or len(labels) != len(own) or _only_counts(labels):
            continue
        if (differs := np.asarray(own.map(str) != labels.map(str))).any():
            k = int(differs.argmax())
            fix = (
                "Put them in one order"
                if set(own.map(str)) == set(labels.map(str))
                else "Keep the shared rows"
            )
            raise ValueError(
                f"The row labels of {matrix.name!r} and {other.name!r} differ: row {k + 1} is "
                f"{str(own[k])!r} in one and {str(labels[k])!r} in the other. {fix}, or drop the labels to "
                "pair by position."
            )


def _only_counts(index: pd.Index) -> bool:
    return bool(index.equals(pd.RangeIndex(len(index))))


def _row_labels(matrix: Any, kind: str) -> pd.Index | None:
    if not isinstance(matrix, pd.DataFrame) or _only_counts(matrix.index):
        return None
    rows, columns = matrix.index.map(str), matrix.columns.map(str)
    if set(rows) == set(columns) and not rows.equals(columns):
        raise ValueError(
            f"The rows and the columns of {kind} are in different orders. Put them in one order."
        )
    return matrix.index


def _square(matrix: Any, kind: str, *, may_be_condensed: bool) -> Array:
    """Return a symmetric copy."""
    shape = np.shape(matrix)
    nobs = (1 + math.isqrt(1 + 8 * shape[0])) // 2 if len(shape) == 1 else 0
    is_condensed = may_be_condensed and len(shape) == 1 and nobs * (nobs - 1) == 2 * shape[0]
    if not is_condensed and (len(shape) != 2 or shape[0] != shape[1]):
        raise ValueError(
            f"{kind} needs a square matrix{', or its condensed form' * may_be_condensed}, with an entry for "
            f"each pair of rows, not one of shape {shape}. If one column holds the rows' labels, take it out."
        )
    check_matrix_rows(nobs or shape[0])
    try:
        values = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
        values = values.astype(np.float64, casting="unsafe" if values.dtype == object else "same_kind")
    except (TypeError, ValueError):
        raise TypeError(f"{kind} needs real numbers in every entry. Convert or remove the others.") from None
    if is_condensed:
        from scipy.spatial.distance import squareform

        values = squareform(values, checks=False)
    if not (is_finite := np.isfinite(values)).all():
        worst = int((~is_finite).sum(axis=1).argmax())
        raise ValueError(
            f"{kind} has {(~is_finite).sum():,} missing or infinite entries, the most in row {worst + 1}. "
            "Leave such rows out of the matrix and of the other side."
        )
    if is_condensed or np.array_equal(values, values.T):
        return values
    gaps = np.abs(values - values.T)
    if gaps.max() > _ROUNDING * _largest(values):
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise ValueError(
            f"{kind} needs a symmetric matrix, but rows {i + 1} and {j + 1} have {values[i, j]:g} one way "
            f"and {values[j, i]:g} the other. If only one triangle is filled, copy it to the other."
        )
    return values / 2 + values.T / 2


def _largest(matrix: Array) -> float:
    return max(matrix.max(initial=0), -matrix.min(initial=0))


def _is_flat(matrix: Array) -> bool:
    """Whether all pairs of different rows have one value."""
    if len(matrix) < 2:
        return True
    value = matrix[0, 1]
    return bool((matrix[0, 1:] == value).all() and not np.triu(matrix != value, 1).any())


def _main_axis(matrix: Array, holds_distances: bool) -> Array:
    """Return nearly the first principal coordinate. It is constant only if the rows are all alike."""
    if _is_flat(matrix):
        return np.zeros(len(matrix))
    scaled = matrix / _largest(matrix)
    if holds_distances:
        np.negative(np.square(scaled, out=scaled), out=scaled)
    # Power iteration from the most outlying row, so that the axis does not depend on the order of the rows.
    means = scaled.mean(axis=1)
    axis = scaled[np.abs(scaled.diagonal() - 2 * means + means.mean()).argmax()] - means
    for _ in range(_POWER_STEPS):
        # Row by row, so that equal rows get equal places, whatever BLAS's blocks and threads.
        axis = (scaled[:, None] @ (axis - axis.mean()))[:, 0]
        axis = (axis - axis.mean()) / (axis.std() or 1.0)
    return axis
