"""Between two columns with few values, a permutation of the rows matters only through its table of counts.

So the table is drawn directly, at a cost that does not depend on the rows.
"""

from collections.abc import Iterator

import numpy as np

from hsictest._nulls.base import Null
from hsictest._nulls.seeds import Stream, generator
from hsictest._typing import Array

# Several draws come from one generator, as a draw takes no fixed amount of its numbers: up to so many,
_MOST_TOGETHER = 1_000
# with about so many cells in all.
_CELLS_TOGETHER = 2**17
# NumPy's hypergeometric law takes only fewer items of each kind than this.
_NUMPY_LIMIT = 10**9


class RandomTables(Null):
    """A draw is a table of x's values against y's, summed over the strata."""

    noun = "permutations"

    def __init__(self, x_counts: Array, y_counts: Array, scope: str = "") -> None:
        """Both have a row for each stratum, and a column for each value."""
        super().__init__(x_counts.shape[1] * y_counts.shape[1])
        self.x_counts = x_counts
        self.y_counts = y_counts
        self.scope = scope
        self.together = min(_MOST_TOGETHER, max(1, _CELLS_TOGETHER // self.numbers_per_draw))
        self.is_unrestricted = len(x_counts) == 1
        self.nobs_fixed = int(np.count_nonzero(x_counts.sum(axis=1) == 1))

    def draw(self, seed: int, stream: Stream, first: int, count: int) -> Array:
        first_part, skipped = divmod(first, self.together)
        last_part = (first + count - 1) // self.together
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
        tables = np.zeros((self.x_counts.shape[1], self.y_counts.shape[1], self.together), dtype=np.int64)
        for x_counts, y_counts in zip(self.x_counts, self.y_counts, strict=True):
            x = np.flatnonzero(x_counts)
            y = np.flatnonzero(y_counts)
            tables[np.ix_(x, y)] += _random_tables(x_counts[x], y_counts[y], self.together, rng)
        return np.moveaxis(tables, -1, 0)

    def _paired_in_order(self, x_order: Array, y_order: Array) -> Array:
        """Return the table of the pairing that sorts both sides' values so, within each stratum."""
        x_ends = np.cumsum(self.x_counts[:, x_order], axis=1)
        y_ends = np.cumsum(self.y_counts[:, y_order], axis=1)
        cumulative = np.minimum(x_ends[:, :, None], y_ends[:, None, :]).sum(axis=0)
        table = np.empty_like(cumulative)
        table[np.ix_(x_order, y_order)] = np.diff(np.diff(cumulative, axis=0, prepend=0), axis=1, prepend=0)
        return table


def _random_tables(x_counts: Array, y_counts: Array, n_tables: int, rng: np.random.Generator) -> Array:
    """Cut each part of the table in four. Given the part's margins, one quarter has a hypergeometric law.

    `scipy.stats.random_table` has the same law, but holds the GIL, and its time grows with the counts.
    """
    # An entry counts the rows before that value of x and that value of y.
    before = np.zeros((len(x_counts) + 1, len(y_counts) + 1, n_tables), dtype=np.int64)
    before[1:, -1] = np.cumsum(x_counts)[:, None]
    before[-1, 1:] = np.cumsum(y_counts)[:, None]
    y_cuts = list(_halvings(len(y_counts)))
    for top, across, bottom in _halvings(len(x_counts)):
        above = before[top]
        in_band = before[bottom] - above
        in_upper_half = before[across] - above
        for left, down, right in y_cuts:
            in_upper_half[:, down] = in_upper_half[:, left] + hypergeometric(
                good=in_band[:, down] - in_band[:, left],
                bad=in_band[:, right] - in_band[:, down],
                drawn=in_upper_half[:, right] - in_upper_half[:, left],
                rng=rng,
            )
        before[across] = above + in_upper_half
    return np.diff(np.diff(before, axis=0), axis=1)


def _halvings(length: int) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the starts, middles and ends of ever shorter stretches, until none can be cut."""
    bounds = np.array([0, length])
    while len(bounds) <= length:
        is_long = np.diff(bounds) > 1
        starts = bounds[:-1][is_long]
        ends = bounds[1:][is_long]
        middles = (starts + ends) // 2
        yield starts, middles, ends
        bounds = np.sort(np.append(bounds, middles))


def hypergeometric(good: Array, bad: Array, drawn: Array, rng: np.random.Generator) -> Array:
    """Count the good items among those drawn without replacement, from urns of any size."""
    is_large = np.maximum(good, bad) >= _NUMPY_LIMIT
    if not is_large.any():
        return rng.hypergeometric(good, bad, drawn)
    found = np.empty_like(drawn)
    found[~is_large] = rng.hypergeometric(good[~is_large], bad[~is_large], drawn[~is_large])
    found[is_large] = _from_large_urns(good[is_large], bad[is_large], drawn[is_large], rng)
    return found


def _from_large_urns(good: Array, bad: Array, drawn: Array, rng: np.random.Generator) -> Array:
    """Take each item with the same chance. Then put back the few too many, or draw the few that lack."""
    chance = drawn / (good + bad)
    good_taken = rng.binomial(good, chance)
    bad_taken = rng.binomial(bad, chance)
    excess = good_taken + bad_taken - drawn
    puts_back = excess >= 0
    change = hypergeometric(
        good=np.where(puts_back, good_taken, good - good_taken),
        bad=np.where(puts_back, bad_taken, bad - bad_taken),
        drawn=np.abs(excess),
        rng=rng,
    )
    return np.where(puts_back, good_taken - change, good_taken + change)
