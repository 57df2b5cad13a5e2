"""One axis of the dependence map: a column on the rank scale, or in a band for each of its values."""

from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import sorted_rows
from hsictest._naming import names
from hsictest._typing import Array

# A rank scale has this many bins and ticks.
_BINS = 48
_TICKS = 5
# A column of numbers with more distinct values than this gets a rank scale. Further labels share one band.
_MOST_BANDS = 12
# A rare label's band is wide enough to see and to name.
_NARROWEST_BAND = 0.06
# With weights, the values of a rank scale are first gathered into up to so many bins.
_WEIGHTED_BINS = 480
# In letters.
_LONGEST_LABEL = 18


@dataclass(frozen=True)
class MapAxis:
    #: Each row's bin, and its place between 0 and 1. With weights, only the rows that are drawn have a place.
    bins: Array
    places: Array
    edges: Array
    #: How much each bin, by row, lends to each stretch between the edges. Bands keep to their own.
    blur: Array
    tick_positions: list[float]
    tick_labels: list[str]
    is_banded: bool


def make_axis(column: Column, tie_seed: int) -> MapAxis:
    values, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    if column.is_numeric and len(values) > _MOST_BANDS:
        return _rank_axis(column, values, codes, counts, tie_seed)
    return _banded_axis(column, values, codes, counts, tie_seed)


def make_weighted_axis(column: Column, weights: Array, drawn_rows: Array, tie_seed: int) -> MapAxis:
    """Each value takes up as much of the axis as its rows weigh. A row may be drawn several times."""
    values, codes = np.unique(column.values, return_inverse=True)
    totals = np.bincount(codes, weights)
    if not (column.is_numeric and len(values) > _MOST_BANDS):
        return _banded_axis(column, values, codes, totals, tie_seed, drawn_rows)
    ends = np.cumsum(totals) / totals.sum()
    starts = np.append(0, ends[:-1])
    middles = (starts + ends) / 2
    _, firsts, bins = np.unique(
        (middles * _WEIGHTED_BINS).astype(int), return_index=True, return_inverse=True
    )
    bounds = np.append(starts[firsts], 1)
    edges = np.linspace(0, 1, _BINS + 1)
    # Each bin is spread over the stretches that it covers.
    covered = ((edges - bounds[:-1, None]) / np.diff(bounds).clip(1e-300)[:, None]).clip(0, 1)
    jitter = np.random.default_rng(tie_seed).random(len(drawn_rows))
    tick_codes = np.unique(np.searchsorted(ends, (np.arange(_TICKS) + 0.5) / _TICKS))
    return MapAxis(
        bins=bins[codes],
        places=starts[codes[drawn_rows]] + jitter * (ends - starts)[codes[drawn_rows]],
        edges=edges,
        blur=np.diff(covered) @ _gaussian_blur(round(totals.sum())),
        tick_positions=middles[tick_codes].tolist(),
        tick_labels=_labels(column, values[tick_codes]),
        is_banded=False,
    )


def _rank_axis(column: Column, values: Array, codes: Array, counts: Array, tie_seed: int) -> MapAxis:
    nobs = len(codes)
    # Tied rows are spread over their range of ranks.
    order = sorted_rows([column.values], nobs, tie_seed)
    places = np.empty(nobs)
    places[order] = (np.arange(nobs) + 0.5) / nobs
    bins = (places * _BINS).astype(np.intp)

    tick_ranks = ((np.arange(_TICKS) + 0.5) / _TICKS * nobs).astype(int)
    tick_codes = np.unique(codes[order[tick_ranks]])
    mid_ranks = (np.cumsum(counts) - counts / 2) / nobs
    return MapAxis(
        bins=bins,
        places=places,
        edges=np.linspace(0, 1, _BINS + 1),
        blur=_pooling_ties(bins[order], codes[order]) @ _gaussian_blur(nobs),
        tick_positions=mid_ranks[tick_codes].tolist(),
        tick_labels=_labels(column, values[tick_codes]),
        is_banded=False,
    )


def _gaussian_blur(nobs: int) -> Array:
    """More rows allow a narrower blur."""
    width_in_bins = _BINS * max(0.012, 0.3 * nobs**-0.25)
    distances = np.subtract.outer(np.arange(_BINS), np.arange(_BINS))
    return np.exp(-0.5 * (distances / width_in_bins) ** 2)


def _pooling_ties(sorted_bins: Array, sorted_codes: Array) -> Array:
    """Average the bins that one value fills, since chance alone decided which of its rows went where."""
    bounds = np.searchsorted(sorted_bins, np.arange(_BINS + 1))
    starts = bounds[:-1]
    ends = bounds[1:]
    first_code = sorted_codes[starts.clip(max=len(sorted_codes) - 1)]
    last_code = sorted_codes[(ends - 1).clip(0)]
    has_one_value = (first_code == last_code) & (ends > starts)
    # Every other bin gets a negative number of its own, and so is pooled with none.
    pools = np.where(has_one_value, first_code, -1 - np.arange(_BINS))
    same_pool = np.equal.outer(pools, pools)
    return same_pool / same_pool.sum(axis=1, keepdims=True)


def _banded_axis(
    column: Column,
    values: Array,
    codes: Array,
    counts: Array,
    seed: int,
    drawn_rows: Array | slice = slice(None),
) -> MapAxis:
    has_others = len(values) > _MOST_BANDS
    n_named = _MOST_BANDS - 1 if has_others else len(values)
    by_frequency = np.argsort(-counts, kind="stable")
    named = np.sort(by_frequency[:n_named])
    labels = _labels(column, values[named])
    if has_others:
        labels.append(f"({len(values) - n_named:,} others)")

    band_of_value = np.full(len(values), n_named)
    band_of_value[named] = np.arange(n_named)
    bins = band_of_value[codes]
    widths = np.maximum(np.bincount(band_of_value, counts) / counts.sum(), _NARROWEST_BAND)
    widths /= widths.sum()
    edges = np.append(0, np.cumsum(widths))
    drawn = bins[drawn_rows]
    jitter = np.random.default_rng(seed).uniform(0.1, 0.9, len(drawn))
    return MapAxis(
        bins=bins,
        places=edges[drawn] + widths[drawn] * jitter,
        edges=edges,
        blur=np.eye(len(widths)),
        tick_positions=(edges[:-1] + widths / 2).tolist(),
        tick_labels=labels,
        is_banded=True,
    )


def _labels(column: Column, values: Array) -> list[str]:
    if column.levels:
        return _shortened([names([column.levels[int(value)]]) for value in values])
    if column.is_date:
        return _date_labels(values + column.origin)
    return _number_labels(values + column.origin)


def _date_labels(seconds: Array) -> list[str]:
    """Give the time of day only where the days do not tell them apart."""
    times = [np.datetime64(round(value), "s") for value in seconds]
    days = [str(time.astype("M8[D]")) for time in times]
    return days if _are_distinct(days) else [str(time) for time in times]


def _number_labels(values: Array) -> list[str]:
    """Give the fewest digits that tell them apart, with no exponent below 10 billion."""
    for digits in range(3, 18):
        labels = [f"{value:.{digits}g}" for value in values]
        if _are_distinct(labels) and not any("e+0" in label for label in labels):
            return labels
    return [""] * len(values)


def _shortened(labels: list[str]) -> list[str]:
    """Cut out the middle, as long labels often differ only at one end."""
    half = _LONGEST_LABEL // 2 - 1
    cut = [label if len(label) <= _LONGEST_LABEL else f"{label[:half]}...{label[-half:]}" for label in labels]
    return cut if _are_distinct(cut) else labels


def _are_distinct(labels: list[str]) -> bool:
    return len(set(labels)) == len(labels)
