"""The joint test's statistics on ranks: each order of interaction at several widths, and dHSIC."""

import math
from collections.abc import Sequence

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
from hsictest._typing import Array

# The product of more unit-variance kernels than this could overflow, and shows nothing.
_HIGHEST_ORDER = 8
# Each number of columns up to this gets compiled code of its own, which is much faster.
_MOST_UNROLLED = 6
_SECONDS_A_VALUE, _VALUES_AT_ONCE = 0.8e-9, 2e7


class Interactions(Statistic):
    """A draw has a row for each variable but the first, which pairs its sorted rows with the first one's.

    An order's statistic is the mean, over pairs of rows and over subsets of that many variables, of the
    product of their kernels, each U-centred and of variance 1.
    """

    def __init__(self, variables: Sequence[Side]) -> None:
        count, self.nobs = len(variables), len(variables[0].order)
        of_orders = {order: share for order, share in shares.JOINT_ORDERS.items() if order <= count}
        of_orders |= {count: shares.JOINT_TOP_ORDER} if max(of_orders) < count <= _HIGHEST_ORDER else {}
        members = [
            (order, width, share * part)
            for order, share in of_orders.items()
            for width, part in shares.JOINT_WIDTHS.items()
        ]
        members += [
            (0, width, shares.JOINT_DHSIC * part) for width, part in shares.JOINT_DHSIC_WIDTHS.items()
        ]
        #: For each member, its order, or 0 for dHSIC; and its width.
        self.orders, self.widths, weights = map(np.array, zip(*members, strict=True))
        super().__init__(weights)
        tables, self.ranks, self.terms, self.means = zip(*map(_lookups, variables), strict=True)
        flat = [table for own in tables for table in own]
        # Mirrored, so that a difference of either sign finds its value.
        self.tables = aligned_zeros((sum(2 * len(table) - 1 for table in flat), LANES), np.float32)
        self.tables[:] = np.concatenate([half for table in flat for half in (table[:0:-1], table)])
        sizes = np.array(list(map(len, flat)))
        origins = LANES * (np.cumsum(2 * sizes - 1) - sizes)
        is_last = np.array([k == len(own) for own in tables for k in range(1, len(own) + 1)])
        self.columns = [
            tuple(each.tolist()) if len(flat) <= _MOST_UNROLLED else each for each in (origins, is_last)
        ]
        self.n_sets = np.array([math.comb(count, order) for order in of_orders])
        self.sums_used = [min(order, N_SUMS + 1) - 2 for order in of_orders]
        self.tolerance = np.where(self.orders > 0, 1e-6, 1e-7) * 10 / math.sqrt(self.nobs)
        self.seconds = 3e-6 + _SECONDS_A_VALUE * self.nobs**2 / 2 * (count + len(flat))

    def __call__(self, draws: Array) -> Array:
        nobs, count, (origins, is_last) = self.nobs, len(draws), self.columns
        orders = [np.broadcast_to(np.arange(nobs), (count, nobs)), *draws.swapaxes(0, 1)]
        ranks = np.concatenate([own[:, order] for own, order in zip(self.ranks, orders, strict=True)])
        ranks = np.ascontiguousarray(ranks.swapaxes(0, 1))
        terms, sums = (
            aligned_zeros((count, len(orders), nobs, LANES), np.float32),
            np.zeros((count, N_SUMS, LANES)),
        )
        for k, order in enumerate(orders):
            terms[:, k] = self.terms[k].take(order, axis=0)
        step = max(1, int(_VALUES_AT_ONCE / ranks.size))
        for first in range(0, nobs, step):
            add_interactions(
                self.tables, origins, is_last, ranks, terms, first, min(first + step, nobs), sums
            )
            checkpoint()
        centred = (
            sums[:, self.sums_used, : len(shares.JOINT_WIDTHS)] / self.n_sets[:, None] / math.comb(nobs, 2)
        )
        means = [own.take(order, axis=1) for own, order in zip(self.means, orders, strict=True)]
        whole = dhsic((2 * sums[:, -1, len(shares.JOINT_WIDTHS) :].T + nobs) / nobs**2, means)
        return np.hstack([centred.reshape(count, -1), whole.T])


def dhsic(mean_product: Array | float, row_means: Sequence[Array]) -> Array:
    """Pfister and others' V-statistic, from the kernels' mean product and row means (on the last axis)."""
    apart = np.prod([means.mean(axis=-1) for means in row_means], axis=0)
    return mean_product + apart - 2 * np.prod(row_means, axis=0).mean(axis=-1)


def _lookups(side: Side) -> tuple[list[Array], Array, Array, Array]:
    """Return each column's table and ranks as places in it, the centring terms, and dHSIC's row means."""
    coordinates, nobs = Coordinates(side, ranked=True), len(side.order)
    references = sd_widths(coordinates.numbers) if side.numeric_positions else np.empty(0)
    widths, tables, ranks = np.array([*shares.JOINT_WIDTHS, *shares.JOINT_DHSIC_WIDTHS]), [], []
    for values, reference in zip(side.sorted_numbers(), references * coordinates.units, strict=True):
        doubled = np.rint(2 * mid_ranks(values)).astype(np.int32)
        spacing = np.gcd.reduce(doubled - doubled.min())
        ranks.append((doubled - doubled.min()) // spacing)
        apart = np.arange(ranks[-1].max() + 1) * spacing / (2 * reference)
        tables.append(np.exp(-0.5 * (apart[:, None] / widths) ** 2))
    if side.codes is not None:
        ranks.append(side.codes.astype(np.int32))
        tables.append(np.eye(side.codes.max() + 1, 1).repeat(LANES, axis=1))
    # Tiny values would give subnormal products, which are slow.
    tables = [np.where(table > 1e-7, table, 0.0) for table in tables]
    geometry = Geometry(coordinates.numbers / references, side.codes)
    kernels = [Gaussian(geometry, width) for width in widths]
    sums = np.column_stack([row_sums(kernel)[kernel.own_rows(np.arange(nobs))] for kernel in kernels])
    terms = np.zeros((nobs, LANES), dtype=np.float32)
    for lane, kernel in enumerate(kernels[: len(shares.JOINT_WIDTHS)]):
        scale = math.sqrt(nobs * (nobs - 1)) / (rough_invariants(kernel).norm or math.inf)
        tables[0][:, lane] *= scale
        terms[:, lane] = scale * centring_terms(sums[:, lane])
    return tables, LANES * np.array(ranks), terms, (sums[:, len(shares.JOINT_WIDTHS) :].T + 1) / nobs
