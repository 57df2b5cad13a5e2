"""Statistics of many small numeric samples at once, each with its own reference widths."""

from collections.abc import Hashable

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._engines.direct import sample_sums
from hsictest._engines.vectors import tiles
from hsictest._engines.vectors.simd import aligned_zeros, padded
from hsictest._kernels.collection import WeightedPairs
from hsictest._kernels.coordinates import spread_scores
from hsictest._kernels.points import Gaussian, Geometry, Linear
from hsictest._kernels.rules import sd_widths
from hsictest._kernels.widths import SPREAD
from hsictest._typing import Array, Width


def can_stack(choice: WeightedPairs, p: int, q: int) -> bool:
    def is_plain(width: Width, columns: int) -> bool:
        if isinstance(width, tuple):
            return len(width) == columns and None not in width
        return width == SPREAD or isinstance(width, float)

    return all(is_plain(x, p) and is_plain(y, q) for x, y in choice.pairs)


def stacked_statistics(x: Array, y: Array, choice: WeightedPairs) -> Array:
    """Both sides have shape (samples, columns, rows), and no constant column."""
    nobs, out = x.shape[2], np.empty((len(x), len(choice.pairs)))
    groups: dict[tuple[Hashable, Hashable], list[tuple[int, float, float]]] = {}
    for k, pair in enumerate(choice.pairs):
        (x_ratios, x_width), (y_ratios, y_width) = map(_ratios_and_width, pair)
        groups.setdefault((x_ratios, y_ratios), []).append((k, x_width, y_width))
    x_rows = {ratios: _rows(x, ratios, choice.relative) for ratios in {key[0] for key in groups}}
    y_rows = {ratios: _rows(y, ratios, choice.relative) for ratios in {key[1] for key in groups}}
    for (x_ratios, y_ratios), members in groups.items():
        positions, x_widths, y_widths = zip(*members, strict=True)
        (x_family, x_slots), (y_family, y_slots) = (
            _family(x, x_ratios, x_widths),
            _family(y, y_ratios, y_widths),
        )
        slots = np.column_stack([x_slots, y_slots])
        out[:, positions] = sample_sums((x_family, y_family), x_rows[x_ratios], y_rows[y_ratios], nobs, slots)
    return out / (nobs * (nobs - 3))


def _ratios_and_width(width: Width) -> tuple[Hashable, float]:
    if width == SPREAD:
        return SPREAD, 1.0
    each = np.atleast_1d(np.array(width, dtype=float))
    # A coarse unit keeps squared widths in range whatever the data's scale, while near ones still share rows.
    unit = 2.0 ** (64 * round(np.log2(each[0]) / 64))
    return tuple(each / each[0] * unit), float(each[0] / unit)


def _rows(values: Array, ratios: Hashable, relative: bool) -> Array:
    if ratios == SPREAD:
        points = spread_scores(np.apply_along_axis(mid_ranks, 2, values))
    else:
        points = values - values[:, :, :1]
        if relative:
            points /= np.abs(points).max(axis=2, keepdims=True)
            points /= sd_widths(points.transpose(0, 2, 1))[:, :, None]
        points /= np.array(ratios)[:, None]
    rows = aligned_zeros((*values.shape[:2], padded(values.shape[2])))
    rows[:, :, : values.shape[2]] = points
    return rows


def _family(values: Array, ratios: Hashable, widths: tuple[float, ...]) -> tuple[tiles.Family, list[int]]:
    distinct, geometry = sorted(set(widths), reverse=True), Geometry(np.empty((0, values.shape[1])), None)
    kernels = [(Linear if ratios == SPREAD else Gaussian)(geometry, width) for width in distinct]
    return tiles.family(kernels, np.float64), [distinct.index(width) for width in widths]
