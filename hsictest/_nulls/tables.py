"""Between two columns with few values, a permutation of the rows matters only through its table of counts.

So the table is drawn directly, by Patefield's method, at a cost that does not depend on the rows.
"""

import numpy as np

from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array

#: So many draws come from one generator, as a draw takes no fixed amount of its numbers.
DRAWN_TOGETHER = 1_000


class RandomTables(Null):
    """A draw is a table of x's values against y's, summed over the strata."""

    noun = "permutations"

    def __init__(self, x_counts: Array, y_counts: Array, scope: str = "") -> None:
        """Both have a row for each stratum, and a column for each value."""
        super().__init__(x_counts.shape[1] * y_counts.shape[1])
        self.x_counts = x_counts
        self.y_counts = y_counts
        self.scope = scope
        self.is_unrestricted = len(x_counts) == 1
        self.nobs_fixed = int(np.count_nonzero(x_counts.sum(axis=1) == 1))

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        first_part, skipped = divmod(first, DRAWN_TOGETHER)
        last_part = (first + count - 1) // DRAWN_TOGETHER
        parts = [self._tables(generator(seed, stream, part)) for part in range(first_part, last_part + 1)]
        return np.concatenate(parts)[skipped : skipped + count]

    def extremes(self) -> Array:
        """Rising, falling, and rare with rare."""
        x_rising = np.arange(self.x_counts.shape[1])
        y_rising = np.arange(self.y_counts.shape[1])
        x_rarest_first = np.argsort(self.x_counts.sum(axis=0), kind="stable")
        y_rarest_first = np.argsort(self.y_counts.sum(axis=0), kind="stable")
        orders = ((x_rising, y_rising), (x_rising, y_rising[::-1]), (x_rarest_first, y_rarest_first))
        return np.array([self._paired_in_order(x_order, y_order) for x_order, y_order in orders])

    def describe(self, amount: str) -> str:
        return super().describe(amount) + self.scope

    def _tables(self, rng: np.random.Generator) -> Array:
        tables = np.zeros((self.x_counts.shape[1], self.y_counts.shape[1], DRAWN_TOGETHER), dtype=np.int64)
        for x_counts, y_counts in zip(self.x_counts, self.y_counts, strict=True):
            _add_random_tables(tables, x_counts, y_counts, rng)
        return np.moveaxis(tables, -1, 0)

    def _paired_in_order(self, x_order: Array, y_order: Array) -> Array:
        """Return the table of the pairing that sorts both sides' values so, within each stratum."""
        x_ends = np.cumsum(self.x_counts[:, x_order], axis=1)
        y_ends = np.cumsum(self.y_counts[:, y_order], axis=1)
        cumulative = np.minimum(x_ends[:, :, None], y_ends[:, None, :]).sum(axis=0)
        table = np.empty_like(cumulative)
        table[np.ix_(x_order, y_order)] = np.diff(np.diff(cumulative, axis=0, prepend=0), axis=1, prepend=0)
        return table


def _add_random_tables(tables: Array, x_counts: Array, y_counts: Array, rng: np.random.Generator) -> None:
    """Fill in one cell after another, each from its hypergeometric law given those before it.

    `scipy.stats.random_table` does the same, but holds the GIL, and its time grows with the counts.
    """
    n_tables = tables.shape[-1]
    y_left = np.repeat(y_counts[:, None], n_tables, axis=1)
    for row, x_count in zip(tables[:-1], x_counts, strict=False):
        x_left = np.full(n_tables, x_count)
        in_later_columns = y_left.sum(axis=0)
        for j in range(len(y_counts) - 1):
            in_later_columns -= y_left[j]
            cell = rng.hypergeometric(y_left[j], in_later_columns, x_left)
            row[j] += cell
            y_left[j] -= cell
            x_left -= cell
        row[-1] += x_left
        y_left[-1] -= x_left
    tables[-1] += y_left
