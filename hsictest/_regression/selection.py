"""Forward selection from a dictionary, a stretch of one sequence at a time."""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._engines.sweeps import look_ahead, sweep
from hsictest._regression.dictionary import Dictionary
from hsictest._regression.ties import first_largest
from hsictest._typing import Array

# Twice Akaike's, which with many sequences to choose from would spend half the rows on needless columns.
_PRICE = 4.0
# The share of the rows' freedom that a fit may use up.
_MOST_USED = 0.55
# A high-degree curve in a column can match the column to the last digit. Without a ridge, what is left of
# their difference is rounding error, which then seems to explain any response.
_RIDGE = 1e-9


class Selection:
    def __init__(self, dictionary: Dictionary, responses: Array, given: Sequence[int] = ()) -> None:
        """`responses` has a row for each; a column is chosen if it helps any one of them."""
        self.dictionary = dictionary
        centred = dictionary.groups.centre(np.array(responses, dtype=float))
        centred /= np.linalg.norm(centred, axis=1, keepdims=True).clip(1e-300)
        cross = dictionary.times(centred)
        ridged = dictionary.products + _RIDGE * np.eye(len(cross))
        self.products = np.block([[ridged, cross], [cross.T, centred @ centred.T]])
        self.n_responses, self.chosen = len(responses), list[int]()
        self.freedom = dictionary.nobs - dictionary.groups.rank
        self.room = int(_MOST_USED * self.freedom)
        self.add(given, forced=True)

    def add(self, columns: Sequence[int] | Array, *, forced: bool = False) -> None:
        taken = set(self.chosen)
        fresh = np.array([k for k in dict.fromkeys(columns) if k not in taken], dtype=np.intp)
        fresh = fresh if forced else fresh[: max(0, self.room - len(self.chosen))]
        is_new = np.zeros(len(fresh), dtype=bool)
        sweep(self.products, fresh, np.empty(len(self.products)), is_new)
        self.chosen += fresh[is_new].tolist()

    def search(self, price: float = _PRICE) -> list[int]:
        """Add the stretch that most improves generalised cross-validation, until none does."""
        sequels = self.dictionary.sequels
        if not sequels:
            return self.chosen
        columns = np.concatenate([each.columns for each in sequels])
        lengths = [len(each.columns) for each in sequels]
        starts, owner = np.cumsum([0, *lengths]), np.repeat(np.arange(len(sequels)), lengths)
        entry, each_column = np.array([(each.entry_price, each.column_price) for each in sequels])[owner].T
        entry += math.log(self.n_responses * len(sequels))
        factors = np.empty((max(lengths) + 1, max(lengths) + self.n_responses))
        explained, added = np.empty((len(columns), self.n_responses)), np.empty(len(columns), dtype=np.intp)
        while len(self.chosen) < self.room:
            look_ahead(self.products, columns, starts, self.n_responses, factors, explained, added)
            # The floor ends the search once a response is fitted to within rounding error.
            squares, left = (
                self.products.diagonal()[-self.n_responses :] + 1e-9,
                self.freedom - len(self.chosen),
            )
            kept = (1 - explained / squares).clip(1e-9).min(axis=1)
            after = np.maximum(left - added, 1)
            worth = -left * (np.log(kept) + price * np.log(left / after)) - entry - each_column * added
            worth[(added == 0) | (len(self.chosen) + added > self.room)] = 0
            if worth[best := first_largest(worth)] <= 0:
                break
            self.add(columns[starts[owner[best]] : best + 1], forced=True)
        return self.chosen
