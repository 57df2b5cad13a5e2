"""The two views of a series in the filtered test, its values and its surprises, as kernels in time."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.side import make_side
from hsictest._data.timed import Series
from hsictest._kernels.columns import ColumnKernels, column_kernels
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.members import SideKernel
from hsictest._kernels.whole_sides import WholeSide
from hsictest._regression.adjustment import DETERMINED, leading_features, prediction
from hsictest._regression.clock import Clock
from hsictest._regression.filtering import departures, own_past, surprises
from hsictest._regression.projection import table_features, what_is_left
from hsictest._typing import Array

_FEATURES, _WHOLE_FEATURES = 16, 32
# In robust standard deviations.
_EXTREME = 2.5


class View:
    """Kernels of some columns, with a row for each time of the grid, of zeros where the series has none."""

    def __init__(
        self,
        series: Series,
        has_past: Array,
        filtered: Callable[[Array], Array],
        length: int,
        longest_lag: int,
        *,
        is_raw: bool,
    ) -> None:
        self.series, self.filtered, self.is_raw = series, filtered, is_raw
        self.length, self.longest_lag = length, longest_lag
        self.has_past = has_past
        self.side, recipes = make_side(series.columns, tie_seed=0), dict[Hashable, Any]()
        self.columns: dict[int, ColumnKernels] = {
            each.position: each for each in column_kernels(self.side, _FEATURES, recipes)
        }
        self.whole = cache(
            lambda: WholeSide(self.side, _WHOLE_FEATURES if len(self.columns) > 1 else _FEATURES)
        )
        self.padded: dict[Basis, Array] = {}
        self.bases: dict[tuple[Basis, int], Basis] = {}

    def delayed(self, described: SideKernel, lag: int) -> SideKernel:
        """Return the kernel whose row t has the filtered features of time t − lag."""
        kernel = described.kernel
        assert isinstance(kernel, FeatureKernel)
        if kernel.basis not in self.padded:
            features = table_features(described, self.side)
            padded = np.zeros((self.longest_lag + self.length, len(features)), dtype=np.float32)
            left = what_is_left(features, self.filtered).T
            padded[self.longest_lag + self.series.places[self.has_past]] = left[self.has_past]
            self.padded[kernel.basis] = padded
        if (kernel.basis, lag) not in self.bases:
            self.bases[kernel.basis, lag] = Basis(
                self.padded[kernel.basis][self.longest_lag - lag :][: self.length]
            )
        return replace(described, kernel=kernel.on(self.bases[kernel.basis, lag]), is_unadjusted=self.is_raw)


class Views:
    def __init__(self, series: Series, clock: Clock, length: int, longest_lag: int) -> None:
        self.clock = clock
        found = [surprises(column, clock) for column in series.columns]
        past = own_past(series.columns, found, clock)
        #: For each column that is taken as it is, what its past predicts of its leading features.
        self.predicted: dict[int, Array] = {}
        for k, column in enumerate(series.columns):
            if found[k] is column and np.ptp(column.values) > 0:
                features = leading_features(column)
                self.predicted[k], unexplained = prediction(column, features, past.residuals(features))
                if unexplained < DETERMINED:
                    found[k] = replace(column, values=np.zeros(len(column.values)))
        #: The columns that vary, but only as a trend, the seasons and their own past dictate.
        self.determined: list[Column] = [
            column
            for column, surprise in zip(series.columns, found, strict=True)
            if np.ptp(surprise.values) == 0 < np.ptp(column.values)
        ]
        self.surprises = View(
            Series(tuple(found), series.places),
            clock.has_past,
            past.residuals,
            length,
            longest_lag,
            is_raw=False,
        )
        self.values = View(series, clock.has_past, self._departures, length, longest_lag, is_raw=True)

    def extreme_places(self) -> Array:
        """Return the places at which some column's surprise is an outlier."""
        series = self.surprises.series
        is_extreme = np.zeros(len(series.places), dtype=bool)
        for column in (column for column in series.columns if column.is_numeric):
            sizes = np.abs(column.values - np.median(column.values))
            is_extreme |= sizes > _EXTREME * max(float(np.quantile(sizes, 0.68)), float(sizes.mean()))
        return series.places[is_extreme]

    def _departures(self, rows: Array) -> Array:
        return self.clock.fixed.residuals(departures(rows))
