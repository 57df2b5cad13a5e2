"""The columns of a table, read once, and the tests to run among them."""

import hashlib
import pickle
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import MIN_ROWS
from hsictest._data.side import Side, make_side
from hsictest._designs.base import Design
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._designs.survey import SurveySample
from hsictest._inference.settings import Settings
from hsictest._kernels.coordinates import Coordinates
from hsictest._naming import names
from hsictest._procedures.conditional.fitting import Regression, usual_regression

#: Positions in `Workload.sides`.
Test = tuple[int, int]
#: A position in `Workload.sides`, and its role: 0 as x, or 1 as y.
_SideInRole = tuple[int, int]

# Sorted sides are kept for reuse up to about this many values, which is at most 200 MB.
_VALUES_KEPT = 12_000_000


@dataclass
class Workload:
    """Everything that a worker needs, sent to it once."""

    sides: list[list[Column]]
    design: Design
    given: tuple[Column, ...]
    missing: str
    settings: Settings
    #: The sorted sides that are kept for reuse, or None for one with incomplete rows or with weights.
    _sides: dict[_SideInRole, Side | None] = field(default_factory=dict)
    _digests: dict[_SideInRole, bytes] = field(default_factory=dict)
    _regression: Regression | None = None

    @property
    def needs_regression(self) -> bool:
        return bool(self.given) and not self.design.conditions_on_given

    def in_words(self) -> dict[str, str]:
        """Return what a table of the results says of the tests, and what follows "x and y" there."""
        if not self.given:
            is_survey = isinstance(self.design, SurveySample)
            test = (
                "Survey HSIC tests on weighted ranks; approximate level"
                if is_survey
                else "Aggregated HSIC tests on ranks"
            )
            return {"test": test, "scope": self.design.words.scope}
        level = "; approximate level" if self.needs_regression else ""
        return {
            "test": f"Conditional HSIC tests{level}",
            "scope": f" given {names([column.name for column in self.given])}",
        }

    def dataset(self, test: Test) -> Dataset:
        i, j = test
        x = self._complete_side(i, role=0)
        y = self._complete_side(j, role=1)
        if x is None or y is None:
            return make_dataset(self.sides[i], self.sides[j], self.design, self.given, missing=self.missing)
        return Dataset(x, y, nobs_dropped=0, design=self.design, given=self.given)

    def null_key(self, test: Test, dataset: Dataset) -> Hashable:
        """Return the same key for tests with the same null, as all untied columns of one length have."""
        if self._shared_columns:
            return test
        if dataset.nobs_dropped:
            return _digest(dataset.x), _digest(dataset.y)
        i, j = test
        return self._kept_digest(dataset.x, i, role=0), self._kept_digest(dataset.y, j, role=1)

    def regression_for(self, dataset: Dataset) -> Regression:
        """Tests on the same rows share the work on their covariates."""
        # Another thread may replace the attribute, so it is read only once.
        regression = self._regression
        if regression is None or not regression.serves(dataset):
            regression = usual_regression(dataset)
            self._regression = regression
        return regression

    @property
    def _shared_columns(self) -> tuple[Column, ...]:
        return *self.design.columns, *self.given

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_sides": {}, "_digests": {}, "_regression": None}

    def _complete_side(self, position: int, role: int) -> Side | None:
        if (position, role) in self._sides:
            return self._sides[position, role]
        columns = self.sides[position]
        side = None
        if self.design.weights is None and _is_complete([*columns, *self._shared_columns]):
            side = make_side(columns, tie_seed=role)
        if len(self._sides) * self.design.nobs < _VALUES_KEPT:
            self._sides[position, role] = side
        return side

    def _kept_digest(self, side: Side, position: int, role: int) -> bytes:
        if (position, role) not in self._digests:
            self._digests[position, role] = _digest(side)
        return self._digests[position, role]


def _is_complete(columns: Sequence[Column]) -> bool:
    if len(columns[0].values) < MIN_ROWS:
        return False
    return not any(np.isnan(column.values).any() for column in columns)


def _digest(side: Side) -> bytes:
    """Hash what the null distribution depends on: a side's sorted ranks and labels."""
    labels = [column.values[side.order].tobytes() for column in side.columns if not column.is_numeric]
    ranks = Coordinates(side, ranked=True).fingerprint
    return hashlib.sha256(pickle.dumps((ranks, labels))).digest()
