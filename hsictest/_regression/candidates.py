"""The regressors that a selection may choose from, in nested sequences from smooth to rough.

Throughout this folder a column of the regression is stored as a row of an array.
"""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hsictest._engines.sweeps import gram_schmidt
from hsictest._regression.span import Groups, Span
from hsictest._typing import Array

#: The entry penalty for a sequence that is offered in case it helps, or that was made from a fit.
OPTIONAL_PENALTY = 2.0
# The most by which making columns of the data orthonormal may magnify their rounding error.
_MAGNIFIED_IN_DATA = 1e6
# Columns from a fit carry the error of that fit and pass it on to the next, so they are allowed far less.
_MAGNIFIED_IN_FITS = 300.0
_MAGNIFIED_IN_ONE_PASS = 100.0
# So many observations are transformed at a time, which saves a copy of them all.
_CHUNK = 4096


@dataclass(frozen=True)
class NestedSequence:
    """Basis columns of which the first k may be chosen, for any k, as with the powers of a polynomial."""

    columns: Array
    #: Where the columns were themselves picked from many: a penalty for using any, and one for each.
    entry_penalty: float = 0.0
    column_penalty: float = 0.0
    #: Whether its columns are those of other sequences, taken in turn.
    is_interleaved: bool = False


@dataclass(frozen=True, eq=False)
class CandidateRegressors:
    """Each column is centred within the groups. Those of one sequence are orthonormal, or 0."""

    groups: Groups
    blocks: tuple[Array, ...] = ()
    #: The cross products of all columns.
    gram: Array = field(default_factory=lambda: np.empty((0, 0)))
    sequences: tuple[NestedSequence, ...] = ()

    @property
    def nobs(self) -> int:
        return len(self.groups.codes)

    @property
    def n_columns(self) -> int:
        return len(self.gram)

    def extended(
        self,
        block: Array,
        lengths: Sequence[int] = (),
        *,
        entry_penalty: float = 0.0,
        column_penalty: float = 0.0,
        is_fitted: bool = False,
    ) -> "CandidateRegressors":
        """Add the rows of `block`, which is overwritten, as one sequence or as several of these lengths."""
        _centre_and_normalise(block, self.groups)
        most_magnified = _MAGNIFIED_IN_FITS if is_fitted else _MAGNIFIED_IN_DATA
        bounds = np.cumsum([0, *(lengths or [len(block)])])
        sequences = list(self.sequences)
        for start, end in itertools.pairwise(bounds):
            if end - start > 1:
                _orthonormalise(block[start:end], most_magnified)
            if end > start:
                columns = self.n_columns + np.arange(start, end)
                sequences.append(NestedSequence(columns, entry_penalty, column_penalty))
        cross = self.cross_products(block)
        gram = np.block([[self.gram, cross], [cross.T, block @ block.T]])
        return replace(self, blocks=(*self.blocks, block), gram=gram, sequences=tuple(sequences))

    def with_interleaved(self, sequences: Sequence[Array], most: int) -> "CandidateRegressors":
        """Offer these sequences together too: each may explain too little while the others are left out."""
        together = NestedSequence(np.array(interleave(sequences)[:most]), is_interleaved=True)
        return replace(self, sequences=(*self.sequences, together))

    def cross_products(self, rows: Array) -> Array:
        of_blocks = [block @ rows.T for block in self.blocks]
        return np.concatenate([np.empty((0, len(rows))), *of_blocks])

    def span(self, chosen: Sequence[int]) -> Span:
        mixing = _orthonormaliser(self.gram[np.ix_(chosen, chosen)], _MAGNIFIED_IN_FITS)
        mixing = mixing[mixing.any(axis=1)]
        rows = self.rows(chosen)
        _mix(mixing, rows)
        return Span(self.groups, rows[: len(mixing)])

    def rows(self, chosen: Sequence[int]) -> Array:
        """Return a copy of these columns."""
        return np.array(self.views(chosen)).reshape(len(chosen), self.nobs)

    def views(self, chosen: Sequence[int]) -> list[Array]:
        return [self._columns[k] for k in chosen]

    @cached_property
    def _columns(self) -> list[Array]:
        return [row for block in self.blocks for row in block]


def interleave(sequences: Iterable[Iterable[int]]) -> list[int]:
    """List the first column of each sequence, then the second of each, and so on."""
    turns = itertools.zip_longest(*sequences)
    return [column for turn in turns for column in turn if column is not None]


def _centre_and_normalise(block: Array, groups: Groups) -> None:
    """Give each row length 1, in place; or 0, if centring leaves little more than rounding error."""
    before = np.einsum("ij,ij->i", block, block)
    groups.centre(block)
    after = np.einsum("ij,ij->i", block, block)
    is_kept = after > before / _MAGNIFIED_IN_DATA**2
    block /= np.sqrt(np.where(is_kept, after, np.inf))[:, None]


def _orthonormalise(rows: Array, most_magnified: float) -> None:
    """Make each row orthogonal to those before it, or 0. Choosing by cross products is unstable without."""
    mixing = _orthonormaliser(rows @ rows.T, most_magnified)
    _mix(mixing, rows)
    # Cross products square the magnification. A second pass takes out what that left.
    if np.abs(mixing).max() > _MAGNIFIED_IN_ONE_PASS:
        _mix(_orthonormaliser(rows @ rows.T, most_magnified), rows)


def _orthonormaliser(gram: Array, most_magnified: float) -> Array:
    """Return the matrix that makes columns with these cross products orthonormal in turn, or 0."""
    mixing = np.zeros(gram.shape)
    gram_schmidt(np.ascontiguousarray(gram), most_magnified, mixing, np.empty(len(gram)))
    return mixing


def _mix(mixing: Array, rows: Array) -> None:
    """Overwrite the first rows with `mixing @ rows`."""
    for first in range(0, rows.shape[1], _CHUNK):
        chunk = slice(first, first + _CHUNK)
        rows[: len(mixing), chunk] = mixing @ rows[:, chunk]
