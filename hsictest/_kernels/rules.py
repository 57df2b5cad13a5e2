"""Reference widths worked out from one side's own values."""

import bisect
import math
from collections.abc import Iterator

import numpy as np

from hsictest._kernels.coordinates import Coordinates
from hsictest._limits import check_quadratic_work
from hsictest._typing import Array

_DISTANCES_AT_ONCE = 2**21
_RADIX_BITS = 16


def sd_widths(numbers: Array) -> Array:
    """Return the "sd" rule's width for each standardised column of one sample, or of a stack of samples."""
    return numbers.std(axis=-2, ddof=1) * math.sqrt(numbers.shape[-1])


def rule_widths(coordinates: Coordinates, rule: str, *, standardize: bool) -> Array:
    """Return one width for each column of `coordinates.numbers`, in the units of those numbers."""
    numbers, units = coordinates.numbers, coordinates.units
    if rule == "sd" and standardize:
        return sd_widths(numbers)
    with np.errstate(over="ignore"):
        scales = numbers.std(axis=0, ddof=1) if standardize else units.max() / units
    points = numbers / scales
    if rule == "sd":
        return scales * np.sqrt(points.var(axis=0, ddof=1).sum())
    if points.shape[1] == 1:
        line = np.sort(points[:, 0])
        return scales * (_median_gap(line) if rule == "median" else _mean_gap(line))
    check_quadratic_work(len(points) ** 2 / 2, len(points))
    if rule == "median":
        return scales * _median_distance(points)
    totals = np.sum([(block.sum(), len(block)) for block in _distances(points)], axis=0)
    return scales * totals[0] / totals[1]


def _mean_gap(line: Array) -> float:
    below = np.arange(1.0, len(line))
    spanning = np.sum(np.diff(line) * below * (len(line) - below))
    return float(spanning / np.searchsorted(line, line).sum())


def _median_gap(line: Array) -> float:
    """Find the median of the non-zero gaps without listing them, by bisection on a float's bits."""
    smaller = np.searchsorted(line, line).sum()
    tied_or_smaller = np.searchsorted(line, line, side="right").sum()

    def gaps_up_to(bits: int) -> int:
        return int(np.searchsorted(line, line + _from_bits(bits), side="right").sum() - tied_or_smaller)

    candidates = range(int(np.float64(2 * (line[-1] - line[0])).view(np.int64)))
    middles = {(smaller + 1) // 2, smaller // 2 + 1}
    return float(np.mean([_from_bits(bisect.bisect_left(candidates, k, key=gaps_up_to)) for k in middles]))


def _median_distance(points: Array) -> float:
    if len(points) ** 2 <= 4 * _DISTANCES_AT_ONCE:
        return float(np.median(np.concatenate(list(_distances(points)))))
    # Radix selection: each pass fixes 16 more bits of the two middle distances, in bounded memory.
    prefixes, ranks = [0, 0], None
    for shift in range(64 - _RADIX_BITS, -1, -_RADIX_BITS):
        tallies = {prefix: np.zeros(2**_RADIX_BITS, dtype=np.int64) for prefix in prefixes}
        for block in _distances(points):
            bits = block.view(np.int64) >> shift
            for prefix, tally in tallies.items():
                digits = bits[bits >> _RADIX_BITS == prefix] & (2**_RADIX_BITS - 1)
                tally += np.bincount(digits, minlength=len(tally))
        ranks = ranks or [(tallies[0].sum() - 1) // 2, tallies[0].sum() // 2]
        for k, prefix in enumerate(prefixes):
            digit = int(np.searchsorted(np.cumsum(tallies[prefix]), ranks[k], side="right"))
            ranks[k] -= tallies[prefix][:digit].sum()
            prefixes[k] = prefix << _RADIX_BITS | digit
    return float(np.mean([_from_bits(prefix) for prefix in prefixes]))


def _distances(points: Array) -> Iterator[Array]:
    """Yield the non-zero pairwise distances, a block at a time."""
    from scipy.spatial.distance import cdist, pdist

    step = max(1, _DISTANCES_AT_ONCE // len(points))
    for start in range(0, len(points), step):
        rows = points[start : start + step]
        for block in (pdist(rows), cdist(rows, points[start + step :])):
            yield block[block > 0]


def _from_bits(bits: int) -> float:
    return float(np.int64(bits).view(np.float64))
