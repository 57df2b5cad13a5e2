"""A side that is given as a matrix with an entry for each pair of rows."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NoReturn

import numpy as np
import pandas as pd

from hsictest._checks.distances import are_distances
from hsictest._data.columns import Column
from hsictest._limits import check_matrix_rows
from hsictest._tables.containers import is_from, is_skbio_matrix
from hsictest._tables.table import RawColumn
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
        matrix, kind = _as_frame(matrix), type(self).__name__
        self._labels: pd.Index | None = None
        #: Where the rows have no names, their numbers or the columns' names may still stand for them.
        self._possible_labels: list[pd.Index] = []
        if isinstance(matrix, pd.DataFrame):
            if only_counts(matrix.index):
                self._possible_labels = [matrix.index, matrix.columns]
            else:
                _check_one_order(matrix, kind)
                self._labels = matrix.index
        self._matrix = _square(matrix, kind, may_be_condensed=isinstance(self, Distances))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} between {len(self._matrix):,} rows>"


class Distances(PairMatrix):
    """Distances between the rows, to pass as a side of `hsic` or of a permutation test.

    They get the usual kernels and bandwidths, and need not be Euclidean.

    Parameters
    ----------
    matrix : array_like, DataFrame or skbio.DistanceMatrix
        Square, or condensed as from `scipy.spatial.distance.pdist`; for at most 5,000 rows. Its labels must
        agree with those of the other side.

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

    def __init__(self, matrix: Any) -> None:
        super().__init__(matrix)
        if are_distances(self._matrix):
            raise ValueError(
                "Gram needs entries that are larger for rows that are more alike, but these look like "
                "distances: they are 0 from each row to itself, and grow from there. Use Distances."
            )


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


def only_counts(labels: pd.Index) -> bool:
    """Whether they are 0, 1, 2 and so on, which pandas and scikit-bio give to rows that have no names."""
    return all(str(label) == str(k) for k, label in enumerate(labels))


def _as_frame(matrix: Any) -> Any:
    """Keep the labels of another library's matrix."""
    if is_skbio_matrix(matrix):
        return matrix.to_data_frame()
    if is_from(matrix, "xarray", "DataArray") and matrix.ndim == 2:
        return matrix.to_pandas()
    return matrix


def _check_one_order(matrix: pd.DataFrame, kind: str) -> None:
    rows, columns = matrix.index.map(str), matrix.columns.map(str)
    if set(rows) == set(columns) and not rows.equals(columns):
        raise ValueError(
            f"The rows and the columns of {kind} are in different orders. Put them in one order."
        )


def _square(matrix: Any, kind: str, *, may_be_condensed: bool) -> Array:
    """Return a symmetric copy."""
    shape = np.shape(matrix)
    nobs = (1 + math.isqrt(1 + 8 * shape[0])) // 2 if len(shape) == 1 else 0
    is_condensed = may_be_condensed and len(shape) == 1 and nobs * (nobs - 1) == 2 * shape[0]
    if not is_condensed and (len(shape) != 2 or shape[0] != shape[1]):
        forms = "a square matrix, or its condensed form" if may_be_condensed else "a square matrix"
        fix = "If one column holds the rows' labels, take it out."
        if len(shape) == 1 and not may_be_condensed:
            fix = "For condensed distances, use Distances."
        raise ValueError(
            f"{kind} needs {forms}, with an entry for each pair of rows, not one of shape {shape}. {fix}"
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
