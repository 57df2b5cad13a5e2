"""The paper's U-statistic, for permutations of y's rows."""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np

from hsictest._engines.base import AnyMembers
from hsictest._engines.evaluator import Evaluator
from hsictest._engines.summaries.invariants import Invariants, rough_invariants
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.matrices import MatrixKernel
from hsictest._kernels.pairs import KernelPairs
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._statistics.base import Moments, Statistic
from hsictest._typing import Array

# From this many rows a kernel's invariants are worth a thread.
_SLOW_ROWS_OF_ONE_COLUMN = 10_000
_SLOW_ROWS_OF_SEVERAL = 1_000
_SLOW_ROWS_OF_MATRIX = 400

# The third moment sums over the shapes that three pairs of rows can form. Each line gives a shape's number
# of rows, the ways to form it, and its sum over distinct rows in terms of ΣA³ and trace(A³).
_THREE_EDGES = (
    (2, 4, 1, 0),  # one pair three times
    (3, 24, -1, 0),  # one pair twice, and one that touches it
    (3, 8, 0, 1),  # a triangle
    (4, 6, 2, 0),  # one pair twice, and one apart
    (4, 8, 2, 0),  # a star
    (4, 24, 1, -1),  # a path
    (5, 12, -4, 2),  # a path of two, and one apart
    (6, 1, 16, -8),  # three apart
)


class HSIC(Statistic):
    """A draw pairs the sorted row i of x with the sorted row ``draw[i]`` of y."""

    def __init__(self, kernels: AnyMembers, weights: Array, resamples: int) -> None:
        """`resamples` is about how many draws will come, which decides how much set-up pays."""
        super().__init__(weights)
        self.kernels = kernels
        self.resamples = resamples
        evaluator = self.evaluator
        self.tolerance = evaluator.tolerance
        self.live = evaluator.live
        self.seconds = evaluator.seconds
        self.preferred_batch = evaluator.preferred_batch
        self.most_threads = evaluator.most_threads
        self.is_accurate = evaluator.accurate

    def __call__(self, draws: Array) -> Array:
        return self.evaluator(draws)

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.kernels, self.resamples)

    def __getstate__(self) -> dict[str, Any]:
        """A worker makes the same plan again, which is quicker than sending what the engines hold."""
        return {name: value for name, value in vars(self).items() if name != "evaluator"}

    def moments(self) -> Moments:
        return permutation_moments(self.kernels)


def measure_kernels(members: AnyMembers, threads: int, progress: Progress) -> None:
    """Work out every kernel's invariants, which it then remembers, on all threads."""
    kernels = list(KernelPairs.of(members).distinct)
    is_slow = any(kernel.nobs > _rows_worth_a_thread(kernel) for kernel in kernels)
    # The widest come first: if the job is past a limit, they are the ones to find that out, and at once.
    kernels.sort(key=lambda kernel: kernel.precedence)
    jobs = [(0, partial(rough_invariants, kernel)) for kernel in kernels]
    list(in_order(jobs, threads if is_slow else 1, progress))


def _rows_worth_a_thread(kernel: Kernel) -> int:
    if isinstance(kernel, MatrixKernel):
        return _SLOW_ROWS_OF_MATRIX
    return _SLOW_ROWS_OF_ONE_COLUMN if kernel.n_columns == 1 else _SLOW_ROWS_OF_SEVERAL


def permutation_moments(
    members: AnyMembers, invariants: Callable[..., Invariants] = rough_invariants
) -> Moments:
    """Return the moments of each member's statistic over all permutations, as exact as its invariants."""
    nobs = members[0][0].nobs
    of_x, of_y = KernelPairs.of(members).of_each(invariants)
    x_norms, x_cubes, x_triangles = of_x.T
    y_norms, y_cubes, y_triangles = of_y.T
    # These two moments are those of the inner product of the kernels, each scaled to norm 1.
    variance = 2 / (nobs * (nobs - 3))
    third_moment = np.zeros(len(members))
    for rows, ways, of_cubes, of_triangles in _THREE_EDGES:
        if rows <= nobs:
            x_sums = of_cubes * x_cubes + of_triangles * x_triangles
            y_sums = of_cubes * y_cubes + of_triangles * y_triangles
            third_moment += ways * (x_sums * y_sums) / float(math.perm(nobs, rows))
    return Moments(
        mean=np.zeros(len(members)),
        sd=x_norms * y_norms * math.sqrt(variance) / (nobs * (nobs - 3)),
        skewness=third_moment / variance**1.5,
    )
