"""Banded matrices, stored in blocks of eight columns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from hsictest._typing import Array


@dataclass(frozen=True)
class Banded:
    """Block k is zero outside the rows starts[k]:stops[k], whose entries are the first rows of weights[k]."""

    starts: Array
    stops: Array
    weights: Array

    def apply(self, vector: Array) -> Array:
        """Return the product of a row vector and the matrix."""
        rows = self.starts[:, None] + np.arange(self.weights.shape[1])
        values = np.where(rows < self.stops[:, None], vector.take(rows, mode="clip"), 0.0)
        return np.einsum("bk,bkr->br", values, self.weights).ravel()


def block_diagonal(block: Array, size: int) -> Banded:
    """Repeat an 8×8 block along the diagonal."""
    starts = np.arange(0, size, 8)
    return Banded(starts, starts + 8, np.broadcast_to(block, (len(starts), 8, 8)))


def by_overlap(
    low: Array, high: Array, centres: Array, rows: int, weights: Callable[[Array, Array], Array]
) -> Banded:
    """Link each block of eight centres to the sources, of `rows` rows each, whose range [low, high] it meets.

    `weights` is given the numbers of each block's sources, and each block's centres.
    """
    blocks = centres.reshape(-1, 8)
    starts = np.searchsorted(high, blocks[:, 0])
    stops = np.maximum(starts, np.searchsorted(low, blocks[:, -1], side="right"))
    most_sources = (stops - starts).max()
    sources = np.minimum(starts[:, None] + np.arange(most_sources), len(low) - 1)
    return Banded(rows * starts, rows * stops, weights(sources, blocks))
