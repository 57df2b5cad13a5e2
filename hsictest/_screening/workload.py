"""The columns of a table, read once, and the tests to run among them."""

import hashlib
import pickle
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._data.sample import MIN_ROWS, Sample, make_sample
from hsictest._data.side import Side, make_side

#: Positions in `Workload.sides`.
Test = tuple[int, int]

# Ranked sides are kept for reuse up to about this many values, which is 200 MB.
_VALUES_KEPT = 12_000_000


@dataclass
class Workload:
    """Everything that a worker needs, sent to it once."""

    sides: list[list[Column]]
    layout: Layout
    missing: str
    seed: int
    alpha: float
    n_resamples: int = 0
    enough: int | None = None
    _kept: dict[tuple[int, int], tuple[Side, bytes] | None] = field(default_factory=dict)

    def sample(self, test: Test) -> Sample:
        x, y = self._complete_side(test[0], 0), self._complete_side(test[1], 1)
        if x is None or y is None:
            columns = self.sides[test[0]], self.sides[test[1]]
            return make_sample(*columns, self.layout, ranked=True, missing=self.missing)
        return Sample(x[0], y[0], 0, self.layout)

    def null_key(self, test: Test, sample: Sample) -> Hashable:
        """Return the same key for tests with the same null, as all untied columns of one length have."""
        if self.layout.is_grouped:
            return test
        kept = self._complete_side(test[0], 0), self._complete_side(test[1], 1)
        if kept[0] is None or kept[1] is None:
            return _digest(sample.x), _digest(sample.y)
        return kept[0][1], kept[1][1]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_kept": {}}

    def _complete_side(self, position: int, role: int) -> tuple[Side, bytes] | None:
        if (position, role) in self._kept:
            return self._kept[position, role]
        columns, found = self.sides[position], None
        if _is_complete([*columns, *self.layout.columns]):
            side = make_side(columns, ranked=True, tie_seed=role)
            found = side, _digest(side)
        if len(self._kept) * len(columns[0].values) < _VALUES_KEPT:
            self._kept[position, role] = found
        return found


def _is_complete(columns: Sequence[Column]) -> bool:
    return len(columns[0].values) >= MIN_ROWS and not any(np.isnan(column.values).any() for column in columns)


def _digest(side: Side) -> bytes:
    return hashlib.sha256(pickle.dumps(side.margin)).digest()
