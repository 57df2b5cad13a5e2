"""The interface that every engine meets."""

import abc
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hsictest._kernels.kernel import Kernel
from hsictest._typing import Array

Pairs = Sequence[tuple[Kernel, Kernel]]

#: The error allowed in a kernel value, as a share of the centred kernel's root mean square.
RESAMPLING_ACCURACY = 2e-4
REPORTING_ACCURACY = 1e-8


@dataclass(frozen=True)
class Cost:
    """A forecast, in nanoseconds on one core. Only its ratios between engines matter."""

    setup: float
    each: float
    #: Bytes held once, and bytes held by each thread.
    shared: float = 0.0
    scratch: float = 0.0
    #: False where rounding would spoil the accuracy asked for.
    accurate: bool = True


UNFIT = Cost(math.inf, math.inf, accurate=False)


class Engine(abc.ABC):
    """Computes Σ K̃[i, j]·L̃[π(i), π(j)] over i ≠ j, for pairs of U-centred kernels and permutations π.

    Making one is cheap, so that the planner can compare many. The heavy work starts in `prepare`.
    """

    #: Set where an engine shares work among the permutations of a batch.
    preferred_batch = 1

    def __init__(self, pairs: Pairs, accuracy: float) -> None:
        self.pairs, self.accuracy = list(pairs), accuracy
        self.nobs = pairs[0][0].nobs
        self.x_kernels = _widest_first(x for x, _ in pairs)
        self.y_kernels = _widest_first(y for _, y in pairs)

    @abc.abstractmethod
    def cost(self) -> Cost:
        """Return the forecast, or UNFIT for kernels that this engine cannot take."""

    @abc.abstractmethod
    def prepare(self) -> None:
        """Do the work that all permutations share."""

    @abc.abstractmethod
    def sums(self, permutations: Array) -> Array:
        """Return a row for each permutation and a column for each pair.

        Safe to call from several threads. A row does not depend on the other rows of its batch.
        """

    @abc.abstractmethod
    def rounding(self) -> Array:
        """Return, for each pair, how far apart two sums may come out that are equal on paper."""


def _widest_first(kernels: Iterable[Kernel]) -> list[Kernel]:
    return sorted(dict.fromkeys(kernels), key=lambda kernel: (-kernel.width, kernel.shape))
