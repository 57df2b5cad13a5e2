"""The joint test's statistics on ranks: each order of interaction at several widths, and dHSIC."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._data.side import Side
from hsictest._engines.interactions import LANES, N_SUMS, add_interactions
from hsictest._engines.summaries.centring import centring_terms
from hsictest._engines.summaries.invariants import rough_invariants
from hsictest._engines.summaries.row_sums import row_sums
from hsictest._engines.vectors.simd import aligned_zeros
from hsictest._kernels import shares
from hsictest._kernels.coordinates import Coordinates
from hsictest._kernels.points import Gaussian, Geometry
from hsictest._kernels.rules import sd_widths
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.base import Statistic
from hsictest._statistics.dhsic import dhsic
from hsictest._typing import Array

# The product of more unit-variance kernels than this could overflow, and shows nothing.
_HIGHEST_ORDER = 8
# Each number of columns up to this gets compiled code of its own, which is much faster.
_MOST_UNROLLED = 6
_SECONDS_A_VALUE = 0.8e-9
# Between two chances to cancel.
_VALUES_AT_ONCE = 2e7
# Smaller values of a kernel would give subnormal products, which are slow.
_LEAST_VALUE = 1e-7
# The engine has a lane for each width: first those of the orders, then those of dHSIC.
_WIDTHS = np.array([*shares.JOINT_WIDTHS, *shares.JOINT_DHSIC_WIDTHS])
_ORDER_LANES = slice(len(shares.JOINT_WIDTHS))
_DHSIC_LANES = slice(len(shares.JOINT_WIDTHS), None)


class _Lookups(NamedTuple):
    """One variable's kernels, in the form that the engine reads."""

    #: For each column, its factor of the kernels by difference in rank. All labels count as one column.
    tables: list[Array]
    #: For each column, each row's place in its table.
    ranks: Array
    centring_terms: Array
    #: For each of dHSIC's widths.
    row_means: Array


class Interactions(Statistic):
    """A draw has a row for each variable but the first, which pairs its sorted rows with the first one's.

    An order's statistic is the mean, over pairs of rows and over subsets of that many variables, of the
    product of their kernels, each U-centred and of variance 1.
    """

    def __init__(self, variables: Sequence[Side]) -> None:
        n_variables = len(variables)
        self.nobs = len(variables[0].order)
        order_shares = _order_shares(n_variables)
        members = _members(order_shares)
        super().__init__(np.array([share for _, _, share in members]))
        #: For each member, its order, or 0 for dHSIC.
        self.orders = np.array([order for order, _, _ in members])
        self.widths = np.array([width for _, width, _ in members])
        #: For each order, the number of subsets, and which of the engine's sums is its own.
        self.n_subsets = np.array([math.comb(n_variables, order) for order in order_shares])
        self.sums_used = [min(order, N_SUMS + 1) - 2 for order in order_shares]

        lookups = [_lookups(variable) for variable in variables]
        self.ranks = [each.ranks for each in lookups]
        self.centring_terms = [each.centring_terms for each in lookups]
        self.row_means = [each.row_means for each in lookups]
        tables = [table for each in lookups for table in each.tables]
        self.tables, origins = _mirrored(tables)
        self.origins = _unrolled_if_few(origins)
        #: For each column, whether it is its variable's last.
        self.is_last = _unrolled_if_few(_last_columns(lookups))

        self.tolerance = np.where(self.orders > 0, 1e-6, 1e-7) * 10 / math.sqrt(self.nobs)
        self.seconds = 3e-6 + _SECONDS_A_VALUE * self.nobs**2 / 2 * (n_variables + len(tables))

    def __call__(self, draws: Array) -> Array:
        nobs = self.nobs
        unmoved = np.broadcast_to(np.arange(nobs), (len(draws), nobs))
        pairings = [unmoved, *draws.swapaxes(0, 1)]
        sums = self._sums(pairings)

        of_orders = sums[:, self.sums_used, _ORDER_LANES] / self.n_subsets[:, None] / math.comb(nobs, 2)

        # The sums are over one triangle, and the diagonal holds ones.
        mean_product = (2 * sums[:, -1, _DHSIC_LANES].T + nobs) / nobs**2
        row_means = [own.take(rows, axis=1) for own, rows in zip(self.row_means, pairings, strict=True)]
        of_dhsic = dhsic(mean_product, row_means)
        return np.hstack([of_orders.reshape(len(draws), -1), of_dhsic.T])

    def _sums(self, pairings: list[Array]) -> Array:
        """Return the engine's sums over pairs of rows. `pairings` holds draws × rows for each variable."""
        n_draws, nobs = pairings[0].shape
        ranks = np.concatenate([own[:, rows] for own, rows in zip(self.ranks, pairings, strict=True)])
        ranks = np.ascontiguousarray(ranks.swapaxes(0, 1))
        terms = aligned_zeros((n_draws, len(pairings), nobs, LANES), np.float32)
        for k, rows in enumerate(pairings):
            terms[:, k] = self.centring_terms[k].take(rows, axis=0)
        sums = np.zeros((n_draws, N_SUMS, LANES))
        step = max(1, int(_VALUES_AT_ONCE / ranks.size))
        for first in range(0, nobs, step):
            end = min(first + step, nobs)
            add_interactions(self.tables, self.origins, self.is_last, ranks, terms, first, end, sums)
            checkpoint()
        return sums


def _order_shares(n_variables: int) -> dict[int, float]:
    order_shares = {order: share for order, share in shares.JOINT_ORDERS.items() if order <= n_variables}
    if max(order_shares) < n_variables <= _HIGHEST_ORDER:
        order_shares[n_variables] = shares.JOINT_TOP_ORDER
    return order_shares


def _members(order_shares: dict[int, float]) -> list[tuple[int, float, float]]:
    """Return the order, width and share of each."""
    members = []
    for order, share in order_shares.items():
        members += [(order, width, share * part) for width, part in shares.JOINT_WIDTHS.items()]
    members += [(0, width, shares.JOINT_DHSIC * part) for width, part in shares.JOINT_DHSIC_WIDTHS.items()]
    return members


def _mirrored(tables: list[Array]) -> tuple[Array, Array]:
    """Join the tables, mirrored so that a difference of either sign finds its value. Also say where 0 is."""
    halves = []
    for table in tables:
        halves += [table[:0:-1], table]
    sizes = np.array([len(table) for table in tables])
    ends = np.cumsum(2 * sizes - 1)
    joined = aligned_zeros((int(ends[-1]), LANES), np.float32)
    joined[:] = np.concatenate(halves)
    return joined, LANES * (ends - sizes)


def _last_columns(lookups: list[_Lookups]) -> Array:
    ends = np.cumsum([len(each.tables) for each in lookups])
    is_last = np.zeros(ends[-1], dtype=bool)
    is_last[ends - 1] = True
    return is_last


def _unrolled_if_few(of_columns: Array) -> tuple[int, ...] | Array:
    """A tuple's length is known to the compiler."""
    return tuple(of_columns.tolist()) if len(of_columns) <= _MOST_UNROLLED else of_columns


def _lookups(side: Side) -> _Lookups:
    nobs = len(side.order)
    coordinates = Coordinates(side, ranked=True)
    references = sd_widths(coordinates.numbers) if side.numeric_positions else np.empty(0)
    tables, ranks = _column_tables(side, references * coordinates.units)

    geometry = Geometry(coordinates.numbers / references, side.codes)
    kernels = [Gaussian(geometry, width) for width in _WIDTHS]
    sums = np.column_stack([row_sums(kernel)[kernel.own_rows(np.arange(nobs))] for kernel in kernels])
    terms = np.zeros((nobs, LANES), dtype=np.float32)
    for lane, kernel in enumerate(kernels[_ORDER_LANES]):
        to_unit_variance = math.sqrt(nobs * (nobs - 1)) / (rough_invariants(kernel).norm or math.inf)
        # The kernel is a product over the columns, so one of them can carry its scale.
        tables[0][:, lane] *= to_unit_variance
        terms[:, lane] = to_unit_variance * centring_terms(sums[:, lane])
    row_means = (sums[:, _DHSIC_LANES].T + 1) / nobs
    return _Lookups(tables, LANES * np.array(ranks), terms, row_means)


def _column_tables(side: Side, references: Array) -> tuple[list[Array], list[Array]]:
    """Return each column's table, and its ranks as whole steps. The reference widths are in ranks."""
    tables = []
    ranks = []
    for values, reference in zip(side.sorted_numbers(), references, strict=True):
        # Twice a mid-rank is a whole number.
        doubled = np.rint(2 * mid_ranks(values)).astype(np.int32)
        doubled -= doubled.min()
        spacing = np.gcd.reduce(doubled)
        steps = doubled // spacing
        distances = np.arange(steps.max() + 1) * spacing / (2 * reference)
        table = np.exp(-0.5 * (distances[:, None] / _WIDTHS) ** 2)
        tables.append(np.where(table > _LEAST_VALUE, table, 0.0))
        ranks.append(steps)
    if side.codes is not None:
        agreement = np.zeros((side.codes.max() + 1, LANES))
        agreement[0] = 1.0
        tables.append(agreement)
        ranks.append(side.codes.astype(np.int32))
    return tables, ranks
