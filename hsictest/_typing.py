"""Short names for the array and argument types used throughout."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Seed: TypeAlias = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

#: One side's bandwidth as reported: a number, one per column, "spread", or None where there is no width.
Width: TypeAlias = float | tuple[float | None, ...] | str | None
#: One side's bandwidth as given.
WidthLike: TypeAlias = float | Sequence[float | None] | str | None
