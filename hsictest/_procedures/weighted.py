"""The default test on rows with weights: tables of counts, and surveys."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hsictest._data.side import Side
from hsictest._data.zones import zones_of
from hsictest._designs.counts import Counts
from hsictest._designs.dataset import Dataset
from hsictest._designs.survey import SurveySample
from hsictest._findings.finding import Details
from hsictest._findings.tested_data import TestedData
from hsictest._findings.words import Words
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.binned import MOST_BINS
from hsictest._kernels.default import default_description
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.for_surveys import survey_members
from hsictest._kernels.members import Members, blank_members
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.tabulated import coarsened, members_on_table
from hsictest._limits import check_weighted_sides
from hsictest._nulls.signs import SignFlips
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.two_sides import SampledSides, TwoSides
from hsictest._procedures.permutation import check_size
from hsictest._regression.projection import Projector
from hsictest._running.blas import one_blas_thread
from hsictest._statistics.base import Blank
from hsictest._statistics.signed_sums import SignedSums
from hsictest._statistics.table_sums import TableSums
from hsictest._statistics.unit_totals import UnitTotals
from hsictest._typing import Array

# The columns are cut into ever fewer bins, until the random tables have no more cells than this,
_MOST_CELLS = MOST_BINS**2
# or than this many for each row.
_CELLS_A_ROW = 4
_BINS_TO_TRY = (MOST_BINS, 64, 32, 16, 8, 4, 2)
# As a share of a member's null mean. The terms are rounded, and a few units' flips can tie with the data.
_TIED_WITHIN = 1e-4


def weighted_problem(dataset: Dataset, settings: Settings) -> Problem[TwoSides] | None:
    """Return None for rows without weights."""
    design = dataset.design
    if design.weights is None:
        return None
    if dataset.has_constant_side:
        return _nothing_to_test(dataset)
    check_weighted_sides(dataset.n_column_pairs)
    if isinstance(design, Counts):
        return _on_counts(dataset, design, settings)
    assert isinstance(design, SurveySample)
    return _on_survey(dataset, design, settings)


@dataclass(frozen=True, eq=False, kw_only=True)
class _OfCounts(SampledSides):
    """Its sample is of the columns in bins, but the words and the plot speak of their values."""

    original: Dataset

    def tested_data(self, outcome: Outcome) -> TestedData:
        return TestedData(self.original.x.columns, self.original.y.columns, self.sample.design.cells)


@dataclass(frozen=True, eq=False)
class _OfPopulation(SampledSides):
    is_in_table_order = True

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        return replace(super().words(outcome, details, alpha), has_approximate_level=True)


@dataclass(frozen=True, eq=False)
class _WithConstantSide(SampledSides):
    def effect_size(self, outcome: Outcome) -> float:
        return 0.0


def _nothing_to_test(dataset: Dataset) -> Problem[TwoSides]:
    members = blank_members(len(dataset.x.order))
    resampling = Resampling(Blank(), SignFlips(1, caveat=""), np.zeros(2))
    return Problem("Aggregated HSIC test on weighted ranks", resampling, _WithConstantSide(dataset, members))


def _on_counts(dataset: Dataset, design: Counts, settings: Settings) -> Problem[TwoSides]:
    binned = _in_few_enough_bins(dataset, design)
    null = design.null(binned)
    observed = np.zeros((null.x_counts.shape[1], null.y_counts.shape[1]), dtype=np.int64)
    np.add.at(observed, tuple(side.distinct[side.places] for side in binned.sides), design.weights)
    with one_blas_thread():
        members = members_on_table(binned)
        check_size(members, settings.n_resamples)
        kernels: Any = members.kernels
        statistic = TableSums(kernels, members.weights, batch=null.together)
    return Problem(
        f"Aggregated HSIC test on ranks, {default_description(members)}",
        by_column_pairs(Resampling(statistic, null, observed), members),
        _OfCounts(binned, members, original=dataset),
    )


def _in_few_enough_bins(dataset: Dataset, design: Counts) -> Dataset:
    for most in _BINS_TO_TRY:
        binned = coarsened(dataset, most)
        if design.n_cells(binned) <= max(_MOST_CELLS, _CELLS_A_ROW * design.nobs):
            return binned
    raise ValueError(
        f"With two values for each column, the table of x's rows against y's still has "
        f"{design.n_cells(binned):,} cells, which is too many to draw. Test fewer columns at once, or one at "
        "a time with hsic_screen."
    )


def _on_survey(dataset: Dataset, design: SurveySample, settings: Settings) -> Problem[TwoSides]:
    with one_blas_thread():
        members = _centred(survey_members(dataset), dataset, design.weights)
        check_size(members, settings.n_resamples)
        kernels: Any = members.kernels
        zones = _zones(members.x, dataset.x, design.weights) | _zones(members.y, dataset.y, design.weights)
        statistic = SignedSums(kernels, members.weights, UnitTotals(design.weights, design.groups, zones))
    statistic.tolerance = _TIED_WITHIN * statistic.expected
    return Problem(
        f"Survey HSIC test on weighted ranks, {default_description(members)}",
        by_column_pairs(Resampling(statistic, design.null(dataset), statistic.observed[0]), members),
        _OfPopulation(dataset, members),
    )


def _zones(kernels: list[SideKernel], side: Side, weights: Array) -> dict[Basis, Array]:
    zones = {}
    for described in kernels:
        assert isinstance(described.kernel, FeatureKernel)
        if described.kernel.basis not in zones:
            positions = side.varying_positions if described.column is None else [described.column]
            zones[described.kernel.basis] = zones_of([side.columns[k] for k in positions], weights)
    return zones


def _centred(members: Members, dataset: Dataset, weights: Array) -> Members:
    """Centre the features with the weights, and put their rows in the table's order."""
    centre = Projector(lambda features: features - (features @ weights / len(weights))[:, None])
    return replace(
        members,
        x=[centre(kernel, dataset.x) for kernel in members.x],
        y=[centre(kernel, dataset.y) for kernel in members.y],
    )
