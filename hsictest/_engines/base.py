"""The interface that every engine meets."""

import abc
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import PointKernel
from hsictest._typing import Array

KernelType = TypeVar("KernelType", bound=Kernel)
#: Engines see a member as its kernel on x and its kernel on y.
AnyMembers = Sequence[tuple[Kernel, Kernel]]
PointMembers = Sequence[tuple[PointKernel, PointKernel]]

#: The error allowed in a kernel value, as a share of the centred kernel's root mean square.
RESAMPLING_ACCURACY = 2e-4
#: The same for the statistics that users are shown.
REPORTING_ACCURACY = 1e-8


@dataclass(frozen=True)
class Cost:
    """A forecast, in nanoseconds on one core. Only its ratios between engines matter.

    The coefficients in each engine's `cost` were fitted to timings on one x86-64 machine. They choose the
    engine, and so the last digits of a seed's resampled statistics.
    """

    setup: float
    per_resample: float
    #: Memory that is held once.
    shared_bytes: float = 0.0
    #: Memory that each thread holds.
    scratch_bytes: float = 0.0
    #: False where rounding would spoil the accuracy asked for.
    accurate: bool = True


UNFIT = Cost(setup=math.inf, per_resample=math.inf, accurate=False)


class Engine(abc.ABC, Generic[KernelType]):
    """Computes Σ K̃[i, j]·L̃[π(i), π(j)] over i ≠ j, for each member's U-centred kernels and permutations π.

    Rows are in the kernels' own order. Making an engine is cheap, so that the planner can compare many.
    The heavy work starts in `prepare`.
    """

    #: Set where an engine shares work among the permutations of a batch.
    preferred_batch = 1

    def __init__(self, members: Sequence[tuple[KernelType, KernelType]], accuracy: float) -> None:
        self.members = list(members)
        self.accuracy = accuracy
        self.nobs = members[0][0].nobs
        self.x_kernels = _widest_first(x for x, _ in members)
        self.y_kernels = _widest_first(y for _, y in members)

    @abc.abstractmethod
    def cost(self) -> Cost:
        """Return the forecast, or UNFIT for kernels that this engine cannot take."""

    @abc.abstractmethod
    def prepare(self) -> None:
        """Do the work that all permutations share."""

    @abc.abstractmethod
    def sums(self, permutations: Array) -> Array:
        """Return a row for each permutation and a column for each member.

        Safe to call from several threads. A row does not depend on the other rows of its batch.
        """

    @abc.abstractmethod
    def rounding(self) -> Array:
        """Return, for each member, how far apart two sums may come out that are equal on paper."""

    def kernel_slots(self) -> Array:
        """Return a row for each member, with its kernels' positions in `x_kernels` and `y_kernels`."""
        x_slots = {kernel: k for k, kernel in enumerate(self.x_kernels)}
        y_slots = {kernel: k for k, kernel in enumerate(self.y_kernels)}
        return np.array([(x_slots[x], y_slots[y]) for x, y in self.members])


def _widest_first(kernels: Iterable[KernelType]) -> list[KernelType]:
    return sorted(dict.fromkeys(kernels), key=lambda kernel: kernel.precedence)
