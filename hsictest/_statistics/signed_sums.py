"""HSIC of features that are residuals of a regression, as sums of terms whose signs a null can flip.

A member's statistic is Σ_ab w_ab (Σ_i φ_ia ψ_ib)², less its expectation. Under the null hypothesis the
terms φ_ia ψ_ib have mean 0, and flipping their signs at random imitates the law of their sum.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._regression.span import Span
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.grouped_rows import GroupedRows
from hsictest._typing import Array

# Rows share a sign in this many random groups, so that a resample takes the same time for any number of rows.
# That costs what a t test with as many degrees of freedom loses to a z test.
SIGN_GROUPS = 256
#: The made-up groups that supply any variance which the observed terms lack.
SPARE_GROUPS = 32
#: They make it up to this part of its estimate. With all of it, chance shortfalls would cost power.
PART_REQUIRED = 0.85
# A product is left out of a member below this share of the member's largest weight.
_NEGLIGIBLE = 1e-4
# Whole numbers whose sizes add up to no more than this are summed exactly in float32, in any order.
_EXACT_TOTAL = 2**23
_PRODUCTS_A_SECOND = 2e10
#: Bases are kept for reuse up to this many rows in all, which is about 200 MB.
VALUES_KEPT = 1_000_000
# So many rows are converted at a time, so that they stay in the cache.
_CHUNK = 2_048


class Terms(Protocol):
    nobs: int

    def sums(self, x_basis: Basis, y_basis: Basis, is_used: Array) -> tuple[Array, Array]:
        """For the products in use, return the observed, grouped and spare sums, and the sum of squares."""


class SignedSums(Statistic):
    """A draw weighs the observed sum by its first entry, and each group's sum by a further one."""

    def __init__(
        self, kernels: Sequence[tuple[FeatureKernel, FeatureKernel]], weights: Array, terms: Terms
    ) -> None:
        from scipy import sparse

        super().__init__(weights)
        sums = []
        squares = []
        # The sparse matrix of each member's weight for each product of features.
        values = []
        rows = []
        columns = []
        n_products = 0
        for block in _blocks(kernels):
            is_used = block.weights.max(axis=0) > 0
            own_sums, own_squares = terms.sums(block.x, block.y, is_used)
            sums.append(own_sums)
            squares.append(own_squares)
            in_use = block.weights[:, is_used]
            member, product = np.nonzero(in_use)
            values.append(in_use[member, product] / (terms.nobs * (terms.nobs - 3)))
            rows.append(block.members[member])
            columns.append(n_products + product)
            n_products += in_use.shape[1]
            checkpoint()
        positions = (np.concatenate(rows), np.concatenate(columns))
        product_weights = sparse.csr_array((np.concatenate(values), positions), (len(kernels), n_products))

        #: What the statistic would be on average if the terms had mean 0.
        self.expected = product_weights @ np.concatenate(squares)
        self.live = self.expected > 0
        self.tolerance = 1e-6 * self.expected
        #: A column for each product of features: its observed sum, and then the sum of each group.
        self.table = np.hstack(sums)
        units = _round_group_sums(self.table)
        self.product_weights = sparse.csr_array(product_weights.multiply(units[None] ** 2))
        self.seconds = 2e-6 + self.table.size / _PRODUCTS_A_SECOND + product_weights.nnz * 2e-9
        self.preferred_batch = 64

    @property
    def n_signs(self) -> int:
        return len(self.table) - 1

    @property
    def observed(self) -> Array:
        return np.eye(1, len(self.table), dtype=np.float32)

    def __call__(self, draws: Array) -> Array:
        sums = (self.table.T @ draws.T).astype(np.float64)
        squares = np.square(sums, out=sums)
        return np.ascontiguousarray((self.product_weights @ squares).T) - self.expected


class SignedSumsOfFewProducts(SignedSums):
    """Where each member has few products, exact moments are quicker than a batch of resamples."""

    def moments(self) -> Moments:
        """A member is sᵀAs for the signs s. The diagonal of A gives its mean, and the rest its spread."""
        weights = self.product_weights
        found = np.zeros((3, len(self.weights)))
        for member in np.flatnonzero(self.live):
            own = slice(weights.indptr[member], weights.indptr[member + 1])
            sums = self.table[1:, weights.indices[own]] * np.sqrt(weights.data[own], dtype=np.float64)
            gram = sums.T @ sums
            diagonal = np.einsum("gk,gk->g", sums, sums)
            variance = 2 * (np.sum(gram**2) - np.sum(diagonal**2))
            of_square = np.einsum("gk,gk->g", sums @ gram, sums)
            third = 8 * (np.sum(gram @ gram * gram) - 3 * diagonal @ of_square + 2 * np.sum(diagonal**3))
            found[0, member] = diagonal.sum() - self.expected[member]
            if variance > self.tolerance[member] ** 2:
                found[1:, member] = np.sqrt(variance), third / variance**1.5
        return Moments(*found)


def _round_group_sums(table: Array) -> Array:
    """Rescale each column in place, so that its groups' sums can be whole numbers. Return the units."""
    units = np.abs(table[1:]).sum(axis=0, dtype=np.float64).clip(1e-30) / _EXACT_TOTAL
    table /= units.astype(np.float32)
    np.rint(table[1:], out=table[1:])
    return units


class _Block(NamedTuple):
    """The members that are on one pair of bases."""

    x: Basis
    y: Basis
    members: Array
    #: By member, feature of x and feature of y.
    weights: Array


def _blocks(kernels: Sequence[tuple[FeatureKernel, FeatureKernel]]) -> Iterator[_Block]:
    by_bases: dict[tuple[Basis, Basis], list[int]] = {}
    for member, (x, y) in enumerate(kernels):
        by_bases.setdefault((x.basis, y.basis), []).append(member)
    for (x_basis, y_basis), members in by_bases.items():
        weights = np.zeros((len(members), x_basis.features.shape[1], y_basis.features.shape[1]))
        for own, member in zip(weights, members, strict=True):
            x, y = kernels[member]
            own[x.span, y.span] = np.outer(x.weights, y.weights)
            own[own < _NEGLIGIBLE * own.max()] = 0
        yield _Block(x_basis, y_basis, np.array(members), weights)


class _Prepared(NamedTuple):
    """One basis, corrected for leverage."""

    #: As `GroupedRows` arranges them.
    grouped: list[Array]
    #: By feature and row: the squares, and what the span predicts of those.
    squares: Array
    variances: Array


class ResidualTerms:
    """Sums the products of one feature of each side, over all rows and over each group."""

    def __init__(self, span: Span, rng: np.random.Generator, groups: Sequence[Array] | None) -> None:
        """Both sides have lost `span`. `groups` lists the rows that share a sign; by default at random."""
        self.rng = rng
        self.nobs = nobs = span.nobs
        if groups is None:
            shuffled = rng.permutation(nobs)
            groups = [shuffled[k::SIGN_GROUPS] for k in range(min(nobs, SIGN_GROUPS))]
        self.span = span
        self.rows = GroupedRows(groups, nobs)
        self._prepared: dict[Basis, _Prepared] = {}

    def sums(self, x_basis: Basis, y_basis: Basis, is_used: Array) -> tuple[Array, Array]:
        a = _up_to_last(is_used, axis=1)
        b = _up_to_last(is_used, axis=0)
        is_used = is_used[a, b]
        x = self.prepared(x_basis)
        y = self.prepared(y_basis)
        observed = _precise_products(x_basis.features[:, a], y_basis.features[:, b])[is_used]
        grouped = self.rows.products(x.grouped, y.grouped, is_used)
        squares = self._squares(grouped, _precise_products(x.squares[a].T, y.squares[b].T)[is_used])
        # Where two rare events happen never to coincide, the terms are too small to show the sum's variance.
        # The product of the two sides' variances, each a function of the covariates, does show it.
        estimated = (x.squares[a] @ y.variances[b].T)[is_used]
        spares = spare_groups(PART_REQUIRED * estimated - squares, self.rng)
        return np.vstack([observed, grouped, spares], dtype=np.float32), squares

    def prepared(self, basis: Basis) -> _Prepared:
        """The most recently used are kept."""
        found = self._prepared.pop(basis, None) or self._prepare(basis)
        self._prepared[basis] = found
        if len(self._prepared) > max(4, VALUES_KEPT // self.nobs):
            del self._prepared[next(iter(self._prepared))]
        return found

    def _prepare(self, basis: Basis) -> _Prepared:
        # A fit shrinks a residual's variance by one less its leverage, and the sum's variance by that once.
        of_rows = (basis.features * self.span.one_less_leverage[:, None] ** -0.25).astype(np.float32)
        squares = np.ascontiguousarray(of_rows.T) ** 2
        variances = (squares - self.span.residuals(squares)).astype(np.float32)
        return _Prepared(self.rows.arranged(self._to_flip(basis, of_rows)), squares, variances)

    def _to_flip(self, basis: Basis, corrected_by_row: Array) -> Array:
        return corrected_by_row

    def _squares(self, grouped: Array, of_rows: Array) -> Array:
        """Return the variance of each sum."""
        return of_rows


def spare_groups(lacking: Array, rng: np.random.Generator) -> Array:
    """Return made-up groups' sums, which supply any variance that the observed terms lack."""
    signs = rng.choice(np.array([-1, 1], np.float32), (SPARE_GROUPS, len(lacking)))
    return signs * np.sqrt(lacking.clip(0) / SPARE_GROUPS)


def _up_to_last(is_used: Array, axis: int) -> slice:
    """Return one side's features up to the last in use. `axis` is that of the other side."""
    return slice(0, 1 + np.flatnonzero(is_used.any(axis=axis))[-1])


def _precise_products(x: Array, y: Array) -> Array:
    """Return xᵀy in float64. In float32 the statistic's sixth digit would depend on the processor."""
    total = np.zeros((x.shape[1], y.shape[1]))
    for first in range(0, len(x), _CHUNK):
        rows = slice(first, first + _CHUNK)
        total += x[rows].astype(np.float64).T @ y[rows].astype(np.float64)
    return total
