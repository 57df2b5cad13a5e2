"""Statistics of null samples that were simulated beforehand."""

from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream
from hsictest._typing import Array


class StoredNull(Null):
    """A draw is one sample's row of statistics."""

    noun = "simulated null samples"
    is_stored = True

    def __init__(self, resamples: Array, for_correction: Array) -> None:
        super().__init__(resamples.shape[1])
        self.tables = {Stream.RESAMPLES: resamples, Stream.CORRECTION: for_correction}

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        return self.tables[stream][first : first + count]
