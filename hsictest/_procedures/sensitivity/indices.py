"""One input's index and its test, for all rows or under weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hsictest._checks.sides import warn_if_constant
from hsictest._data.columns import Column
from hsictest._data.sample import Sample, make_sample
from hsictest._designs.base import Design
from hsictest._designs.dataset import Dataset, make_dataset
from hsictest._findings.finding import Finding
from hsictest._inference.settings import Settings
from hsictest._kernels.collection import choose_one
from hsictest._kernels.members import Members, make_members
from hsictest._problems.solve import solve
from hsictest._procedures.permutation import permutation_problem
from hsictest._procedures.statistic import measured
from hsictest._readers.matrices import Gram, raw_matrix, read_matrix
from hsictest._typing import Array


class Index(NamedTuple):
    hsic: float
    r2_hsic: float
    pvalue: float


def global_index(x: Column, y: Sequence[Column], design: Design, estimator: str, settings: Settings) -> Index:
    sample = make_dataset([x], y, design)
    return _index(sample, _at_sd(sample), estimator, settings)


def index_within(x: Column, y: Sequence[Column], inside: Array, design: Design, settings: Settings) -> Index:
    """With weights of 0 and 1, the conditional index is that of the rows inside, at all rows' bandwidths."""
    of_all = _at_sd(make_dataset([x], y, design))
    sample = make_dataset([x.take(inside)], [column.take(inside) for column in y], design.take(inside))
    widths = tuple("sd" if own[0].bandwidth is None else own[0].bandwidth for own in (of_all.x, of_all.y))
    return _index(sample, make_members(sample, choose_one(widths)), "biased", settings)


@dataclass(frozen=True, eq=False)
class Weighted:
    """y under smooth weights."""

    y: Sequence[Column]
    shares: Array
    design: Design

    def index(self, x: Column, settings: Settings) -> Index:
        of_x = self._centred([x])
        value, with_itself = (self._mean(of_x, other) for other in (self._of_y, of_x))
        norms = np.sqrt(with_itself * self._mean(self._of_y, self._of_y))
        sample = make_dataset([x], [self._as_side], self.design)
        pvalue = _test(sample, _at_sd(sample), settings).pvalue
        return Index(value, min(1.0, value / norms) if norms > 1e-30 else 0.0, pvalue)

    @cached_property
    def _of_y(self) -> Array:
        return self._centred(self.y)

    @cached_property
    def _as_side(self) -> Column:
        """Centring x's kernel changes nothing beside this one, so that x alone can be permuted."""
        return read_matrix(
            raw_matrix(Gram(self._of_y * np.outer(self.shares, self.shares)), "y", "weighted y")
        )

    def _centred(self, columns: Sequence[Column]) -> Array:
        matrix = table_matrix(columns)
        means = np.einsum("ij,j->i", matrix, self.shares)
        return matrix - (means[:, None] + means) + np.sum(means * self.shares)

    def _mean(self, a: Array, b: Array) -> float:
        return float(np.sum(np.einsum("ij,ij,j->i", a, b, self.shares) * self.shares))


def table_matrix(columns: Sequence[Column]) -> Array:
    """Return the Gaussian kernel at the "sd" bandwidth, less 1, with the rows in the table's order."""
    sample = make_sample(columns, columns)
    kernel = _at_sd(sample).x[0].kernel
    rows = kernel.own_rows(np.argsort(sample.x.order))
    return kernel.block(rows, rows)


def _at_sd(sample: Sample) -> Members:
    return make_members(sample, choose_one("sd"))


def _test(dataset: Dataset, members: Members, settings: Settings) -> Finding:
    return solve(permutation_problem(dataset, members, settings, "Single HSIC test"), settings)


def _index(sample: Dataset, members: Members, estimator: str, settings: Settings) -> Index:
    warn_if_constant(sample)
    result = _test(sample, members, settings)
    if estimator == "unbiased":
        return Index(result.statistic, result.effect_size, result.pvalue)
    index, scaled = (measured(sample, members, estimator, scale) for scale in ("unit", "correlation"))
    return Index(index, scaled, result.pvalue)
