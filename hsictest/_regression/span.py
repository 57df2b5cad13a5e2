"""Least squares on a fixed set of regressors: residuals, leverages and entries of the hat matrix."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._typing import Array


@dataclass(frozen=True, eq=False)
class Groups:
    """Fixed effects: each group of rows has an intercept, and perhaps a curve, but needs no column."""

    codes: Array
    #: Within each group these are centred and orthonormal, or 0.
    curves: tuple[Array, ...] = ()
    #: Each row's cluster, if the errors are independent only between those.
    clusters: Array | None = None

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
            means = np.bincount(self.codes, row) / self.sizes
            row -= means[self.codes]
            for curve in self.curves:
                coefficients = np.bincount(self.codes, row * curve)
                row -= coefficients[self.codes] * curve
        return rows

    def hat_entries(self, first: Array | slice, second: Array | slice) -> Array:
        of_intercepts = 1 / self.sizes[self.codes[first]]
        of_curves = sum(curve[first] * curve[second] for curve in self.curves)
        return np.where(self.codes[first] == self.codes[second], of_intercepts + of_curves, 0.0)


@dataclass(frozen=True, eq=False)
class Span:
    """The column space of a regression: the groups' effects, and an orthonormal basis for the rest."""

    groups: Groups
    #: A row for each basis vector, centred within the groups.
    basis: Array

    @property
    def nobs(self) -> int:
        return len(self.groups.codes)

    @property
    def rank(self) -> int:
        return len(self.basis) + self.groups.rank

    @cached_property
    def one_less_leverage(self) -> Array:
        """For each row, the share of its error's variance that its residual keeps."""
        leverages = self.hat_entries(slice(None), slice(None))
        return (1 - leverages).clip(1e-6, 1)

    def hat_entries(self, first: Array | slice, second: Array | slice) -> Array:
        """Return how much each row of `first` weighs in the fitted value of its row in `second`."""
        of_basis = np.einsum("ij,ij->j", self.basis[:, first], self.basis[:, second])
        return of_basis + self.groups.hat_entries(first, second)

    def residuals(self, rows: Array) -> Array:
        centred = self.groups.centre(np.array(rows, dtype=float))
        centred -= (centred @ self.basis.T) @ self.basis
        return centred
