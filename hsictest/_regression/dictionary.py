"""Candidate regressors, in sequences from smooth to rough, and least squares on a choice of them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hsictest._engines.sweeps import gram_schmidt
from hsictest._typing import Array

# The most by which making columns orthonormal may magnify their rounding error. Columns from a fit carry
# the error of that fit and pass it on to the next, so they are allowed far less than columns of the data.
_MAGNIFIED_IN_DATA, _MAGNIFIED_IN_FITS = 1e6, 300.0
_MAGNIFIED_IN_ONE_PASS = 100.0
# So many of the table's rows are transformed at a time, which saves a copy of them all.
_STRETCH = 4096


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups of rows that each have an intercept, and perhaps a curve, at no column for each group."""

    codes: Array
    #: Within each group these are centred and orthonormal, or 0.
    curves: tuple[Array, ...] = ()

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes)

    @cached_property
    def rank(self) -> int:
        return len(self.sizes) + round(sum(float(curve @ curve) for curve in self.curves))

    def centre(self, rows: Array) -> Array:
        """Take each group's own fit out of each row of the array, in place."""
        if len(self.sizes) == 1 and not self.curves:
            rows -= rows.mean(axis=-1, keepdims=True)
            return rows
        for row in np.atleast_2d(rows):
            row -= (np.bincount(self.codes, row) / self.sizes)[self.codes]
            for curve in self.curves:
                row -= np.bincount(self.codes, row * curve)[self.codes] * curve
        return rows

    def hat_entries(self, first: Array | slice, second: Array | slice) -> Array:
        entries = 1 / self.sizes[self.codes[first]] + sum(
            curve[first] * curve[second] for curve in self.curves
        )
        return np.where(self.codes[first] == self.codes[second], entries, 0.0)


@dataclass(frozen=True)
class Sequel:
    """Columns of which any first few may be chosen."""

    columns: Array
    #: Where the columns were themselves picked from many: a further price for any, and for each column.
    entry_price: float = 0.0
    column_price: float = 0.0
    #: Whether its columns are those of other sequences, taken in turn.
    is_mixture: bool = False


@dataclass(frozen=True, eq=False)
class Dictionary:
    """Each column is stored as a row, centred within the groups. A sequence's are orthonormal, or 0."""

    groups: Groups
    blocks: tuple[Array, ...] = ()
    products: Array = field(default_factory=lambda: np.empty((0, 0)))
    sequels: tuple[Sequel, ...] = ()

    @property
    def nobs(self) -> int:
        return len(self.groups.codes)

    def extended(
        self,
        block: Array,
        lengths: Sequence[int] = (),
        entry_price: float = 0.0,
        column_price: float = 0.0,
        *,
        is_fitted: bool = False,
    ) -> "Dictionary":
        """Add the rows of `block`, which is overwritten, as one sequence or as several of these lengths."""
        before = np.einsum("ij,ij->i", block, block)
        after = np.einsum("ij,ij->i", self.groups.centre(block), block)
        block /= np.sqrt(np.where(after > before / _MAGNIFIED_IN_DATA**2, after, np.inf))[:, None]
        ends = np.cumsum([0, *(lengths or [len(block)])])
        for sequence in np.split(block, ends[1:-1]):
            if len(sequence) > 1:
                _orthonormalise(sequence, _MAGNIFIED_IN_FITS if is_fitted else _MAGNIFIED_IN_DATA)
        cross, ends = self.times(block), ends + len(self.products)
        sequels = (Sequel(np.arange(*span), entry_price, column_price) for span in itertools.pairwise(ends))
        return replace(
            self,
            blocks=(*self.blocks, block),
            products=np.block([[self.products, cross], [cross.T, block @ block.T]]),
            sequels=(*self.sequels, *(each for each in sequels if len(each.columns))),
        )

    def with_mixture(self, sequences: Sequence[Array], most: int) -> "Dictionary":
        """Offer these sequences together too: each may explain too little while the others are left out."""
        in_turn = [k for turn in itertools.zip_longest(*sequences) for k in turn if k is not None]
        return replace(self, sequels=(*self.sequels, Sequel(np.array(in_turn[:most]), is_mixture=True)))

    def times(self, rows: Array) -> Array:
        return np.concatenate([np.empty((0, len(rows))), *(block @ rows.T for block in self.blocks)])

    def span(self, chosen: Sequence[int]) -> "Span":
        mixing = _orthonormaliser(self.products[np.ix_(chosen, chosen)], _MAGNIFIED_IN_FITS)
        mixing = mixing[mixing.any(axis=1)]
        rows = self.rows(chosen)
        _mix(mixing, rows)
        return Span(self.groups, rows[: len(mixing)])

    def rows(self, chosen: Sequence[int]) -> Array:
        return np.array(self.views(chosen)).reshape(len(chosen), self.nobs)

    def views(self, chosen: Sequence[int]) -> list[Array]:
        return [self._columns[k] for k in chosen]

    @cached_property
    def _columns(self) -> list[Any]:
        return [row for block in self.blocks for row in block]


@dataclass(frozen=True, eq=False)
class Span:
    """The groups' intercepts, and orthonormal rows that are centred within the groups."""

    groups: Groups
    basis: Array

    @property
    def rank(self) -> int:
        return len(self.basis) + self.groups.rank

    @cached_property
    def freedom(self) -> Array:
        """One less each row's leverage: the share of its error's variance that its residual keeps."""
        return (1 - self.hat_entries(slice(None), slice(None))).clip(1e-6, 1)

    def hat_entries(self, first: Array | slice, second: Array | slice) -> Array:
        """Return how much each row of `first` weighs in the fitted value of its row in `second`."""
        of_basis = np.einsum("ij,ij->j", self.basis[:, first], self.basis[:, second])
        return of_basis + self.groups.hat_entries(first, second)

    def residuals(self, rows: Array) -> Array:
        centred = self.groups.centre(np.array(rows, dtype=float))
        centred -= (centred @ self.basis.T) @ self.basis
        return centred


def _orthonormalise(rows: Array, most_magnified: float) -> None:
    """Make each row orthogonal to those before it, or 0. Choosing by cross products is unstable without."""
    mixing = _orthonormaliser(rows @ rows.T, most_magnified)
    _mix(mixing, rows)
    # Cross products square the magnification. A second pass takes out what that left.
    if np.abs(mixing).max() > _MAGNIFIED_IN_ONE_PASS:
        _mix(_orthonormaliser(rows @ rows.T, most_magnified), rows)


def _orthonormaliser(products: Array, most_magnified: float) -> Array:
    """Return the matrix that makes columns with these cross products orthonormal in turn, or 0."""
    mixing = np.zeros(products.shape)
    gram_schmidt(np.ascontiguousarray(products), most_magnified, mixing, np.empty(len(products)))
    return mixing


def _mix(mixing: Array, rows: Array) -> None:
    """Overwrite the first rows with `mixing @ rows`."""
    for first in range(0, rows.shape[1], _STRETCH):
        rows[: len(mixing), first : first + _STRETCH] = mixing @ rows[:, first : first + _STRETCH]
