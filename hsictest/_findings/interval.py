"""An interval for the effect size, by a jackknife that is run only when it is asked for."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hsictest._data.ranks import rows_of_groups
from hsictest._designs.counts import Counts
from hsictest._designs.dataset import Dataset
from hsictest._engines.low_rank import factor
from hsictest._kernels.binned import BinnedKernel
from hsictest._kernels.features import FeatureKernel, FeaturesAsPoints
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.points import PointKernel
from hsictest._nulls.seeds import Stream, generator
from hsictest._running.blas import one_blas_thread
from hsictest._statistics import jackknife
from hsictest._statistics.effect_size import FEWEST_ROWS, ROW_PAIRS
from hsictest._typing import Array

WITHOUT_INTERVAL = (
    "This test's effect size has no interval. Only the default, single, aggregated and conditional tests "
    "have one."
)
_FEWEST_GROUPS = 8
# An effect size of 1, but for rounding error. Its jackknife has no spread, however few the rows are.
_PERFECT = 1 - 1e-6
# The jackknife does not rank again, and so leaves out the ranks' own error. This is from simulation.
_FOR_FIXED_KERNELS = 1.15
# Without cells or features, up to so many pairs of rows are compared, which is all pairs of 2,048 rows.
_MOST_ROW_PAIRS = 2**22
# A standard error needs features no more accurate than this.
_ACCURACY = 1e-3
# An interval is quick up to so many rows; or so many, if the kernels have at most so many features.
_QUICK_ROWS = 20_000
_QUICK_ROWS_OF_FEW_FEATURES = 200_000
_FEW_FEATURES = 16


class NoIntervalError(ValueError):
    """The data allow none."""


@dataclass(frozen=True, eq=False)
class EffectInterval:
    dataset: Dataset
    #: The members that the effect size may be of, and their statistics.
    members: list[tuple[Kernel, Kernel]]
    statistics: Array
    effect_size: float
    seed: int
    #: Whether the kernels number the rows as the table does, and not as the sorted sides do.
    is_in_table_order: bool = False
    #: Below 1 where the error of a fit may have hidden a part of the effect.
    least_share_seen: float = 1.0

    @property
    def is_quick(self) -> bool:
        n_rows = self.dataset.design.nobs
        if n_rows <= _QUICK_ROWS:
            return True
        has_few_features = all(
            isinstance(kernel, BinnedKernel | FeatureKernel) and len(kernel.weights) <= _FEW_FEATURES
            for member in self.members
            for kernel in member
        )
        return has_few_features and n_rows <= _QUICK_ROWS_OF_FEW_FEATURES

    def bounds(self, alpha: float) -> tuple[float, float]:
        from scipy.special import stdtrit

        effects = self._effects_without_each_group
        if effects.min() > _PERFECT:
            return self._least_despite_agreement(alpha), 1.0
        standard_error = _FOR_FIXED_KERNELS * math.sqrt((len(effects) - 1) * effects.var())
        half_width = float(stdtrit(len(effects) - 1, 1 - alpha / 2)) * standard_error
        # The estimate can be negative, but the effect cannot.
        centre = max(self.effect_size, 0.0)
        # A sample that overstates a large effect understates its error, so the lower end is on the scale of
        # log(1 − effect).
        gap = max(1 - centre, half_width / 2, 1e-300)
        low = centre - gap * math.expm1(half_width / gap)
        # The effect is a square, so the upper end is on the scale of its root; but at most half as far again.
        high = centre + half_width + half_width**2 / max(4 * centre, 2 * half_width, 1e-300)
        return max(0.0, low), min(1.0, high / max(self.least_share_seen, 1e-300))

    @cached_property
    def _effects_without_each_group(self) -> Array:
        if self.dataset.has_constant_side:
            raise NoIntervalError("There is no interval, as one side is constant.")
        with one_blas_thread():
            x_with_y, x_with_x, y_with_y = self._products(self.member)
        if _vanishes_somewhere(x_with_x) or _vanishes_somewhere(y_with_y):
            raise NoIntervalError(
                "There is no interval, as at the selected scale a side varies in so few rows or clusters "
                "that leaving a few out makes it constant."
            )
        return x_with_y / np.sqrt(x_with_x) / np.sqrt(y_with_y)

    def _least_despite_agreement(self, alpha: float) -> float:
        """As by the rule of three: a share of the units may disagree, and yet be missed by the sample."""
        # Rows with a side's commonest value would agree in any case.
        n_units = min(side.nobs - side.multiplicities.max() for side in self.dataset.sides)
        if self._clusters is not None:
            n_units = min(n_units, len(np.unique(self._clusters)))
        share_missed = 1 - (alpha / 2) ** (1 / max(1, n_units))
        return max(0.0, 1 - 2 * float(share_missed)) ** 2

    @property
    def member(self) -> tuple[Kernel, Kernel]:
        if len(self.members) == 1:
            return self.members[0]
        effects = self.dataset.design.effect_sizes(self.dataset, self.members, self.statistics)
        return self.members[int(np.abs(effects - self.effect_size).argmin())]

    def _products(self, kernels: tuple[Kernel, Kernel]) -> Array:
        rng = generator(self.seed, Stream.INTERVAL)
        design = self.dataset.design
        if isinstance(design, Counts):
            return self._of_counts(kernels, rng)
        cells = design.cells
        rows = self._rows()
        groups = self._groups(rng)
        has_cells = cells.codes.any()
        if not has_cells and (design.weights is not None or cells.nobs**2 > ROW_PAIRS):
            x, y = (_features(kernel, own) for kernel, own in zip(kernels, rows, strict=True))
            if x is not None and y is not None:
                weights = np.ones(cells.nobs) if cells.weights is None else cells.weights
                weighted = [(own, weights[own]) for own in rows_of_groups(groups)]
                return jackknife.from_features((x[0], y[0]), (x[1], y[1]), weighted, are_counts=False)
        row_pairs = ROW_PAIRS if has_cells else _MOST_ROW_PAIRS
        return jackknife.from_pairs_of_rows(kernels, rows, cells.codes, groups, row_pairs)

    def _rows(self) -> tuple[Array, Array]:
        if self.is_in_table_order:
            rows = np.arange(self.dataset.design.nobs)
            return rows, rows
        return self.dataset.x.places, self.dataset.y.places

    @property
    def _clusters(self) -> Array | None:
        """Each row's cluster or sampling unit, if the design has them."""
        design = self.dataset.design
        return design.clusters if design.cells.units is None else design.cells.units

    def _groups(self, rng: np.random.Generator) -> Array:
        cells = self.dataset.design.cells
        units = self._clusters
        if units is None:
            # A stratum of two or three rows is one unit, as it holds nothing without one of them.
            is_small = np.bincount(cells.codes)[cells.codes] < FEWEST_ROWS
            units = np.where(is_small, cells.nobs + cells.codes, self.dataset.x.places)
        units = np.unique(units, return_inverse=True)[1]
        if units.max() + 1 < _FEWEST_GROUPS:
            raise NoIntervalError(
                f"There is no interval, as the data have only {units.max() + 1} independent row(s) or "
                f"cluster(s). It takes {_FEWEST_GROUPS}."
            )
        return jackknife.deal(units, cells.codes, rng)

    def _of_counts(self, kernels: tuple[Kernel, Kernel], rng: np.random.Generator) -> Array:
        """Each observation goes to a group at random."""
        x, y = kernels
        assert isinstance(x, BinnedKernel)
        assert isinstance(y, BinnedKernel)
        cells = self.dataset.design.cells
        assert cells.weights is not None
        # Equal rows are merged and sorted, so that the deal does not depend on how the table was laid out.
        bins = [side.distinct[side.places] for side in self.dataset.sides]
        distinct, merged = np.unique(np.c_[cells.codes, bins[0], bins[1]], axis=0, return_inverse=True)
        strata, x_bins, y_bins = distinct.T
        totals = np.zeros(len(distinct), dtype=np.int64)
        np.add.at(totals, merged.ravel(), cells.weights)
        chances = np.full(jackknife.N_GROUPS, 1 / jackknife.N_GROUPS)
        features = x.scaled, y.scaled
        products = np.zeros((3, jackknife.N_GROUPS))
        for rows in rows_of_groups(strata):
            dealt = rng.multinomial(totals[rows], chances).T.astype(float)
            groups = [(rows, counts) for counts in dealt]
            products += jackknife.from_features(features, (x_bins, y_bins), groups, are_counts=True)
        return products


def _vanishes_somewhere(variances: Array) -> bool:
    return bool(variances.min() < 1e-9 * variances.max(initial=1e-300))


def _features(kernel: Kernel, rows: Array) -> tuple[Array, Array] | None:
    """Return a table of features, if the kernel has few, and where each row is in it."""
    if isinstance(kernel, FeaturesAsPoints):
        kernel = kernel.original
    if isinstance(kernel, BinnedKernel):
        return kernel.scaled, kernel.bins.of_rows[rows]
    if isinstance(kernel, FeatureKernel):
        return kernel.scaled(slice(None)), rows
    found = factor(kernel, _ACCURACY) if isinstance(kernel, PointKernel) else None
    return None if found is None else (found.T, kernel.own_rows(rows))
