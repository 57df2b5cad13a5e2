"""A side that is given as a matrix with an entry for each pair of rows."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, NoReturn

import numpy as np
import pandas as pd

from hsictest._checks.distances import are_distances
from hsictest._data.matrix_column import MatrixColumn
from hsictest._readers.square import read_square, rounding_error
from hsictest._tables.containers import is_from, is_skbio_matrix
from hsictest._tables.table import RawColumn


class PairMatrix:
    _NOUN: ClassVar[str]

    def __init__(self, matrix: Any) -> None:
        matrix = _as_frame(matrix)
        kind = type(self).__name__
        self._labels: pd.Index | None = None
        #: Where the rows have no names, their numbers or the columns' names may still stand for them.
        self._possible_labels: list[pd.Index] = []
        if isinstance(matrix, pd.DataFrame):
            if are_row_numbers(matrix.index):
                self._possible_labels = [matrix.index, matrix.columns]
            else:
                _check_one_order(matrix, kind)
                self._labels = matrix.index
        self._matrix = read_square(matrix, kind, may_be_condensed=isinstance(self, Distances))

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
        values = self._matrix
        slack = rounding_error(values)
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
        np.maximum(values, 0, out=values)
        np.fill_diagonal(values, 0)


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


def raw_matrix(source: PairMatrix, side: str, name: str | None = None, positions: Any = None) -> RawMatrix:
    if positions is None:
        positions = np.arange(len(source._matrix))
    return RawMatrix(
        name=name or f"{side} ({source._NOUN})",
        values=pd.Series(positions, dtype=float),
        index=source._labels,
        source=source,
    )


def read_matrix(raw: RawMatrix) -> MatrixColumn:
    positions = raw.values.to_numpy()
    column = MatrixColumn(
        raw.name,
        positions,
        matrix=raw.source._matrix,
        rows=np.nan_to_num(positions).astype(np.intp),
        holds_distances=isinstance(raw.source, Distances),
    )
    return column.placed()


def refuse_matrix(name: Hashable) -> NoReturn:
    raise TypeError(
        f"{name!r} is a matrix of pairs of rows, which only hsic, hsic_indep_test, hsic_single_test and "
        "hsic_aggregated_test take. Pass principal coordinates here."
    )


def are_row_numbers(labels: pd.Index) -> bool:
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
    rows = matrix.index.map(str)
    columns = matrix.columns.map(str)
    if set(rows) == set(columns) and not rows.equals(columns):
        raise ValueError(
            f"The rows and the columns of {kind} are in different orders. Put them in one order."
        )
