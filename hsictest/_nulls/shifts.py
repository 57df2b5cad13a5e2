"""Slide a window of y past a fixed stretch of x: Yuan and Shou's truncated time-shift test."""

import numpy as np

from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream
from hsictest._typing import Array


class TimeShifts(Null):
    """A draw is where the window starts, from 0 to twice the radius. The observed one is in the middle."""

    noun = "time shifts"
    caveat = "The level of this test is guaranteed only if y is stationary. It is then conservative."

    def __init__(self, radius: int) -> None:
        super().__init__(1)
        self.radius = radius
        self.count = 2 * radius + 1

    @property
    def observed(self) -> Array:
        return np.array([self.radius])

    def all_others(self) -> Array:
        return np.delete(np.arange(self.count), self.radius)[:, None]

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        return self.all_others()[first : first + count]
