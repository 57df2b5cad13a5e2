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
from hsictest._kernels.side_kernel import SideKernel
from hsictest._problems.solve import solve
from hsictest._procedures.permutation import permutation_problem
from hsictest._procedures.sensitivity.runs import Runs
from hsictest._procedures.statistic import estimate_hsic
from hsictest._readers.matrices import Gram, raw_matrix, read_matrix
from hsictest._typing import Array, Width


class Index(NamedTuple):
    hsic: float
    r2_hsic: float
    pvalue: float


def global_index(x: Column, runs: Runs, estimator: str, settings: Settings) -> Index:
    dataset = make_dataset([x], runs.output, runs.design)
    return _index(dataset, _members_at_sd(dataset), estimator, settings)


def index_within(x: Column, runs: Runs, inside: Array, settings: Settings) -> Index:
    """With weights of 0 and 1, the conditional index is that of the rows inside, at all rows' bandwidths."""
    on_all_rows = _members_at_sd(make_dataset([x], runs.output, runs.design))
    bandwidths = (_bandwidth(on_all_rows.x[0]), _bandwidth(on_all_rows.y[0]))
    y_inside = [column.take(inside) for column in runs.output]
    dataset = make_dataset([x.take(inside)], y_inside, runs.design.take(inside))
    members = make_members(dataset, choose_one(bandwidths))
    return _index(dataset, members, "biased", settings)


@dataclass(frozen=True, eq=False)
class WeightedOutput:
    """The output under smooth weights, which sum to 1."""

    y: Sequence[Column]
    weights: Array
    design: Design

    def index(self, x: Column, settings: Settings) -> Index:
        x_matrix = self._centred_matrix([x])
        y_matrix = self._y_matrix
        hsic = self._hsic(x_matrix, y_matrix)
        norms = np.sqrt(self._hsic(x_matrix, x_matrix) * self._hsic(y_matrix, y_matrix))
        r2_hsic = min(1.0, hsic / norms) if norms > 1e-30 else 0.0
        dataset = make_dataset([x], [self._gram_column], self.design)
        finding = _single_test(dataset, _members_at_sd(dataset), settings)
        return Index(hsic, r2_hsic, finding.pvalue)

    @cached_property
    def _y_matrix(self) -> Array:
        return self._centred_matrix(self.y)

    @cached_property
    def _gram_column(self) -> Column:
        """Centring x's kernel changes nothing beside this one, so that x alone can be permuted."""
        gram = Gram(self._y_matrix * np.outer(self.weights, self.weights))
        return read_matrix(raw_matrix(gram, "y", "weighted y"))

    def _centred_matrix(self, columns: Sequence[Column]) -> Array:
        matrix = kernel_matrix(columns)
        means = np.einsum("ij,j->i", matrix, self.weights)
        return matrix - (means[:, None] + means) + np.sum(means * self.weights)

    def _hsic(self, a: Array, b: Array) -> float:
        """Return the weighted V-statistic of two centred kernel matrices."""
        row_means = np.einsum("ij,ij,j->i", a, b, self.weights)
        return float(np.sum(row_means * self.weights))


def kernel_matrix(columns: Sequence[Column]) -> Array:
    """Return the Gaussian kernel at the "sd" bandwidth, less 1, with the rows in the table's order."""
    sample = make_sample(columns, columns)
    kernel = _members_at_sd(sample).x[0].kernel
    rows = kernel.own_rows(np.argsort(sample.x.order))
    return kernel.block(rows, rows)


def _members_at_sd(sample: Sample) -> Members:
    return make_members(sample, choose_one("sd"))


def _bandwidth(side: SideKernel) -> Width:
    """Labels have none, and any rule will do for them."""
    return "sd" if side.bandwidth is None else side.bandwidth


def _single_test(dataset: Dataset, members: Members, settings: Settings) -> Finding:
    return solve(permutation_problem(dataset, members, settings, "Single HSIC test"), settings)


def _index(dataset: Dataset, members: Members, estimator: str, settings: Settings) -> Index:
    warn_if_constant(dataset)
    finding = _single_test(dataset, members, settings)
    if estimator == "unbiased":
        return Index(finding.statistic, finding.effect_size, finding.pvalue)
    hsic = estimate_hsic(dataset, members, estimator, scale="unit")
    r2_hsic = estimate_hsic(dataset, members, estimator, scale="correlation")
    return Index(hsic, r2_hsic, finding.pvalue)
