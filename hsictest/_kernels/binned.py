"""The kernels of one column on many rows, which see only the bin of ranks that each row is in."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hsictest._data.side import Side
from hsictest._kernels.columns import RARE, ColumnKernels
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.margins import Margin
from hsictest._kernels.side_kernel import SideKernel
from hsictest._kernels.widths import SPREAD, WIDE, reported_width
from hsictest._typing import Array

MOST_BINS = 256
#: The key of the linear kernel on normal scores, which stands for `WIDE` against rare labels.
NORMAL_SCORES = "normal scores"
# The first and the last bin are cut into so many further ones, ever smaller, for the few most extreme rows.
_TAIL_BINS = 8
_SCALES = (WIDE, *(2.0**-m for m in range(7)))
#: On at most so many bins, every kernel is exact.
FEW_BINS = 16
# On more, a Gaussian kernel is factorised if it is at least this wide.
_NARROWEST_FACTORISED = 0.25
# Otherwise it is a Fourier series of at most so many frequencies, none with less than this relative weight.
_MOST_FREQUENCIES = 72
_FAINTEST_FREQUENCY = 1e-4
# On ranks from 0 to 1, the series' period leaves the two ends out of each other's reach.
_PERIOD = 1.16
# A factorisation may leave out this share of the largest entry.
_FACTORISED_TO = 1e-6


@dataclass(frozen=True, eq=False)
class Bins:
    #: How many rows each has. They follow each other in the side's sorted order.
    counts: Array
    #: Centred, with a row for each bin.
    features: Array

    @cached_property
    def of_rows(self) -> Array:
        return np.repeat(np.arange(len(self.counts)).astype(np.uint8), self.counts)


class BinnedKernel(Kernel):
    """K[i, j] = Σₖ weights[k] · features[bin of i, k] · features[bin of j, k], for k in `span`."""

    def __init__(self, bins: Bins, span: slice, weights: Array) -> None:
        super().__init__(int(bins.counts.sum()))
        self.bins = bins
        self.span = span
        self.weights = weights

    @property
    def scaled(self) -> Array:
        """The features whose plain products are the kernel."""
        return self.bins.features[:, self.span] * np.sqrt(self.weights)

    @cached_property
    def between_bins(self) -> Array:
        features = self.bins.features[:, self.span]
        return (features * self.weights) @ features.T

    def block(self, rows: Array, columns: Array) -> Array:
        of_rows = self.bins.of_rows
        return self.between_bins[of_rows[rows][..., :, None], of_rows[columns][..., None, :]]


BinnedMembers = Sequence[tuple[BinnedKernel, BinnedKernel]]


def binned_margin(side: Side) -> Margin:
    """Return the bins of the one column of a side that varies."""
    [position] = side.varying_positions
    counts = side.counts(position)
    is_numeric = side.columns[position].is_numeric
    if is_numeric and len(counts) > MOST_BINS:
        counts = np.diff(bounds_of_bins(counts))
    return Margin(counts, is_ordered=is_numeric)


def bounds_of_bins(counts: Array, most: int = MOST_BINS) -> Array:
    """Cut ordered values into about `most` bins. Return the number of rows before each, and of all rows."""
    bounds = np.append(0, np.cumsum(counts))
    if most == MOST_BINS:
        return _nearest(bounds, _wanted_bounds(int(bounds[-1])))
    # A value with nearly all the rows would otherwise leave a single bin.
    around_commonest = bounds[counts.argmax() + np.arange(2)] if 2 * counts.max() > bounds[-1] else []
    return _nearest(bounds, np.append(np.linspace(0, bounds[-1], most + 1), around_commonest))


def binned_kernels(margin: Margin) -> dict[Any, BinnedKernel]:
    """Return them by scale, as `ColumnKernels` has them. Call this under `one_blas_thread`."""
    if not margin.is_ordered:
        return _of_labels(margin)
    has_few_bins = len(margin.counts) <= FEW_BINS
    tables = [] if has_few_bins else [_waves(margin)]
    parts: dict[Any, tuple[slice, Array]] = {}
    for scale in (*_SCALES, SPREAD, NORMAL_SCORES):
        if isinstance(scale, float) and scale < _NARROWEST_FACTORISED and not has_few_bins:
            weights = _weights_of_waves(scale * margin.rank_sd / margin.nobs)
            parts[scale] = slice(0, len(weights)), weights
            continue
        own = _own_features(margin, scale)
        first = sum(table.shape[1] for table in tables)
        parts[scale] = slice(first, first + own.shape[1]), np.ones(own.shape[1])
        tables.append(own)
    bins = Bins(margin.counts, np.hstack(tables))
    return {scale: BinnedKernel(bins, span, weights) for scale, (span, weights) in parts.items()}


def described(side: Side, margin: Margin, kernels: dict[Any, BinnedKernel]) -> ColumnKernels:
    by_scale = {}
    for scale, kernel in kernels.items():
        multiple = WIDE if scale == NORMAL_SCORES else scale
        if isinstance(multiple, float):
            by_scale[scale] = SideKernel(kernel, reported_width(side, [multiple * margin.rank_sd]), multiple)
        elif scale == SPREAD:
            by_scale[scale] = SideKernel(kernel, bandwidth=SPREAD, multiple=SPREAD)
        else:
            by_scale[scale] = SideKernel(kernel, bandwidth=None, multiple=None, is_rare=scale == RARE)
    return ColumnKernels(side.varying_positions[0], by_scale)


def _wanted_bounds(nobs: int) -> Array:
    even = np.linspace(0, nobs, MOST_BINS - 2 * _TAIL_BINS + 1)
    tail = np.geomspace(1, even[1], _TAIL_BINS, endpoint=False)
    return np.concatenate([even, tail, nobs - tail]).round()


def _nearest(bounds: Array, wanted: Array) -> Array:
    """Tied rows share a bin, so take the bound between two distinct values that is nearest to each wanted."""
    above = np.searchsorted(bounds, wanted).clip(1)
    is_below_nearer = wanted - bounds[above - 1] < bounds[above] - wanted
    return np.unique(np.where(is_below_nearer, bounds[above - 1], bounds[above]))


def _of_labels(margin: Margin) -> dict[Any, BinnedKernel]:
    n_levels = len(margin.counts)
    frequencies = margin.counts / margin.nobs
    bins = Bins(margin.counts, np.eye(n_levels) - frequencies)
    kernels: dict[Any, BinnedKernel] = {None: BinnedKernel(bins, slice(0, n_levels), np.ones(n_levels))}
    # Otherwise the kernel for rare labels would be a multiple of the plain one.
    if n_levels > 2 and np.ptp(margin.counts) > 0:
        kernels[RARE] = BinnedKernel(bins, slice(0, n_levels), 1 / (n_levels * frequencies))
    return kernels


def _waves(margin: Margin) -> Array:
    """Return a cosine and a sine of each frequency in turn."""
    angles = 2 * np.pi / _PERIOD * np.outer(margin.ranks / margin.nobs, np.arange(1, _MOST_FREQUENCIES + 1))
    return margin.centred(np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(angles), -1))


def _weights_of_waves(width: float) -> Array:
    """Return the Fourier coefficients of a Gaussian kernel, whose `width` is on ranks from 0 to 1."""
    relative = np.exp(-0.5 * (2 * np.pi / _PERIOD * width * np.arange(1, _MOST_FREQUENCIES + 1)) ** 2)
    return np.repeat(
        2 * math.sqrt(2 * math.pi) * width / _PERIOD * relative[relative >= _FAINTEST_FREQUENCY], 2
    )


def _own_features(margin: Margin, scale: Any) -> Array:
    if scale == NORMAL_SCORES:
        return margin.trend() / WIDE
    return margin.spread() if scale == SPREAD else _factorised_gaussian(margin, scale)


def _factorised_gaussian(margin: Margin, scale: float) -> Array:
    """Return the pivoted Cholesky factor of the centred kernel."""
    from scipy.linalg.lapack import dpstrf

    places = margin.ranks / (scale * margin.rank_sd)
    kernel = np.expm1(-0.5 * np.subtract.outer(places, places) ** 2)
    centred = margin.centred(margin.centred(kernel).T)
    factor, pivots, rank, _ = dpstrf(centred, tol=_FACTORISED_TO * centred.max(), lower=True)
    return np.tril(factor)[np.argsort(pivots), :rank]
