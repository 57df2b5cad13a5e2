"""The kernels of one column alone, all from one basis: the star's widths, as far as a few cosines reach."""

import itertools
import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.margins import Margin, margin_in
from hsictest._kernels.members import Members
from hsictest._kernels.side_kernel import SideKernel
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
        if scale in self.by_scale:
            return [scale]
        narrowest = min(key for key in self.by_scale if key != SPREAD)
        return [narrowest]


@dataclass(frozen=True)
class _Recipe:
    """What the kernels of all columns with the same ties have in common."""

    #: The features of each distinct value.
    table: Array
    #: For each scale, the features' weights.
    weights: dict[Any, Array]
    #: As in a `Basis`.
    atoms: tuple[Array, Array]
    #: For each scale, the one `memo` that its kernels share.
    memos: dict[Any, dict[Any, Any]]


def column_kernels(side: Side, size: int, recipes: dict[Hashable, Any]) -> list[ColumnKernels]:
    """Give each column that varies `size` features. Columns with like ties share work through `recipes`."""
    return [_of_column(side, position, size, recipes) for position in side.varying_positions]


def column_pair_members(
    of_x: Sequence[ColumnKernels], of_y: Sequence[ColumnKernels], star: dict[Pair, float]
) -> Members:
    """Lay the star on every pair of single columns."""
    # All columns of x with the same scales meet the same kernels of y, with the same shares.
    against_y: dict[Hashable, tuple[list[Width], list[SideKernel], list[float]]] = {}
    on_x: list[SideKernel] = []
    on_y: list[SideKernel] = []
    shares: list[float] = []
    for x in of_x:
        scales = tuple(x.by_scale)
        if scales not in against_y:
            stars = [_fitted_star(star, x, y) for y in of_y]
            against_y[scales] = (
                [for_x for fitted in stars for for_x, _ in fitted],
                [y.by_scale[for_y] for y, fitted in zip(of_y, stars, strict=True) for _, for_y in fitted],
                [share for fitted in stars for share in fitted.values()],
            )
        x_scales, y_kernels, own_shares = against_y[scales]
        on_x += map(x.by_scale.__getitem__, x_scales)
        on_y += y_kernels
        shares += own_shares
    return Members(on_x, on_y, np.array(shares), list(range(len(shares))))


def spectrum(squared_frequencies: Array, width: float) -> Array:
    """Return the relative weights of cosines in a Gaussian that is reflected at the ends of [0, 1]."""
    return np.exp(-0.5 * (math.pi * width) ** 2 * squared_frequencies)


def _fitted_star(star: dict[Pair, float], x: ColumnKernels, y: ColumnKernels) -> dict[Pair, float]:
    """Move each share of the star to the scales that these two columns have."""
    fitted: dict[Pair, float] = {}
    for (for_x, for_y), share in star.items():
        pairs = list(itertools.product(x.standing_for(for_x), y.standing_for(for_y)))
        for pair in pairs:
            fitted[pair] = fitted.get(pair, 0.0) + share / len(pairs)
    return fitted


def _of_column(side: Side, position: int, size: int, recipes: dict[Hashable, Any]) -> ColumnKernels:
    column = side.columns[position]
    margin, places = margin_in(side, position)
    ties = (margin.is_ordered, margin.counts.tobytes())
    if ties not in recipes:
        recipes[ties] = _recipe(margin, size)
    recipe = recipes[ties]
    basis = Basis(recipe.table[places], recipe.atoms, atoms_are_exact=len(recipe.table) <= _MOST_ATOMS)
    rank_sd = margin.rank_sd
    by_scale = {}
    for scale, weights in recipe.weights.items():
        kernel = FeatureKernel(basis, weights)
        kernel.memo = recipe.memos[scale]
        multiple = _multiple(scale, is_numeric=column.is_numeric)
        width = multiple * rank_sd if isinstance(multiple, float) else multiple
        by_scale[scale] = SideKernel(
            kernel,
            bandwidth=_among_infinite(width, position, side),
            multiple=multiple,
            column=position,
            is_rare=scale == RARE,
        )
    return ColumnKernels(position, by_scale)


def _multiple(scale: float | str | None, *, is_numeric: bool) -> float | str | None:
    """Labels have no width, and the one contrast of two numbers is reported as a trend."""
    if scale not in (None, RARE):
        return scale
    return WIDE if is_numeric else None


def _among_infinite(width: float | str | None, position: int, side: Side) -> Width:
    """A column that is left out is one with an infinite bandwidth."""
    if len(side.columns) == 1 or isinstance(width, str):
        return width
    widths: list[float | None] = [math.inf] * len(side.columns)
    widths[position] = width
    return tuple(widths)


def _recipe(margin: Margin, size: int) -> _Recipe:
    if margin.is_ordered:
        table, weights = _ordered_features(margin, size)
    else:
        table, weights = _label_features(margin, size)
    table = table.astype(np.float32)
    return _Recipe(table, weights, _atoms(margin, table), memos={scale: {} for scale in weights})


def _ordered_features(margin: Margin, size: int) -> tuple[Array, dict[Any, Array]]:
    """The trend, the spread score, and then cosines."""
    n_cosines = size - 2
    table = np.hstack([margin.trend(), margin.spread(), margin.centred(margin.cosines(n_cosines))])
    trend_alone, spread_alone = np.eye(2, size)
    weights: dict[Any, Array] = {WIDE: trend_alone / WIDE**2, SPREAD: spread_alone}
    rank_sd = margin.rank_sd
    squared_frequencies = np.arange(1, n_cosines + 1) ** 2
    # The last cosine has about a quarter of the first one's weight at the narrowest width.
    # Below half a rank, no two rows would be within reach.
    n_widths = max(1, int(math.log2(min(size, 4 * rank_sd))))
    for halvings in range(n_widths):
        scale = 2.0**-halvings
        width = scale * rank_sd / margin.nobs
        of_cosines = math.sqrt(2 * math.pi) * width * spectrum(squared_frequencies, width)
        weights[scale] = np.concatenate([[0, 0], of_cosines])
    return table, weights


def _label_features(margin: Margin, size: int) -> tuple[Array, dict[Any, Array]]:
    table, frequencies = margin.indicators(2 * size)
    weights: dict[Any, Array] = {None: np.ones(len(frequencies))}
    # Otherwise the kernel for rare labels would be a multiple of the plain one.
    if len(margin.counts) > 2 and np.ptp(frequencies) > 0:
        weights[RARE] = 1 / (len(frequencies) * frequencies)
    return table, weights


def _atoms(margin: Margin, table: Array) -> tuple[Array, Array]:
    if len(table) <= _MOST_ATOMS:
        return table.astype(np.float64), margin.counts.astype(np.float64)
    if not margin.is_ordered:
        distinct, bins = np.unique(table, axis=0, return_inverse=True)
        return distinct.astype(np.float64), np.bincount(bins.ravel(), margin.counts)
    bins = (margin.ranks * _MOST_ATOMS / (margin.nobs + 1)).astype(int)
    _, starts = np.unique(bins, return_index=True)
    counts = np.add.reduceat(margin.counts, starts).astype(np.float64)
    totals = np.add.reduceat(table * margin.counts[:, None], starts)
    return totals / counts[:, None], counts
