"""HSIC of features that are residuals of a regression, as sums of terms whose signs a null can flip.

A member's statistic is Σ_ab w_ab (Σ_i φ_ia ψ_ib)², less its expectation. Under the null hypothesis the
terms φ_ia ψ_ib have mean 0, and flipping their signs at random imitates the law of their sum.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np

from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._regression.dictionary import Span
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.base import Statistic
from hsictest._typing import Array

# Rows share a sign in this many random groups, so that a resample takes the same time for any number of rows.
# That costs what a t test with as many degrees of freedom loses to a z test.
GROUPS = 256
# The made-up groups that supply any variance which the observed terms lack.
SPARES = 32
# They make it up to this part of its estimate. With all of it, chance shortfalls would cost power.
_PART_REQUIRED = 0.85
# A product is left out of a member below this share of the member's largest weight.
_NEGLIGIBLE = 1e-4
# Whole numbers whose sizes add up to no more than this are summed exactly in float32, in any order.
_EXACT_TOTAL = 2**23
_PRODUCTS_A_SECOND = 2e10
# Bases are kept for reuse up to this many rows in all, which is about 200 MB.
_VALUES_KEPT = 1_000_000
# So many rows are converted at a time, so that they stay in the cache.
_STRETCH = 2_048


class SignedSums(Statistic):
    """A draw weighs the observed sum by its first entry, and each group's sum by a further one."""

    def __init__(
        self, kernels: Sequence[tuple[FeatureKernel, FeatureKernel]], weights: Array, span: Span,
        rng: np.random.Generator, groups: Sequence[Array] | None = None,
    ) -> None:  # fmt: skip
        """Both sides have lost `span`. `groups` lists the rows that share a sign; by default at random."""
        from scipy import sparse

        super().__init__(weights)
        terms, nobs = _Terms(span, rng, groups), len(span.freedom)
        sums, squares, entries, offset = [], [], [], 0
        for bases, members, shares in _blocks(kernels):
            used = shares.max(axis=0) > 0
            found = terms.sums(*bases, used)
            sums.append(found[0])
            squares.append(found[1])
            member, product = np.nonzero(in_use := shares[:, used])
            entries.append((in_use[member, product], members[member], offset + product))
            offset += in_use.shape[1]
            checkpoint()
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        products = sparse.csr_array((values / (nobs * (nobs - 3)), (rows, columns)), (len(kernels), offset))
        table = np.hstack(sums)
        #: What the statistic would be on average if the terms had mean 0.
        self.expected = products @ np.concatenate(squares)
        self.live, self.tolerance = self.expected > 0, 1e-6 * self.expected
        units = np.abs(table[1:]).sum(axis=0, dtype=np.float64).clip(1e-30) / _EXACT_TOTAL
        table /= units.astype(np.float32)
        np.rint(table[1:], out=table[1:])
        self.table, self.products = table, sparse.csr_array(products.multiply(units[None] ** 2))
        self.seconds = 2e-6 + table.size / _PRODUCTS_A_SECOND + products.nnz * 2e-9
        self.preferred_batch = 64

    @property
    def n_signs(self) -> int:
        return len(self.table) - 1

    @property
    def observed(self) -> Array:
        return np.eye(1, len(self.table), dtype=np.float32)

    def __call__(self, draws: Array) -> Array:
        sums = (self.table.T @ draws.T).astype(np.float64)
        return np.ascontiguousarray((self.products @ np.square(sums, out=sums)).T) - self.expected


def _blocks(
    kernels: Sequence[tuple[FeatureKernel, FeatureKernel]],
) -> Iterator[tuple[tuple[Basis, Basis], Array, Array]]:
    """For each pair of bases, yield its members and the weight that each gives every product of features."""
    by_bases: dict[tuple[Basis, Basis], list[int]] = {}
    for k, (x, y) in enumerate(kernels):
        by_bases.setdefault((x.basis, y.basis), []).append(k)
    for bases, members in by_bases.items():
        shares = np.zeros((len(members), *(basis.features.shape[1] for basis in bases)))
        for own, (x, y) in zip(shares, (kernels[k] for k in members), strict=True):
            own[x.span, y.span] = np.outer(x.weights, y.weights)
            own[own < _NEGLIGIBLE * own.max()] = 0
        yield bases, np.array(members), shares


class _Terms:
    def __init__(self, span: Span, rng: np.random.Generator, groups: Sequence[Array] | None) -> None:
        self.rng, nobs = rng, len(span.freedom)
        if groups is None:
            shuffled = rng.permutation(nobs)
            groups = [shuffled[k::GROUPS] for k in range(min(nobs, GROUPS))]
        # Past the last row, an index stands for a row of zeros.
        self.groups = np.full((len(groups), max(map(len, groups))), nobs)
        for row, group in zip(self.groups, groups, strict=True):
            row[: len(group)] = group
        self.prepared = lru_cache(max(4, _VALUES_KEPT // nobs))(partial(_prepared, span, self.groups))

    def sums(self, x: Basis, y: Basis, used: Array) -> tuple[Array, Array]:
        """For the products in use, return the observed, grouped and spare sums, and the sum of squares."""
        a, b = (slice(0, 1 + np.flatnonzero(used.any(axis=axis))[-1]) for axis in (1, 0))
        used = used[a, b]
        (x_grouped, x_squares, _), (y_grouped, y_squares, y_variances) = self.prepared(x), self.prepared(y)
        observed = _precise_products(x.features[:, a], y.features[:, b])[used]
        grouped = (x_grouped[:, :, a].transpose(0, 2, 1) @ y_grouped[:, :, b])[:, used]
        squares = _precise_products(x_squares[a].T, y_squares[b].T)[used]
        # Where two rare events happen never to coincide, the terms are too small to show the sum's variance.
        # The product of the two sides' variances, each a function of the covariates, does show it.
        lacking = (_PART_REQUIRED * (x_squares[a] @ y_variances[b].T)[used] - squares).clip(0)
        spares = self.rng.choice(np.array([-1, 1], np.float32), (SPARES, len(squares))) * np.sqrt(
            lacking / SPARES
        )
        return np.vstack([observed, grouped, spares], dtype=np.float32), squares


def _precise_products(x: Array, y: Array) -> Array:
    """Return xᵀy in float64. In float32 the statistic's sixth digit would depend on the processor."""
    total = np.zeros((x.shape[1], y.shape[1]))
    for first in range(0, len(x), _STRETCH):
        rows = slice(first, first + _STRETCH)
        total += x[rows].astype(np.float64).T @ y[rows].astype(np.float64)
    return total


def _prepared(span: Span, groups: Array, basis: Basis) -> tuple[Array, Array, Array]:
    """Return the features by group, their squares, and what the span predicts of those."""
    stretched = np.zeros((len(basis.features) + 1, basis.features.shape[1]), dtype=np.float32)
    # A fit shrinks each residual's variance by the row's freedom, and the sum's variance by that once.
    np.multiply(basis.features, span.freedom[:, None] ** -0.25, out=stretched[:-1], casting="same_kind")
    squares = np.ascontiguousarray(stretched[:-1].T) ** 2
    return stretched[groups], squares, (squares - span.residuals(squares)).astype(np.float32)
