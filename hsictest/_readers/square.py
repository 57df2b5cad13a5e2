"""Read the entries of a matrix of pairs of rows, square or condensed, and refuse those that cannot be one."""

from typing import Any

import numpy as np

from hsictest._checks.distances import points_with_pairs
from hsictest._data.matrix_column import largest_magnitude
from hsictest._limits import check_matrix_rows
from hsictest._typing import Array

# Entries that should be equal may differ by this share of the largest, as after float32 or a text file.
_ROUNDING = 1e-6


def read_square(matrix: Any, kind: str, *, may_be_condensed: bool) -> Array:
    """Return a symmetric copy. `kind` is what the errors call the matrix."""
    shape = np.shape(matrix)
    nobs = _count_rows(shape, may_be_condensed)
    if nobs is None:
        raise ValueError(_wrong_shape(shape, kind, may_be_condensed))
    check_matrix_rows(nobs)
    values = _as_floats(matrix, kind)
    if len(shape) == 1:
        from scipy.spatial.distance import squareform

        values = squareform(values, checks=False)
    _check_finite(values, kind)
    return values if len(shape) == 1 else _symmetrised(values, kind)


def rounding_error(matrix: Array) -> float:
    """How far apart two entries may be that should be equal."""
    return _ROUNDING * largest_magnitude(matrix)


def _count_rows(shape: tuple[int, ...], may_be_condensed: bool) -> int | None:
    if len(shape) == 2 and shape[0] == shape[1]:
        return shape[0]
    if len(shape) == 1 and may_be_condensed:
        return points_with_pairs(shape[0])
    return None


def _wrong_shape(shape: tuple[int, ...], kind: str, may_be_condensed: bool) -> str:
    forms = "a square matrix, or its condensed form" if may_be_condensed else "a square matrix"
    if len(shape) == 1 and not may_be_condensed:
        fix = "For condensed distances, use Distances."
    else:
        fix = "If one column holds the rows' labels, take it out."
    return f"{kind} needs {forms}, with an entry for each pair of rows, not one of shape {shape}. {fix}"


def _as_floats(matrix: Any, kind: str) -> Array:
    try:
        values = np.asarray(matrix.toarray() if hasattr(matrix, "toarray") else matrix)
        return values.astype(np.float64, casting="unsafe" if values.dtype == object else "same_kind")
    except (TypeError, ValueError):
        raise TypeError(f"{kind} needs real numbers in every entry. Convert or remove the others.") from None


def _check_finite(values: Array, kind: str) -> None:
    is_finite = np.isfinite(values)
    if is_finite.all():
        return
    in_each_row = (~is_finite).sum(axis=1)
    raise ValueError(
        f"{kind} has {in_each_row.sum():,} missing or infinite entries, the most in row "
        f"{in_each_row.argmax() + 1}. Leave such rows out of the matrix and of the other side."
    )


def _symmetrised(values: Array, kind: str) -> Array:
    if np.array_equal(values, values.T):
        return values
    gaps = np.abs(values - values.T)
    if gaps.max() > rounding_error(values):
        i, j = np.unravel_index(gaps.argmax(), gaps.shape)
        raise ValueError(
            f"{kind} needs a symmetric matrix, but rows {i + 1} and {j + 1} have {values[i, j]:g} one way "
            f"and {values[j, i]:g} the other. If only one triangle is filled, copy it to the other."
        )
    return values / 2 + values.T / 2
