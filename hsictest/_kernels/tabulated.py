"""A sample of counted rows as a table of x's distinct rows against y's, and the default members on that."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import Sample
from hsictest._data.side import Side, make_side
from hsictest._kernels.binned import BinnedKernel, Bins, binned_margin, bounds_of_bins
from hsictest._kernels.default import default_stand_ins
from hsictest._kernels.default_on_bins import default_members_on_bins
from hsictest._kernels.features import Basis, FeatureKernel
from hsictest._kernels.kernel import Kernel
from hsictest._kernels.members import Members
from hsictest._kernels.side_kernel import SideKernel
from hsictest._typing import Array

AnySample = TypeVar("AnySample", bound=Sample)


def coarsened(sample: AnySample, most: int) -> AnySample:
    """Leave each column about `most` values. Which are merged depends on that column's counts alone."""
    return replace(sample, x=_coarsened(sample.x, most, tie_seed=0), y=_coarsened(sample.y, most, tie_seed=1))


def members_on_table(sample: Sample) -> Members:
    """Their bins are each side's distinct rows. Call this under `one_blas_thread`."""
    if sample.n_column_pairs == 1:
        return default_members_on_bins(sample, binned_margin(sample.x), binned_margin(sample.y))
    x = _distinct_rows(sample.x)
    y = _distinct_rows(sample.y)
    members = default_stand_ins(Sample(x, y, sample.nobs_dropped))
    return replace(members, x=_on_bins(members.x, x), y=_on_bins(members.y, y))


def _coarsened(side: Side, most: int, tie_seed: int) -> Side:
    columns = [_in_bins(column, side.counts(k), most) for k, column in enumerate(side.columns)]
    return make_side(columns, tie_seed=tie_seed, weights=side.weights)


def _in_bins(column: Column, counts: Array, most: int) -> Column:
    if len(counts) <= most:
        return column
    bins = _bins_of_numbers(counts, most) if column.is_numeric else _bins_of_labels(counts, most)
    positions = np.unique(column.values, return_inverse=True)[1]
    return Column(column.name, bins[positions].astype(float), is_numeric=column.is_numeric)


def _bins_of_numbers(counts: Array, most: int) -> Array:
    return np.searchsorted(bounds_of_bins(counts, most), np.cumsum(counts))


def _bins_of_labels(counts: Array, most: int) -> Array:
    """The commonest labels fill half the bins, and the rest share with those of like frequency."""
    n_alone = most // 2
    places = np.argsort(np.argsort(-counts, kind="stable"))
    shared = n_alone + (places - n_alone) * (most - n_alone) // (len(counts) - n_alone)
    return np.where(places < n_alone, places, shared)


def _distinct_rows(side: Side) -> Side:
    distinct = side.distinct
    rows = side.order[np.unique(distinct, return_index=True)[1]]
    counts = np.bincount(distinct, side.sorted_weights).astype(np.int64)
    return make_side([column.take(rows) for column in side.columns], tie_seed=0, weights=counts)


def _on_bins(kernels: list[SideKernel], side: Side) -> list[SideKernel]:
    """Let each row of the kernels' features stand for as many rows as were counted."""
    counts = side.sorted_weights
    assert counts is not None
    bins: dict[Basis, Bins] = {}
    converted: dict[Kernel, BinnedKernel] = {}
    for kernel in dict.fromkeys(each.kernel for each in kernels):
        assert isinstance(kernel, FeatureKernel)
        if kernel.basis not in bins:
            features = kernel.basis.features.astype(np.float64)
            bins[kernel.basis] = Bins(counts, features - np.average(features, axis=0, weights=counts))
        converted[kernel] = BinnedKernel(bins[kernel.basis], kernel.span, kernel.weights)
    return [replace(each, kernel=converted[each.kernel]) for each in kernels]
