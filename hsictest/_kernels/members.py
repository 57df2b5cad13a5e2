"""The members of a collection on one sample: for each bandwidth pair, a kernel on x and one on y."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.directions import Direction
from hsictest._data.sample import Sample
from hsictest._data.side import Side
from hsictest._kernels.collection import WeightedPairs
from hsictest._kernels.coordinates import Coordinates
from hsictest._kernels.features import Basis, FeatureKernel, Role
from hsictest._kernels.from_widths import CoordinateKernels, MatrixKernels
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.pairs import KernelPairs
from hsictest._kernels.points import Distance, Gaussian, Laplace, PointKernel
from hsictest._kernels.side_kernel import SideKernel
from hsictest._typing import Array

KERNELS: dict[str, type[PointKernel]] = {"gaussian": Gaussian, "laplace": Laplace, "distance": Distance}

#: A member, and its share of the level.
MemberWithShare = tuple[SideKernel, SideKernel, float]


@dataclass(frozen=True)
class Members:
    x: list[SideKernel]
    y: list[SideKernel]
    weights: Array
    #: For each pair as chosen, its position here: pairs that coincide on this sample are merged.
    positions: list[int]

    @cached_property
    def kernels(self) -> KernelPairs:
        return KernelPairs.of_sides([x.kernel for x in self.x], [y.kernel for y in self.y])

    @cached_property
    def column_pairs(self) -> Array:
        """For each member, the positions of the two single columns that it looks at; −1 for whole sides."""
        return np.array([_columns(self.x), _columns(self.y)]).T

    @cached_property
    def has_columns(self) -> bool:
        """Whether some members look at one of several pairs of columns."""
        single = self.column_pairs[self.column_pairs[:, 0] >= 0]
        return bool((single != single[:1]).any())

    @cached_property
    def _directions(self) -> list[Direction | None]:
        """For each member before those on pairs of columns, the direction that it looks along."""
        n_first = np.count_nonzero(self.column_pairs[:, 0] < 0)
        return list(map(_searched, self.x[:n_first], self.y))

    @property
    def has_directions(self) -> bool:
        return any(self._directions)

    @property
    def has_families(self) -> bool:
        return self.has_columns or self.has_directions

    @cached_property
    def families(self) -> Array:
        """For each member: −1 on the whole sides, and then a number for each direction or pair of columns."""
        starts_family = (np.diff(self.column_pairs, axis=0, prepend=-1) != 0).any(axis=1)
        if self.has_directions:
            changes = [before is not own for before, own in itertools.pairwise(self._directions)]
            starts_family[1 : len(self._directions)] = changes
        return np.cumsum(starts_family) - 1

    def listed(self) -> list[MemberWithShare]:
        return list(zip(self.x, self.y, self.weights.tolist(), strict=True))

    def take(self, chosen: Array) -> "Members":
        return Members(
            x=[self.x[k] for k in chosen],
            y=[self.y[k] for k in chosen],
            weights=self.weights[chosen],
            positions=list(range(len(chosen))),
        )

    def unmerged(self, weights: Array) -> "Members":
        """Return one member for each pair as chosen."""
        return replace(self.take(np.array(self.positions)), weights=weights)


def make_members(
    sample: Sample,
    choice: WeightedPairs,
    *,
    ranked: bool = False,
    kernel: str = "gaussian",
    standardize: bool = True,
) -> Members:
    def kernels_of(side: Side) -> CoordinateKernels | MatrixKernels:
        if side.is_matrix and not side.is_constant:
            return MatrixKernels(side, kernel, relative=choice.relative)
        coordinates = Coordinates(side, ranked=ranked)
        return CoordinateKernels(
            coordinates, KERNELS[kernel], standardize=standardize, relative=choice.relative
        )

    of_x = kernels_of(sample.x)
    of_y = kernels_of(sample.y)
    if isinstance(of_x, CoordinateKernels) and isinstance(of_y, CoordinateKernels):
        # Untied ranks are the same on both sides.
        of_y.share_if_equal(of_x)
    return merged(
        (of_x.get(x_width), of_y.get(y_width), weight)
        for (x_width, y_width), weight in zip(choice.pairs, choice.weights, strict=True)
    )


def blank_members(nobs: int) -> Members:
    """Return one member that is 0 whatever the draw, for a side of which nothing is left."""
    zeros = Basis(np.zeros((nobs, 1), dtype=np.float32))
    blank = SideKernel(FeatureKernel(zeros, np.ones(1)), bandwidth=None, multiple=None)
    return merged([(blank, blank, 1.0)])


def mixed(*parts: tuple[list[MemberWithShare], float], apart: tuple[Members, float] | None = None) -> Members:
    """Give each list of members its share of the level. An empty list's share goes to the others.

    Those `apart` come last, and share no kernel with the others, so that they need no merging.
    """
    used = [(members, share) for members, share in parts if members]
    total = math.fsum(share for _, share in [*used, *([apart] if apart else [])])
    rescaled: list[MemberWithShare] = []
    for members, share in used:
        scale = share / math.fsum(weight for _, _, weight in members)
        rescaled += [(x, y, weight * scale / total) for x, y, weight in members]
    first = merged(rescaled)
    if apart is None:
        return first
    last, share = apart
    weights = np.append(first.weights, last.weights * (share / math.fsum(last.weights.tolist())) / total)
    return Members(
        first.x + last.x, first.y + last.y, weights, [*first.positions, *range(len(first.x), len(weights))]
    )


def merged(members: Iterable[MemberWithShare]) -> Members:
    """Add up the weights of members that have the same kernels."""
    position_of: dict[tuple[Kernel, Kernel], int] = {}
    on_x: list[SideKernel] = []
    on_y: list[SideKernel] = []
    positions = []
    weights = []
    for x, y, weight in members:
        kernels = (x.kernel, y.kernel)
        if kernels not in position_of:
            position_of[kernels] = len(on_x)
            on_x.append(x)
            on_y.append(y)
        positions.append(position_of[kernels])
        weights.append(weight)
    return Members(on_x, on_y, np.bincount(positions, weights), positions)


def _searched(x: SideKernel, y: SideKernel) -> Direction | None:
    """A member's other side may have a direction too: its radius, as the partner."""
    for side in (x, y):
        if isinstance(side.kernel, FeatureKernel) and side.kernel.basis.role == Role.DIRECTION:
            return side.direction
    return None


def _columns(kernels: list[SideKernel]) -> list[int]:
    return [-1 if each.column is None else each.column for each in kernels]
