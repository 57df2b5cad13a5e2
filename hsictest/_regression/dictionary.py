"""Candidate regressors, in sequences from smooth to rough, and least squares on a choice of them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from hsictest._typing import Array

# A direction this short among columns of length 1, squared, is lost in the rounding of their products.
_LOST = 1e-11
# A column of length 1 that is this near to those before it in its sequence adds nothing to them.
_REPEATED = 1e-7
# So many of the table's rows are transformed at a time, which saves a copy of them all.
_STRETCH = 4096


@dataclass(frozen=True, eq=False)
class Groups:
    """Groups of rows that each have an intercept, which costs no column however many they are."""

    codes: Array

    @cached_property
    def sizes(self) -> Array:
        return np.bincount(self.codes)

    def centre(self, rows: Array) -> Array:
        """Take each group's mean out of each row of the array, in place."""
        if len(self.sizes) == 1:
            rows -= rows.mean(axis=-1, keepdims=True)
        else:
            for row in np.atleast_2d(rows):
                row -= (np.bincount(self.codes, row) / self.sizes)[self.codes]
        return rows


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
        self, block: Array, lengths: Sequence[int] = (), entry_price: float = 0.0, column_price: float = 0.0
    ) -> "Dictionary":
        """Add the rows of `block`, which is overwritten, as one sequence or as several of these lengths."""
        before = np.einsum("ij,ij->i", block, block)
        after = np.einsum("ij,ij->i", self.groups.centre(block), block)
        block /= np.sqrt(np.where(after > 1e-20 * before, after, np.inf))[:, None]
        ends = np.cumsum([0, *(lengths or [len(block)])])
        for sequence in np.split(block, ends[1:-1]):
            if len(sequence) > 1:
                _orthonormalise(sequence)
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
        mixing, rows = _orthonormaliser(self.products[np.ix_(chosen, chosen)]), self.rows(chosen)
        for first in range(0, self.nobs, _STRETCH):
            rows[: len(mixing), first : first + _STRETCH] = mixing @ rows[:, first : first + _STRETCH]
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
        return len(self.basis) + len(self.groups.sizes)

    @cached_property
    def freedom(self) -> Array:
        """One less each row's leverage: the share of its error's variance that its residual keeps."""
        leverage = np.einsum("ij,ij->j", self.basis, self.basis) + 1 / self.groups.sizes[self.groups.codes]
        return (1 - leverage).clip(1e-6, 1)

    def residuals(self, rows: Array) -> Array:
        centred = self.groups.centre(np.array(rows, dtype=float))
        centred -= (centred @ self.basis.T) @ self.basis
        return centred


def _orthonormalise(rows: Array) -> None:
    """Make each row orthogonal to those before it, or 0. Choosing by cross products is unstable without."""
    from scipy.linalg import qr

    kept = np.flatnonzero(rows.any(axis=1))[: rows.shape[1] - 1]
    while len(kept) > 1:
        basis, factor = qr(rows[kept].T, mode="economic", overwrite_a=True, check_finite=False)
        is_new = np.abs(factor.diagonal()) > _REPEATED
        if is_new.all():
            rows[kept] = basis.T
            break
        kept = kept[is_new]
    rows[np.setdiff1d(np.arange(len(rows)), kept, assume_unique=True)] = 0


def _orthonormaliser(products: Array) -> Array:
    """Return the matrix that makes columns with these cross products orthonormal."""
    from scipy.linalg.lapack import dpotrf, dtrtri

    if not len(products):
        return products
    factor, failed = dpotrf(products, lower=True)
    if not failed and np.sum((inverse := dtrtri(factor, lower=True)[0]) ** 2) < 1 / _LOST:
        return inverse
    values, vectors = np.linalg.eigh(products)
    return (vectors[:, values > _LOST] / np.sqrt(values[values > _LOST])).T
