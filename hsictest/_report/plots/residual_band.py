"""The "where" panel of a model's test: its residuals along one term, with a band for chance."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from hsictest._findings.residual_view import ResidualView
from hsictest._naming import names
from hsictest._report.plots.map_axes import MapAxis, make_axis
from hsictest._typing import Array

_MOST_POINTS = 1_000
_MOST_STRETCHES = 16
# The band holds all the means with about this chance, if the model is right.
_COVERAGE = 0.95


@dataclass(frozen=True)
class ResidualBand:
    axis: MapAxis
    x_label: str
    y_label: str
    #: The rows to draw as points, and their heights.
    points: Array
    heights: Array
    #: The ends of each stretch of the axis, its mean, and the band that chance would keep that in.
    edges: Array
    means: Array
    low: Array
    high: Array
    #: The height that the model expects, and those of the panel's bottom and top.
    expected: float
    limits: tuple[float, float]


def residual_band(view: ResidualView) -> ResidualBand:
    axis = make_axis(view.term, tie_seed=0)
    stretches, edges = (axis.bins, axis.edges) if axis.is_banded else _stretches(view.term.values)
    values = view.residuals**2 if view.is_of_spread else view.residuals
    expected = 0.0
    if view.is_of_spread:
        expected = 1.0 if view.has_fixed_size else float(values.mean())
    means = np.bincount(stretches, values) / np.bincount(stretches)
    z = NormalDist().inv_cdf(1 - (1 - _COVERAGE) / (2 * len(means)))
    deviations = values - means[stretches]
    if view.is_of_spread:
        # Squares vary with their mean, and the band is for the mean that the model expects.
        deviations *= expected / np.where(means > 0, means, np.inf)[stretches]
    half_widths = z * _standard_errors(deviations, stretches, view.clusters)
    lines = np.array([means, expected - half_widths, expected + half_widths])
    heights = view.residuals
    if view.is_of_spread:
        lines = np.sqrt(lines.clip(0))
        expected = math.sqrt(expected)
        heights = np.abs(heights)

    name = names([view.term.name])
    points = np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).astype(int)
    return ResidualBand(
        axis,
        x_label=name if axis.is_banded else f"{name} (by rank)",
        y_label="size of the standardised residual" if view.is_of_spread else "standardised residual",
        points=points,
        heights=heights[points],
        edges=edges,
        means=lines[0],
        low=lines[1],
        high=lines[2],
        expected=expected,
        limits=_limits(heights, lines, expected),
    )


def _stretches(values: Array) -> tuple[Array, Array]:
    """Cut the ranks into about equal parts, which keep tied rows together."""
    nobs = len(values)
    count = min(_MOST_STRETCHES, max(3, round(math.sqrt(nobs) / 2)))
    _, codes, counts = np.unique(values, return_inverse=True, return_counts=True)
    middles = np.cumsum(counts) - counts / 2
    stretches = np.unique((middles * count / nobs).astype(int), return_inverse=True)[1][codes]
    return stretches, np.append(0, np.cumsum(np.bincount(stretches))) / nobs


def _standard_errors(deviations: Array, stretches: Array, clusters: Array | None) -> Array:
    """Take the largest of those from all rows' variance, from the stretch's own, and from its clusters'."""
    sizes = np.bincount(stretches)
    variances = np.maximum(np.mean(deviations**2) * sizes, np.bincount(stretches, deviations**2))
    if clusters is not None:
        cells, of_rows = np.unique(clusters * len(sizes) + stretches, return_inverse=True)
        variances = np.maximum(
            variances, np.bincount(cells % len(sizes), np.bincount(of_rows, deviations) ** 2)
        )
    return np.sqrt(variances) / sizes


def _limits(heights: Array, lines: Array, expected: float) -> tuple[float, float]:
    """Far rows are cut off, so that the means stay large enough to read."""
    reach = 4 * np.abs(lines - expected).max()
    low, high = np.quantile(heights, [0.01, 0.99]).clip(expected - reach, expected + reach)
    low = min(low, lines.min())
    high = max(high, lines.max())
    margin = 0.05 * (high - low)
    return float(low - margin), float(high + margin)
