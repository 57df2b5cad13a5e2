"""What `run` needs of a statistic."""

import abc
import sys
from typing import NamedTuple

import numpy as np

from hsictest._typing import Array


class Moments(NamedTuple):
    """One entry for each member; a member that cannot vary has sd 0."""

    mean: Array
    sd: Array
    skewness: Array


class Statistic(abc.ABC):
    """Large values speak against the null hypothesis.

    For an exact level it must treat the observed draw like any other, so it is never told which that is.
    """

    #: The forecast for one draw, by which batches are sized.
    seconds = 1e-5
    #: How many draws share work.
    preferred_batch = 1
    #: A cap set by memory.
    most_threads = sys.maxsize
    #: False where rounding error hides what the rows differ by.
    is_accurate = True

    def __init__(self, weights: Array) -> None:
        #: Each member's share of the level.
        self.weights = weights
        #: Values closer than this count as tied.
        self.tolerance = np.zeros(len(weights))
        #: False for a member that is 0 whatever the draw.
        self.live = np.ones(len(weights), dtype=bool)

    @abc.abstractmethod
    def __call__(self, draws: Array) -> Array:
        """Return a row for each draw and a column for each member. Called from several threads."""

    def moments(self) -> Moments | None:
        """Return the moments over all permutations of the rows, or all signs, if they are known."""
        return None


class SideBySide(Statistic):
    """The members of several statistics of the same draws, with their weights scaled to a sum of 1."""

    def __init__(self, *parts: Statistic) -> None:
        weights = np.concatenate([part.weights for part in parts])
        super().__init__(weights / weights.sum())
        self.parts = parts
        self.seconds = sum(part.seconds for part in parts)
        self.tolerance = np.concatenate([part.tolerance for part in parts])

    def __call__(self, draws: Array) -> Array:
        return np.hstack([part(draws) for part in self.parts])


class Blank(Statistic):
    """One member that is 0 whatever the draw."""

    def __init__(self) -> None:
        super().__init__(np.ones(1))
        self.live[:] = False

    def __call__(self, draws: Array) -> Array:
        return np.zeros((len(draws), 1))


class Precomputed(Statistic):
    """For draws that are already statistics."""

    seconds = 1e-8

    def __init__(self, weights: Array, tolerance: Array) -> None:
        super().__init__(weights)
        self.tolerance = tolerance

    def __call__(self, draws: Array) -> Array:
        return draws
