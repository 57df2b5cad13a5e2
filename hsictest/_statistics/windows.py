"""The distance correlation on ranks between a fixed stretch of x and a window that slides along y."""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._kernels.margins import margin_of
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
        self.y, self.length = y, len(x[0].values)
        self.x_features = _features(x, slice(None))
        self.tolerance[:], self.live[:] = 1e-9, self.x_features.any()
        self.seconds = 1e-4 + _SECONDS_A_VALUE * self.length * len(y)

    def __call__(self, draws: Array) -> Array:
        values = np.empty((len(draws), 1))
        for row, (start,) in zip(values, draws, strict=True):
            row[0] = np.sum((self.x_features.T @ _features(self.y, slice(start, start + self.length))) ** 2)
            checkpoint()
        return values


def _features(columns: Sequence[Column], window: slice) -> Array:
    """Return centred features whose kernel has norm 1, and that are 0 at times with no value."""
    present, parts = ~np.isnan(columns[0].values[window]), []
    for column in columns if present.any() else ():
        margin, places = margin_of(column.values[window][present], is_numeric=column.is_numeric)
        if len(margin.counts) > 1:
            table = (
                margin.centred(margin.cosines(_COSINES)) / np.arange(1, _COSINES + 1)
                if margin.is_ordered
                else margin.indicators(_COSINES)[0].astype(float)
            )
            parts.append(_of_norm_one(table[places]))
    features = np.zeros((len(present), max(1, sum(part.shape[1] for part in parts))))
    if parts:
        features[present] = _of_norm_one(np.hstack(parts)) if len(parts) > 1 else parts[0]
    return features


def _of_norm_one(features: Array) -> Array:
    return features / (math.sqrt(np.linalg.norm(features.T @ features)) or 1.0)
