"""What `run` needs of a null."""

import abc

from hsictest._nulls.seeds import Stream
from hsictest._typing import Array

#: A count of rearrangements past which the exact number is of no interest.
MANY = 10**18


class Null(abc.ABC):
    #: What a report calls the draws.
    noun = "resamples"
    #: What a report must say if the level is not exact.
    caveat: str | None = None
    #: The number of equally likely draws. If few, all are used, and `all_others` must list them.
    count = MANY
    #: Whether every permutation of the rows, or every sign, is equally likely, so that a statistic's known
    #: moments apply.
    is_unrestricted = False
    #: Whether the draws were made beforehand, without the observed data, and no more can be had.
    is_stored = False
    #: The rows that no draw moves.
    nobs_fixed = 0

    def __init__(self, numbers_per_draw: int) -> None:
        self.numbers_per_draw = numbers_per_draw

    @abc.abstractmethod
    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        """Return draws `first` onward of a stream, the same however it is cut into batches."""

    def all_others(self) -> Array:
        """Return every draw but the observed one."""
        raise NotImplementedError(f"{type(self).__name__} sets count, so it must list its draws.")

    def extremes(self) -> Array | None:
        """Return a few draws that are as dependent as can be, to tell whether a test could have rejected."""
        return None

    def describe(self, amount: str) -> str:
        return f"{amount} {self.noun}"

    def draws_used(self, n_resamples: int) -> int:
        return min(n_resamples, self.count - 1)
