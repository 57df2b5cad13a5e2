"""The two views of a series in the filtered test, its values and its innovations, as kernels in time."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.side import make_side
from hsictest._data.timed import Series
from hsictest._kernels.columns import ColumnKernels, column_kernels
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.whole_sides import WholeSide
from hsictest._regression.deterministic import DeterministicTerms
from hsictest._regression.filtering import departures, innovations, own_past
from hsictest._regression.projection import residualise, table_features
from hsictest._regression.responses import DETERMINED, leading_features, prediction
from hsictest._typing import Array

# The features of a column, and of a whole side.
_FEATURES = 16
_WHOLE_FEATURES = 32
# An innovation is extreme beyond so many robust standard deviations.
_EXTREME = 2.5


class View:
    """Kernels of some columns, with a row for each time of the grid, of zeros where the series has none."""

    def __init__(
        self,
        series: Series,
        *,
        has_past: Array,
        apply_filter: Callable[[Array], Array],
        length: int,
        longest_lag: int,
        is_raw: bool,
    ) -> None:
        self.series = series
        self.has_past = has_past
        self.apply_filter = apply_filter
        self.length = length
        self.longest_lag = longest_lag
        self.is_raw = is_raw
        self.side = make_side(series.columns, tie_seed=0)
        self.columns: dict[int, ColumnKernels] = {
            each.position: each for each in column_kernels(self.side, _FEATURES, {})
        }
        self._padded: dict[Basis, Array] = {}
        self._delayed: dict[tuple[Basis, int], Basis] = {}

    @cached_property
    def whole(self) -> WholeSide:
        return WholeSide(self.side, _WHOLE_FEATURES if len(self.columns) > 1 else _FEATURES)

    def delayed(self, described: SideKernel, lag: int) -> SideKernel:
        """Return the kernel whose row t has the filtered features of time t − lag."""
        kernel = described.kernel
        assert isinstance(kernel, FeatureKernel)
        if kernel.basis not in self._padded:
            self._padded[kernel.basis] = self._filtered_on_grid(described)
        if (kernel.basis, lag) not in self._delayed:
            start = self.longest_lag - lag
            self._delayed[kernel.basis, lag] = Basis(self._padded[kernel.basis][start : start + self.length])
        basis = self._delayed[kernel.basis, lag]
        return replace(described, kernel=kernel.on(basis), is_unadjusted=self.is_raw)

    def _filtered_on_grid(self, described: SideKernel) -> Array:
        """Rows of zeros come before the first time, so that every lag is a slice of this one array."""
        filtered = residualise(table_features(described, self.side), self.apply_filter).T
        padded = np.zeros((self.longest_lag + self.length, filtered.shape[1]), dtype=np.float32)
        padded[self.longest_lag + self.series.places[self.has_past]] = filtered[self.has_past]
        return padded


class Views:
    def __init__(self, series: Series, terms: DeterministicTerms, length: int, longest_lag: int) -> None:
        self.terms = terms
        found = [innovations(column, terms) for column in series.columns]
        past = own_past(series.columns, found, terms)
        #: For each discrete column, what its past predicts of its leading features.
        self.predicted: dict[int, Array] = {}
        for k, column in enumerate(series.columns):
            if found[k] is column and np.ptp(column.values) > 0:
                self.predicted[k], unexplained = prediction(column, leading_features(column), past)
                if unexplained < DETERMINED:
                    found[k] = replace(column, values=np.zeros(len(column.values)))
        #: The columns that vary, but only as a trend, the seasons and their own past dictate.
        self.determined: list[Column] = [
            column
            for column, innovation in zip(series.columns, found, strict=True)
            if np.ptp(column.values) > 0 and np.ptp(innovation.values) == 0
        ]
        self.innovations = View(
            Series(tuple(found), series.places),
            has_past=terms.has_past,
            apply_filter=past.residuals,
            length=length,
            longest_lag=longest_lag,
            is_raw=False,
        )
        self.values = View(
            series,
            has_past=terms.has_past,
            apply_filter=self._departures,
            length=length,
            longest_lag=longest_lag,
            is_raw=True,
        )

    def seen_by(self, kernel: SideKernel) -> View:
        return self.values if kernel.is_unadjusted else self.innovations

    def extreme_places(self) -> Array:
        """Return the places at which some column's innovation is an outlier."""
        series = self.innovations.series
        is_extreme = np.zeros(len(series.places), dtype=bool)
        for column in series.columns:
            if column.is_numeric:
                sizes = np.abs(column.values - np.median(column.values))
                robust_sd = max(float(np.quantile(sizes, 0.68)), float(sizes.mean()))
                is_extreme |= sizes > _EXTREME * robust_sd
        return series.places[is_extreme]

    def _departures(self, rows: Array) -> Array:
        return self.terms.required_span.residuals(departures(rows))
