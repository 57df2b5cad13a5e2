"""One axis of the dependence map: a column on the rank scale, or in a band for each of its values."""

from dataclasses import dataclass

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import sorted_rows
from hsictest._naming import names
from hsictest._typing import Array

_BINS, _MOST_BANDS, _TICKS = 48, 12, 5
# A rare label's band is wide enough to see and to name.
_NARROWEST_BAND = 0.06
_LONGEST_LABEL = 18


@dataclass(frozen=True)
class MapAxis:
    #: Each row's bin, and its place between 0 and 1.
    bins: Array
    places: Array
    edges: Array
    #: How much each bin, by row, lends to each. Bands lend nothing, as labels have no neighbours.
    blur: Array
    tick_positions: list[float]
    tick_labels: list[str]
    is_banded: bool


def make_axis(column: Column, tie_seed: int) -> MapAxis:
    values, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    if not column.is_numeric or len(values) <= _MOST_BANDS:
        return _bands(column, values, codes, counts, tie_seed)
    # Tied rows are spread over their range of ranks.
    nobs = len(codes)
    order, places = sorted_rows([column.values], nobs, tie_seed), np.empty(nobs)
    places[order] = (np.arange(nobs) + 0.5) / nobs
    width = _BINS * max(0.012, 0.3 * nobs**-0.25)
    blur = np.exp(-0.5 * (np.subtract.outer(np.arange(_BINS), np.arange(_BINS)) / width) ** 2)
    bins = (places * _BINS).astype(np.intp)
    blur = _pooling_ties(bins[order], codes[order]) @ blur
    ticks = np.unique(codes[order[((np.arange(_TICKS) + 0.5) / _TICKS * nobs).astype(int)]])
    positions = ((np.cumsum(counts) - counts / 2) / nobs)[ticks].tolist()
    edges, labels = np.linspace(0, 1, _BINS + 1), _labels(column, values[ticks])
    return MapAxis(bins, places, edges, blur, positions, labels, is_banded=False)


def _pooling_ties(bins: Array, codes: Array) -> Array:
    """Average the bins that one value fills, since chance alone decided which of its rows went where."""
    starts = np.searchsorted(bins, np.arange(_BINS + 1))
    first, last = codes[starts[:-1].clip(max=len(codes) - 1)], codes[(starts[1:] - 1).clip(0)]
    value = np.where((first == last) & (np.diff(starts) > 0), first, -1 - np.arange(_BINS))
    alike = np.equal.outer(value, value)
    return alike / alike.sum(axis=1, keepdims=True)


def _bands(column: Column, values: Array, codes: Array, counts: Array, seed: int) -> MapAxis:
    has_rest = len(values) > _MOST_BANDS
    kept = np.sort(np.argsort(-counts, kind="stable")[: _MOST_BANDS - has_rest])
    band_of = np.full(len(values), len(kept))
    band_of[kept] = np.arange(len(kept))
    bins = band_of[codes]
    widths = np.maximum(np.bincount(bins) / len(bins), _NARROWEST_BAND)
    widths /= widths.sum()
    edges = np.append(0, np.cumsum(widths))
    places = edges[bins] + widths[bins] * np.random.default_rng(seed).uniform(0.1, 0.9, len(bins))
    labels = _labels(column, values[kept]) + [f"({len(values) - len(kept):,} others)"] * has_rest
    return MapAxis(bins, places, edges, np.eye(len(widths)), (edges[:-1] + widths / 2).tolist(), labels, True)


def _labels(column: Column, ascending: Array) -> list[str]:
    if column.levels:
        return _shortened([names([column.levels[int(value)]]) for value in ascending])
    if column.is_date:
        times = [np.datetime64(round(value + column.origin), "s") for value in ascending]
        days = [str(time.astype("M8[D]")) for time in times]
        return days if len(set(days)) == len(days) else list(map(str, times))
    texts = ([f"{value + column.origin:.{digits}g}" for value in ascending] for digits in range(3, 18))
    distinct = (text for text in texts if len(set(text)) == len(text) and "e+0" not in "".join(text))
    return next(distinct, [""] * len(ascending))


def _shortened(labels: list[str]) -> list[str]:
    """Cut out the middle, as long labels often differ only at one end."""
    half = _LONGEST_LABEL // 2 - 1
    cut = [label if len(label) <= _LONGEST_LABEL else f"{label[:half]}...{label[-half:]}" for label in labels]
    return cut if len(set(cut)) == len(cut) else labels
