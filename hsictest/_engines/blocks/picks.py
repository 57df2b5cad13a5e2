"""The pairs of blocks that a draw picks.

With s blocks, x's block a with y's block b is number s·a + b. Number s² is the rows that were left over,
which every draw picks.
"""

from typing import NamedTuple

import numpy as np

from hsictest._typing import Array

LEFT_OVER = -1


class Dealt(NamedTuple):
    """One side's sorted rows."""

    #: A row for each block. Rows in the same column can become partners.
    blocks: Array
    left_over: Array

    def partners(self, pairing: Array) -> "Dealt":
        """Return the other side's rows, as they were observed."""
        return Dealt(pairing[self.blocks], pairing[self.left_over])


def picked_by(draws: Array) -> Array:
    """Return a row for each draw, in ascending order."""
    n_draws, n_blocks = draws.shape
    return np.column_stack([n_blocks * np.arange(n_blocks) + draws, np.full(n_draws, n_blocks**2)])


def sums_of_terms(terms: Array, picked: Array) -> Array:
    """Add up `terms[p, q]`, which has an entry for each member, over the picks p ≤ q of each draw."""
    first, second = np.triu_indices(picked.shape[1])
    return terms[picked[:, first], picked[:, second]].sum(axis=1)
