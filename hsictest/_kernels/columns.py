"""The kernels of one column alone, all from one basis: the star's widths, as far as a few cosines reach."""

import itertools
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.margins import Margin, margin_of
from hsictest._kernels.members import SideKernel, Weighted
from hsictest._kernels.widths import SPREAD, WIDE, Pair
from hsictest._typing import Array, Width

#: The key of the label kernel that is divided by the level's share of the rows.
RARE = "rare"
# Up to this many distinct values are the atoms of a column; more are binned by rank.
_MOST_ATOMS = 128


@dataclass(frozen=True)
class ColumnKernels:
    position: int
    #: By multiple of the reference width, or `SPREAD`; for labels and two values, by None or `RARE`.
    by_scale: dict[Any, SideKernel]

    def standing_for(self, scale: Width) -> list[Any]:
        """Return the scales that share the place of one in the star."""
        if None in self.by_scale:
            return list(self.by_scale)
        return [scale if scale in self.by_scale else min(key for key in self.by_scale if key != SPREAD)]


@dataclass(frozen=True)
class _Recipe:
    table: Array
    weights: dict[Any, Array]
    atoms: tuple[Array, Array]
    memos: dict[Any, dict[Any, Any]]


def column_kernels(side: Side, size: int, recipes: dict[Hashable, Any]) -> list[ColumnKernels]:
    """Give each column that varies `size` features. Columns with like ties share work through `recipes`."""
    found = []
    for position in side.varying_positions:
        column = side.columns[position]
        margin, rows = margin_of(column.values[side.order], is_numeric=column.is_numeric)
        key = margin.is_ordered, margin.counts.tobytes()
        recipe = recipes[key] = recipes.get(key) or _recipe(margin, size)
        basis = Basis(recipe.table[rows], recipe.atoms, len(recipe.table) <= _MOST_ATOMS)
        by_scale, sd = {}, margin.rank_sd
        for scale, weights in recipe.weights.items():
            kernel = FeatureKernel(basis, weights)
            kernel.memo = recipe.memos[scale]
            multiple = (WIDE if column.is_numeric else None) if scale in (None, RARE) else scale
            width = multiple * sd if isinstance(multiple, float) else multiple
            by_scale[scale] = SideKernel(
                kernel,
                _among_infinite(width, position, side),
                multiple,
                column=position,
                is_rare=scale == RARE,
            )
        found.append(ColumnKernels(position, by_scale))
    return found


def column_pair_members(
    of_x: Sequence[ColumnKernels], of_y: Sequence[ColumnKernels], star: dict[Pair, float]
) -> Iterator[Weighted]:
    """Lay the star on every pair of single columns."""
    shares: dict[Hashable, dict[tuple[Any, Any], float]] = {}
    for x, y in itertools.product(of_x, of_y):
        kinds = tuple(x.by_scale), tuple(y.by_scale)
        if kinds not in shares:
            found = shares[kinds] = {}
            for (for_x, for_y), weight in star.items():
                places = list(itertools.product(x.standing_for(for_x), y.standing_for(for_y)))
                for place in places:
                    found[place] = found.get(place, 0.0) + weight / len(places)
        yield from ((x.by_scale[a], y.by_scale[b], share) for (a, b), share in shares[kinds].items())


def spectrum(squared_frequencies: Array, width: float) -> Array:
    """Return the relative weights of cosines in a Gaussian that is reflected at the ends of [0, 1]."""
    return np.exp(-0.5 * (math.pi * width) ** 2 * squared_frequencies)


def _recipe(margin: Margin, size: int) -> _Recipe:
    if margin.is_ordered:
        table = np.hstack([margin.trend(), margin.spread(), margin.centred(margin.cosines(size - 2))])
        weights: dict[Any, Array] = {WIDE: np.eye(size)[0] / WIDE**2, SPREAD: np.eye(size)[1]}
        # The last cosine has about a quarter of the first one's weight at the narrowest width.
        # Below half a rank, no two rows would be within reach.
        for halvings in range(int(math.log2(min(size, 4 * margin.rank_sd)))):
            width = 2.0**-halvings * margin.rank_sd / margin.nobs
            of_cosines = math.sqrt(2 * math.pi) * width * spectrum(np.arange(1, size - 1) ** 2, width)
            weights[2.0**-halvings] = np.concatenate([[0, 0], of_cosines])
    else:
        table, shares = margin.indicators(2 * size)
        weights = {None: np.ones(len(shares))}
        if len(margin.counts) > 2 and np.ptp(shares) > 0:
            weights[RARE] = 1 / (len(shares) * shares)
    table = table.astype(np.float32)
    return _Recipe(table, weights, _atoms(margin, table), {scale: {} for scale in weights})


def _atoms(margin: Margin, table: Array) -> tuple[Array, Array]:
    if len(table) <= _MOST_ATOMS:
        return table.astype(np.float64), margin.counts.astype(np.float64)
    if not margin.is_ordered:
        distinct, bins = np.unique(table, axis=0, return_inverse=True)
        return distinct.astype(np.float64), np.bincount(bins.ravel(), margin.counts)
    starts = np.unique((margin.ranks * _MOST_ATOMS / (margin.nobs + 1)).astype(int), return_index=True)[1]
    counts = np.add.reduceat(margin.counts, starts).astype(np.float64)
    return np.add.reduceat(table * margin.counts[:, None], starts) / counts[:, None], counts


def _among_infinite(width: float | str | None, position: int, side: Side) -> Width:
    """A column that is left out is one with an infinite bandwidth."""
    if len(side.columns) == 1 or isinstance(width, str):
        return width
    return (math.inf,) * position + (width,) + (math.inf,) * (len(side.columns) - position - 1)
