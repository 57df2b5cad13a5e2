"""The default test's U-statistics on several columns, for permutations of blocks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hsictest._engines.base import AnyMembers
from hsictest._engines.blocks.features import FeaturesOfBlocks
from hsictest._engines.blocks.local import local_terms
from hsictest._engines.blocks.picks import Dealt, picked_by, sums_of_terms
from hsictest._engines.planner import by_geometry, by_kind_of_basis
from hsictest._engines.summaries.invariants import largest_sums
from hsictest._kernels.features import FeatureKernel
from hsictest._running.progress import Progress
from hsictest._statistics.base import Moments, Statistic
from hsictest._statistics.block_sums import TIED_WITHIN
from hsictest._statistics.hsic import measure_kernels, permutation_moments
from hsictest._typing import Array


class BlockProducts(Statistic):
    """Each member has two kernels of features, or a narrow one that is cut into groups."""

    seconds = 1e-4

    def __init__(
        self, members: AnyMembers, weights: Array, x: Dealt, y: Dealt, threads: int, progress: Progress
    ) -> None:
        super().__init__(weights)
        measure_kernels(members, threads, progress)
        self.live = largest_sums(members) > 0
        self._moments = permutation_moments(members)
        self.tolerance = TIED_WITHIN * self._moments.sd
        nobs = members[0][0].nobs
        self.divisor = nobs * (nobs - 3)

        positions = {member: k for k, member in enumerate(members) if self.live[k]}
        of_features: Any = [member for member in positions if isinstance(member[0], FeatureKernel)]
        local: Any = [member for member in positions if not isinstance(member[0], FeatureKernel)]
        #: The positions of some members, and how to get their sums from a draw's picks.
        self.parts: list[tuple[list[int], Callable[[Array], Array]]] = []
        for group in by_kind_of_basis(of_features):
            sums = FeaturesOfBlocks(group, x, y, threads, progress)
            self.parts.append(([positions[member] for member in group], sums))
        for narrow in by_geometry(local):
            terms = local_terms(narrow, x, y, threads, progress)
            self.parts.append(([positions[member] for member in narrow], partial(sums_of_terms, terms)))

    def __call__(self, draws: Array) -> Array:
        picked = picked_by(draws)
        sums = np.zeros((len(draws), len(self.weights)))
        for columns, sums_of in self.parts:
            sums[:, columns] = sums_of(picked)
        return sums / self.divisor

    def moments(self) -> Moments:
        return self._moments
