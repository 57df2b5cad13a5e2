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
    return all(_is_plain(for_x, p) and _is_plain(for_y, q) for for_x, for_y in choice.pairs)


def stacked_statistics(x: Array, y: Array, choice: WeightedPairs) -> Array:
    """Both sides have shape (samples, columns, rows), and no constant column."""
    n_samples, _, nobs = x.shape
    x_side = _StackedSide(x, [for_x for for_x, _ in choice.pairs], relative=choice.relative)
    y_side = _StackedSide(y, [for_y for _, for_y in choice.pairs], relative=choice.relative)
    # Members with the same coordinates on both sides take one pass together.
    groups: dict[tuple[Hashable, Hashable], list[int]] = {}
    for position, ratios in enumerate(zip(x_side.ratios, y_side.ratios, strict=True)):
        groups.setdefault(ratios, []).append(position)
    sums = np.empty((n_samples, len(choice.pairs)))
    for (x_ratios, y_ratios), positions in groups.items():
        x_packed, x_slots = x_side.pack_kernels(positions)
        y_packed, y_slots = y_side.pack_kernels(positions)
        slots = np.column_stack([x_slots, y_slots])
        sums[:, positions] = sample_sums(
            (x_packed, y_packed), x_side.coordinates[x_ratios], y_side.coordinates[y_ratios], nobs, slots
        )
    return sums / (nobs * (nobs - 3))


class _StackedSide:
    """Each member's bandwidth is split into the ratios among its columns, and one width."""

    def __init__(self, values: Array, bandwidths: list[Width], *, relative: bool) -> None:
        self.n_columns = values.shape[1]
        split = [_ratios_and_width(bandwidth) for bandwidth in bandwidths]
        self.ratios = [ratios for ratios, _ in split]
        self.widths = [width for _, width in split]
        self.coordinates = {
            ratios: _coordinates(values, ratios, relative=relative) for ratios in set(self.ratios)
        }

    def pack_kernels(self, positions: list[int]) -> tuple[tiles.PackedKernels, list[int]]:
        """Return the distinct kernels of members that have the same ratios, and each member's slot."""
        kind = Linear if self.ratios[positions[0]] == SPREAD else Gaussian
        widths = [self.widths[k] for k in positions]
        distinct = sorted(set(widths), reverse=True)
        no_rows = Geometry(np.empty((0, self.n_columns)))
        kernels = [kind(no_rows, width) for width in distinct]
        return tiles.pack_kernels(kernels, np.float64), [distinct.index(width) for width in widths]


def _is_plain(width: Width, n_columns: int) -> bool:
    if isinstance(width, tuple):
        return len(width) == n_columns and None not in width
    return width == SPREAD or isinstance(width, float)


def _ratios_and_width(bandwidth: Width) -> tuple[Hashable, float]:
    if bandwidth == SPREAD:
        return SPREAD, 1.0
    of_columns = np.atleast_1d(np.array(bandwidth, dtype=float))
    first = of_columns[0]
    # A coarse unit keeps squared widths in range whatever the data's scale, while near ones still share rows.
    unit = 2.0 ** (64 * round(np.log2(first) / 64))
    return tuple(of_columns / first * unit), float(first / unit)


def _coordinates(values: Array, ratios: Hashable, *, relative: bool) -> Array:
    n_samples, n_columns, nobs = values.shape
    if ratios == SPREAD:
        points = spread_scores(np.apply_along_axis(mid_ranks, 2, values))
    else:
        points = values - values[:, :, :1]
        if relative:
            # So that the squares in the variance cannot overflow.
            points /= np.abs(points).max(axis=2, keepdims=True)
            points /= sd_widths(points.transpose(0, 2, 1))[:, :, None]
        points /= np.array(ratios)[:, None]
    aligned = aligned_zeros((n_samples, n_columns, padded(nobs)))
    aligned[:, :, :nobs] = points
    return aligned
