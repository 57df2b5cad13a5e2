"""A kernel on one side, with what the reports need to know of it."""

from dataclasses import dataclass

from hsictest._data.directions import Direction
from hsictest._kernels.kernel import Kernel
from hsictest._typing import Width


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
    #: The sum of columns that it looks along, or their radius.
    direction: Direction | None = None
    #: Whether it is the kernel for rare labels.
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
