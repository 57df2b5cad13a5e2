"""The members of a collection on one sample: for each bandwidth pair, a kernel on x and one on y."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._data.sample import Sample
from hsictest._data.side import Side, make_side
from hsictest._kernels.collection import WeightedPairs
from hsictest._kernels.coordinates import Coordinates, spread_scores
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.matrices import SortedMatrix
from hsictest._kernels.points import Distance, Gaussian, Geometry, Laplace, Linear, PointKernel
from hsictest._kernels.rules import rule_widths
from hsictest._kernels.widths import SPREAD
from hsictest._typing import Array, Width

KERNELS: dict[str, type[PointKernel]] = {"gaussian": Gaussian, "laplace": Laplace, "distance": Distance}
# Widths further than this from the data's scale behave the same, and would overflow when squared.
_EXTREME = 1e60


@dataclass(frozen=True)
class SideKernel:
    """One side of a member: its kernel, and how to speak of it in the user's terms."""

    kernel: Kernel
    bandwidth: Width
    #: The width as a multiple of the "sd" rule's; "spread", or None for labels alone.
    multiple: float | str | None
    #: The factor from the engines' statistic to the data's units; only raw distances and matrices have one.
    unit: float = 1.0
    #: The position of the one column that it looks at, if it leaves out the others.
    column: int | None = None
    is_rare: bool = False
    #: Whether `bandwidth` is in ranks, and not in the data's units.
    on_ranks: bool = True
    #: In a test on residuals: whether it sees the column itself.
    is_unadjusted: bool = False
    #: Given covariates: the name of one that multiplies its features.
    moderator: str | None = None
    #: Whether it is the distance kernel in another form than of coordinates.
    is_distance: bool = False
    #: Whether it is the user's own matrix.
    is_given: bool = False


#: A member, and its share of the level.
Weighted = tuple[SideKernel, SideKernel, float]


@dataclass(frozen=True)
class Members:
    x: list[SideKernel]
    y: list[SideKernel]
    weights: Array
    #: For each pair as chosen, its position here: pairs that coincide on this sample are merged.
    positions: list[int]

    @cached_property
    def kernels(self) -> list[tuple[Kernel, Kernel]]:
        return [(x.kernel, y.kernel) for x, y in zip(self.x, self.y, strict=True)]

    @cached_property
    def column_pairs(self) -> Array:
        """For each member, the positions of the two single columns that it looks at; −1 for whole sides."""
        return np.array(
            [[-1 if each.column is None else each.column for each in side] for side in (self.x, self.y)]
        ).T

    @property
    def has_columns(self) -> bool:
        """Whether some members look at one of several pairs of columns."""
        single = self.column_pairs[self.column_pairs[:, 0] >= 0]
        return bool((single != single[:1]).any())

    def listed(self) -> list[Weighted]:
        return list(zip(self.x, self.y, self.weights.tolist(), strict=True))

    def take(self, chosen: Array) -> "Members":
        x, y = ([side[k] for k in chosen] for side in (self.x, self.y))
        return Members(x, y, self.weights[chosen], list(range(len(chosen))))

    def unmerged(self, weights: Array) -> "Members":
        return replace(self.take(np.array(self.positions)), weights=weights)

    @property
    def units(self) -> Array:
        return np.array([x.unit * y.unit for x, y in zip(self.x, self.y, strict=True)])


def make_members(
    sample: Sample, choice: WeightedPairs, *, ranked: bool = False, kernel: str = "gaussian",
    standardize: bool = True,
) -> Members:  # fmt: skip
    for_x, for_y = (
        _MatrixKernels(side, kernel, choice.relative)
        if side.is_matrix and not side.is_constant
        else _SideKernels(Coordinates(side, ranked=ranked), KERNELS[kernel], standardize, choice.relative)
        for side in (sample.x, sample.y)
    )
    # Untied ranks are the same on both sides, which can then share their kernels and all work on them.
    if (
        isinstance(for_x, _SideKernels)
        and isinstance(for_y, _SideKernels)
        and for_x.coordinates.margin == for_y.coordinates.margin
    ):
        for_y.kernels = for_x.kernels
    widths = zip(choice.pairs, choice.weights, strict=True)
    return merged((for_x.get(x_width), for_y.get(y_width), weight) for (x_width, y_width), weight in widths)


def blank_members(nobs: int) -> Members:
    """Return one member that is 0 whatever the draw, for a side of which nothing is left."""
    blank = SideKernel(FeatureKernel(Basis(np.zeros((nobs, 1), dtype=np.float32)), np.ones(1)), None, None)
    return merged([(blank, blank, 1.0)])


def mixed(*parts: tuple[list[Weighted], float]) -> Members:
    """Give each list of members its share of the level. An empty list's share goes to the others."""
    used = [(part, share / math.fsum(each[2] for each in part)) for part, share in parts if part]
    total = math.fsum(share for part, share in parts if part)
    return merged((x, y, weight * scale / total) for part, scale in used for x, y, weight in part)


def merged(members: Iterable[Weighted]) -> Members:
    """Add up the weights of members that have the same kernels."""
    distinct: dict[tuple[Kernel, Kernel], tuple[int, SideKernel, SideKernel]] = {}
    positions, weights = [], []
    for x, y, weight in members:
        positions.append(distinct.setdefault((x.kernel, y.kernel), (len(distinct), x, y))[0])
        weights.append(weight)
    _, on_x, on_y = zip(*distinct.values(), strict=True)
    return Members(list(on_x), list(on_y), np.bincount(positions, weights), positions)


class _MatrixKernels:
    def __init__(self, side: Side, kind: str, relative: bool) -> None:
        self.sorted, self.kind, self.relative = SortedMatrix(side), kind, relative
        self.get = cache(self._make)
        self.as_it_is = cache(self.sorted.as_it_is)

    def _make(self, width: Width) -> SideKernel:
        matrix = self.sorted
        if not matrix.holds_distances:
            return SideKernel(self.as_it_is(), None, 1.0, matrix.unit, on_ranks=False, is_given=True)
        if width == SPREAD:
            return SideKernel(matrix.spread(), SPREAD, SPREAD)
        if self.kind == "distance" and isinstance(width, str):
            return SideKernel(self.as_it_is(), None, 1.0, matrix.unit, on_ranks=False, is_distance=True)
        own = matrix.width(width, relative=self.relative)
        if self.kind == "distance":
            return SideKernel(
                self.as_it_is(), own * matrix.unit, 1.0, 1 / own, on_ranks=False, is_distance=True
            )
        return SideKernel(
            matrix.decaying(self.kind, own), own * matrix.unit, own / matrix.reference, on_ranks=False
        )


class _SideKernels:
    def __init__(
        self, coordinates: Coordinates, kind: type[PointKernel], standardize: bool, relative: bool
    ) -> None:
        self.coordinates, self.side = coordinates, coordinates.side
        self.kind, self.standardize, self.relative = kind, standardize, relative
        self.kernels: dict[Any, Any] = {}
        self.made: dict[Width, SideKernel] = {}
        self.reference = self._rule("sd") if self.side.numeric_positions else np.empty(0)

    def get(self, width: Width) -> SideKernel:
        if width not in self.made:
            self.made[width] = self._make(width)
        return self.made[width]

    def _make(self, width: Width) -> SideKernel:
        units = self.coordinates.units
        if isinstance(width, tuple) and math.inf in width:
            return self._without_some_columns(width)
        if not self.side.numeric_positions:
            return SideKernel(self._kernel(Gaussian, np.empty(0), 1.0), None, None)
        if width == SPREAD:
            return SideKernel(self._spread(), SPREAD, SPREAD)
        if isinstance(width, str) and self.kind is Distance and not self.standardize:
            unit = float(units.max()) if self.side.codes is None else 1.0
            with np.errstate(over="ignore"):
                return SideKernel(self._kernel(Distance, unit / units, 1.0), None, 1.0, unit)
        with np.errstate(over="ignore", under="ignore"):
            if isinstance(width, str):
                widths = self.reference if width == "sd" else self._rule(width)
            elif self.relative:
                widths = self.reference * self._per_column(width)
            else:
                widths = self._per_column(width) / units
            reported = self._reported(widths * units)
        widths = np.clip(widths, 1 / _EXTREME, _EXTREME)
        multiple = float(np.exp2(np.log2(widths / np.minimum(self.reference, _EXTREME)).mean()))
        # Widths that differ by a power of two share coordinates, and so their pairwise distances.
        factor = 2.0 ** math.frexp(widths[0])[1] if self.kind.decays else 1.0
        kernel = self._kernel(self.kind, widths / factor, factor)
        return SideKernel(kernel, reported, multiple, on_ranks=self.coordinates.ranked)

    def _without_some_columns(self, width: tuple[float | None, ...]) -> SideKernel:
        side, kept = self.side, [k for k, each in enumerate(width) if each != math.inf]
        if len(width) != len(side.columns) or not kept:
            raise ValueError(
                f"The bandwidth {width!r} does not fit the columns {list(side.names)}. To leave columns out "
                "with inf, give an entry for each, and keep at least one."
            )
        columns = [replace(side.columns[k], values=side.columns[k].values[side.order]) for k in kept]
        part = make_side(columns, tie_seed=0)
        coordinates = Coordinates(part, ranked=self.coordinates.ranked)
        found = _SideKernels(coordinates, self.kind, self.standardize, False).get(
            tuple(width[k] for k in kept)
        )
        found.kernel.places = found.kernel.own_rows(np.argsort(part.order))
        return replace(found, bandwidth=width)

    def _rule(self, rule: str) -> Array:
        return rule_widths(self.coordinates, rule, standardize=self.standardize)

    def _kernel(self, kind: type[PointKernel], scales: Array, width: float) -> PointKernel:
        key = scales.tobytes()
        if key not in self.kernels:
            self.kernels[key] = Geometry(self.coordinates.numbers / scales, self.side.codes)
        if (key, width) not in self.kernels:
            self.kernels[key, width] = kind(self.kernels[key], width)
        return self.kernels[key, width]

    def _spread(self) -> PointKernel:
        if SPREAD not in self.kernels:
            scores = spread_scores(np.array([mid_ranks(column) for column in self.coordinates.numbers.T]))
            self.kernels[SPREAD] = Linear(Geometry(scores.T, self.side.codes))
        return self.kernels[SPREAD]

    def _per_column(self, width: float | tuple[float | None, ...] | None) -> Array:
        side, used = self.side, self.side.numeric_positions
        given = width if isinstance(width, tuple) else (width,) * len(used)
        numeric = [k for k, column in enumerate(side.columns) if column.is_numeric]
        for positions in (range(len(side.columns)), numeric, used):
            if len(given) == len(positions):
                widths = dict(zip(positions, given, strict=True))
                if all(widths[k] is not None for k in used):
                    return np.array([widths[k] for k in used], dtype=float)
        raise ValueError(
            f"The bandwidth {width!r} does not fit the columns {list(side.names)}. "
            "Give one positive number, or one for each column."
        )

    def _reported(self, widths: Array) -> Width:
        by_position = dict(zip(self.side.numeric_positions, widths.tolist(), strict=True))
        each = tuple(by_position.get(k) for k in range(len(self.side.columns)))
        return each[0] if len(each) == 1 else each
