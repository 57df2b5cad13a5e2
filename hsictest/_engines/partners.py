"""Many directions of one side against the few features of the other, which are their partners.

The formula is that of `shared_features`. So few features would leave most of a vector empty, so here a vector
holds 16 permutations, and only the products that some member needs are taken.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsictest._engines.base import Cost, Engine
from hsictest._engines.shared_features import rounding_of_features
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.products import weighted_sum
from hsictest._engines.vectors.simd import LANES, aligned_zeros, load, load8, padded, store, widen
from hsictest._kernels.features import FeatureKernel, Role
from hsictest._kernels.pairs import numbered
from hsictest._running.checkpoint import checkpoint
from hsictest._typing import Array

# So many rows of the moved partners stay in the cache, and are few enough to add up in float32.
_TILE = 128
# A few hundredths of a second between checkpoints.
_PRODUCTS_AT_ONCE = 5e7


class _Side(NamedTuple):
    #: For each kernel in turn, a row for each of its weighted features, and one for its centred diagonal.
    values: Array
    #: For each member: its kernel's first row there, the row of that kernel's diagonal, and its trace.
    firsts: Array
    diagonals: Array
    traces: Array


class _Members(NamedTuple):
    """Each array has an entry for every member."""

    direction_firsts: Array
    direction_diagonals: Array
    partner_firsts: Array
    partner_diagonals: Array
    #: What it loses to the centring.
    offsets: Array


class AgainstPartners(Engine[FeatureKernel]):
    """Works in float32 whatever the accuracy asked for, and gives about six digits."""

    preferred_batch = LANES

    def __init__(self, members: Sequence[tuple[FeatureKernel, FeatureKernel]], accuracy: float) -> None:
        super().__init__(members, accuracy)
        self.n_products = sum(len(x.weights) * len(y.weights) + 1 for x, y in members)
        self.partners_are_x = members[0][0].basis.role == Role.PARTNER

    def cost(self) -> Cost:
        n_values = sum(len(kernel.weights) + 1 for kernel in (*self.x_kernels, *self.y_kernels))
        return Cost(
            setup=20 * self.nobs * n_values,
            per_resample=(0.05 * self.nobs + 0.5) * self.n_products + 5 * self.nobs,
            shared_bytes=4 * self.nobs * n_values,
            scratch_bytes=LANES * (8 * self.n_products + 4 * self.nobs),
        )

    def prepare(self) -> None:
        x, y = map(_side, zip(*self.members, strict=True))
        directions, partners = (y, x) if self.partners_are_x else (x, y)
        self.directions = directions.values
        self.partners = np.ascontiguousarray(partners.values.T)
        self.traces = x.traces * y.traces
        self.layout = _Members(
            direction_firsts=directions.firsts,
            direction_diagonals=directions.diagonals,
            partner_firsts=partners.firsts,
            partner_diagonals=partners.diagonals,
            offsets=self.traces / (self.nobs - 1),
        )

    def sums(self, permutations: Array) -> Array:
        out = np.empty((padded(len(permutations), LANES), len(self.members)))
        n_rows = self.directions.shape[1]
        step = _TILE * max(1, int(_PRODUCTS_AT_ONCE / _TILE / self.n_products))
        rows = np.zeros((n_rows, LANES), dtype=np.uint32)
        moved = aligned_zeros((self.partners.shape[1], _TILE, LANES), np.float32)
        products = aligned_zeros((self.n_products, LANES))
        lanes = aligned_zeros((LANES,), np.float32)
        for first in range(0, len(permutations), LANES):
            _lay_out(permutations[first : first + LANES], self.partners_are_x, rows)
            products.fill(0)
            for start in range(0, n_rows, step):
                stop = min(start + step, n_rows)
                _add(self.directions, self.partners, self.layout, rows, start, stop, moved, lanes, products)
                checkpoint((first + LANES * stop / n_rows) / len(out))
            _weigh(products, self.layout, self.nobs / (self.nobs - 2), out[first : first + LANES])
        return out[: len(permutations)]

    def rounding(self) -> Array:
        return rounding_of_features(largest_sums(self.members), self.traces, self.nobs)


def _side(of_members: Sequence[FeatureKernel]) -> _Side:
    """The rows are padded with zeros to a multiple of 4."""
    kernels, slots = numbered(of_members)
    nobs = kernels[0].nobs
    sizes = np.array([len(kernel.weights) for kernel in kernels])
    diagonals = np.cumsum(sizes + 1) - 1
    firsts = diagonals - sizes
    values = np.zeros((diagonals[-1] + 1, padded(nobs, 4)), dtype=np.float32)
    traces = np.empty(len(kernels))
    for k, kernel in enumerate(kernels):
        own = values[firsts[k] : diagonals[k] + 1]
        traces[k] = _fill(kernel.basis.features, kernel.span.start, kernel.weights, own)
        checkpoint()
    return _Side(values, firsts[slots], diagonals[slots], traces[slots])


@jit
def _fill(features: Array, first: int, weights: Array, out: Array) -> float:
    """Write one kernel's rows of a `_Side`, and return its trace."""
    nobs = len(features)
    diagonal = out[len(weights)]
    trace = 0.0
    for k in range(len(weights)):
        root = np.sqrt(weights[k])
        for i in range(nobs):
            value = root * features[i, first + k]
            out[k, i] = value
            diagonal[i] += value**2
            trace += value**2
    for i in range(nobs):
        diagonal[i] -= trace / nobs
    return trace


@jit
def _lay_out(permutations: Array, inverts: bool, out: Array) -> None:
    """For each row of the directions, write the row of the partners that each permutation gives it."""
    for lane in range(len(permutations)):
        for i in range(permutations.shape[1]):
            if inverts:
                out[permutations[lane, i], lane] = i
            else:
                out[i, lane] = permutations[lane, i]


@jit
def _add(
    directions: Array,
    partners: Array,
    members: _Members,
    rows: Array,
    start: int,
    stop: int,
    moved: Array,
    lanes: Array,
    out: Array,
) -> None:
    """Add each member's products of features, and then of diagonals. `moved` and `lanes` are scratch."""
    n_rows = directions.shape[1]
    for top in range(start, stop, _TILE):
        count = min(_TILE, stop - top)
        for i in range(count):
            for lane in range(LANES):
                for g in range(partners.shape[1]):
                    moved[g, i, lane] = partners[rows[top + i, lane], g]
        at = 0
        for member in range(len(members.offsets)):
            f_diagonal = members.direction_diagonals[member]
            g_diagonal = members.partner_diagonals[member]
            for g in range(members.partner_firsts[member], g_diagonal + 1):
                is_diagonal = g == g_diagonal
                first = f_diagonal if is_diagonal else members.direction_firsts[member]
                for f in range(first, f_diagonal + is_diagonal):
                    store(lanes, 0, weighted_sum(directions, f * n_rows + top, moved, g * _TILE, count))
                    store(out, at, load(out, at) + widen(load8(lanes, 0)))
                    store(out, at + 8, load(out, at + 8) + widen(load8(lanes, 8)))
                    at += LANES


@jit
def _weigh(products: Array, members: _Members, diagonal_factor: float, out: Array) -> None:
    first = 0
    for member in range(len(members.offsets)):
        n_of_direction = members.direction_diagonals[member] - members.direction_firsts[member]
        n_of_partner = members.partner_diagonals[member] - members.partner_firsts[member]
        diagonal = first + n_of_direction * n_of_partner
        for lane in range(LANES):
            squares = 0.0
            for k in range(first, diagonal):
                squares += products[k, lane] ** 2
            out[lane, member] = squares - diagonal_factor * products[diagonal, lane] - members.offsets[member]
        first = diagonal + 1
