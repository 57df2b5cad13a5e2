"""The distance correlation on ranks between a fixed stretch of x and a window that slides along y."""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._kernels.margins import Margin, margin_of
from hsictest._running.checkpoint import checkpoint
from hsictest._statistics.base import Statistic
from hsictest._typing import Array

# On ranks between 0 and 1, the distance kernel weighs the kth cosine by 1/k². These hold 96% of its trace.
_COSINES = 16
_SECONDS_A_VALUE = 1e-7


class WindowCorrelation(Statistic):
    """A draw is where the window starts. Its statistic depends on y only through the values in the window."""

    def __init__(self, x: Sequence[Column], y: Sequence[Column]) -> None:
        """The columns have an entry for every time, with NaN where there is no value. x's are the shorter."""
        super().__init__(np.ones(1))
        self.y = y
        self.length = len(x[0].values)
        self.x_features = _features(x, slice(None))
        self.tolerance[:] = 1e-9
        self.live[:] = self.x_features.any()
        self.seconds = 1e-4 + _SECONDS_A_VALUE * self.length * len(y)

    def __call__(self, draws: Array) -> Array:
        values = np.empty((len(draws), 1))
        for k, start in enumerate(draws[:, 0]):
            y_features = _features(self.y, slice(start, start + self.length))
            values[k] = np.sum((self.x_features.T @ y_features) ** 2)
            checkpoint()
        return values


def _features(columns: Sequence[Column], window: slice) -> Array:
    """Return centred features whose kernel has norm 1, and that are 0 at times with no value."""
    present = ~np.isnan(columns[0].values[window])
    parts = []
    if present.any():
        for column in columns:
            margin, places = margin_of(column.values[window][present], is_numeric=column.is_numeric)
            if len(margin.counts) > 1:
                parts.append(_of_norm_one(_feature_table(margin)[places]))
    if not parts:
        return np.zeros((len(present), 1))
    joined = parts[0] if len(parts) == 1 else _of_norm_one(np.hstack(parts))
    features = np.zeros((len(present), joined.shape[1]))
    features[present] = joined
    return features


def _feature_table(margin: Margin) -> Array:
    if margin.is_ordered:
        return margin.centred(margin.cosines(_COSINES)) / np.arange(1, _COSINES + 1)
    indicators, _ = margin.indicators(_COSINES)
    return indicators.astype(float)


def _of_norm_one(features: Array) -> Array:
    kernel_norm = np.linalg.norm(features.T @ features)
    return features / (math.sqrt(kernel_norm) or 1.0)
