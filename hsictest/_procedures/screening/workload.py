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
from hsictest._inference.settings import Settings
from hsictest._kernels.coordinates import Coordinates
from hsictest._procedures.conditional.core import Adjuster, Problem

#: Positions in `Workload.sides`.
Test = tuple[int, int]

# Sorted sides are kept for reuse up to about this many values, which is at most 200 MB.
_VALUES_KEPT = 12_000_000


@dataclass
class Workload:
    """Everything that a worker needs, sent to it once."""

    sides: list[list[Column]]
    layout: Layout
    missing: str
    settings: Settings
    #: For each side in each role: the side if no row of it is missing, and then the digest of its ranks.
    _sides: dict[tuple[int, int], Side | None] = field(default_factory=dict)
    _digests: dict[tuple[int, int], bytes] = field(default_factory=dict)
    _adjuster: Adjuster | None = None

    def sample(self, test: Test) -> Sample:
        x, y = self._complete_side(test[0], 0), self._complete_side(test[1], 1)
        if x is None or y is None:
            return make_sample(self.sides[test[0]], self.sides[test[1]], self.layout, missing=self.missing)
        return Sample(x, y, 0, self.layout)

    def null_key(self, test: Test, sample: Sample) -> Hashable:
        """Return the same key for tests with the same null, as all untied columns of one length have."""
        if self.layout.columns:
            return test
        if sample.nobs_dropped:
            return _digest(sample.x), _digest(sample.y)
        for role, side in enumerate((sample.x, sample.y)):
            if (test[role], role) not in self._digests:
                self._digests[test[role], role] = _digest(side)
        return self._digests[test[0], 0], self._digests[test[1], 1]

    def adjusted(self, sample: Sample) -> Problem:
        """Take out the covariates. Tests on the same rows share the work on them."""
        adjuster = self._adjuster
        if adjuster is None or not adjuster.suits(sample.layout):
            adjuster = self._adjuster = Adjuster(sample.layout)
        return adjuster(sample)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_sides": {}, "_digests": {}, "_adjuster": None}

    def _complete_side(self, position: int, role: int) -> Side | None:
        if (position, role) in self._sides:
            return self._sides[position, role]
        columns = self.sides[position]
        side = make_side(columns, tie_seed=role) if _is_complete([*columns, *self.layout.columns]) else None
        if len(self._sides) * self.layout.nobs < _VALUES_KEPT:
            self._sides[position, role] = side
        return side


def _is_complete(columns: Sequence[Column]) -> bool:
    return len(columns[0].values) >= MIN_ROWS and not any(np.isnan(column.values).any() for column in columns)


def _digest(side: Side) -> bytes:
    labels = [column.values[side.order].tobytes() for column in side.columns if not column.is_numeric]
    return hashlib.sha256(pickle.dumps((Coordinates(side, ranked=True).margin, labels))).digest()
