"""Reference widths worked out from one side's own values."""

import bisect
import math
from collections.abc import Iterator

import numpy as np

from hsictest._kernels.coordinates import Coordinates
from hsictest._limits import check_quadratic_work
from hsictest._typing import Array

_DISTANCES_AT_ONCE = 2**21
# The bits in one digit of the radix selection.
_RADIX_BITS = 16


def sd_widths(numbers: Array) -> Array:
    """Return the "sd" rule's width for each standardised column of one sample, or of a stack of samples."""
    return numbers.std(axis=-2, ddof=1) * math.sqrt(numbers.shape[-1])


def rule_widths(coordinates: Coordinates, rule: str, *, standardize: bool) -> Array:
    """Return one width for each column of `coordinates.numbers`, in the units of those numbers."""
    numbers = coordinates.numbers
    if rule == "sd" and standardize:
        return sd_widths(numbers)
    with np.errstate(over="ignore"):
        scales = numbers.std(axis=0, ddof=1) if standardize else coordinates.units.max() / coordinates.units
    points = numbers / scales
    if rule == "sd":
        return scales * np.sqrt(points.var(axis=0, ddof=1).sum())
    if points.shape[1] == 1:
        line = np.sort(points[:, 0])
        return scales * (_median_gap(line) if rule == "median" else _mean_gap(line))
    check_quadratic_work(len(points) ** 2 / 2, len(points))
    if rule == "median":
        return scales * _median_distance(points)
    total, count = np.sum([(block.sum(), len(block)) for block in _distances(points)], axis=0)
    return scales * total / count


def _mean_gap(line: Array) -> float:
    """Return the mean non-zero gap between sorted values."""
    n_below = np.arange(1.0, len(line))
    n_above = len(line) - n_below
    # The step between two neighbours is part of every gap from a value below it to one above.
    total = np.sum(np.diff(line) * n_below * n_above)
    n_gaps = np.searchsorted(line, line).sum()
    return float(total / n_gaps)


def _median_gap(line: Array) -> float:
    """Find the median of the non-zero gaps without listing them, by bisection on a float's bits."""
    n_gaps = np.searchsorted(line, line).sum()
    tied_or_smaller = np.searchsorted(line, line, side="right").sum()

    def gaps_up_to(bits: int) -> int:
        within_reach = np.searchsorted(line, line + _from_bits(bits), side="right").sum()
        return int(within_reach - tied_or_smaller)

    beyond_every_gap = np.float64(2 * (line[-1] - line[0]))
    candidates = range(int(beyond_every_gap.view(np.int64)))
    middle_ranks = {(n_gaps + 1) // 2, n_gaps // 2 + 1}
    middles = [bisect.bisect_left(candidates, rank, key=gaps_up_to) for rank in middle_ranks]
    return float(np.mean([_from_bits(bits) for bits in middles]))


def _median_distance(points: Array) -> float:
    if len(points) ** 2 <= 4 * _DISTANCES_AT_ONCE:
        return float(np.median(np.concatenate(list(_distances(points)))))
    # Radix selection: each pass fixes one more digit of the two middle distances, in bounded memory.
    prefixes = [0, 0]
    # Each one's rank among the distances that start with its prefix.
    ranks: list[int] = []
    for shift in range(64 - _RADIX_BITS, -1, -_RADIX_BITS):
        counts = _count_next_digits(points, prefixes, shift)
        if not ranks:
            n_distances = counts[0].sum()
            ranks = [(n_distances - 1) // 2, n_distances // 2]
        for k, prefix in enumerate(prefixes):
            digit = int(np.searchsorted(np.cumsum(counts[prefix]), ranks[k], side="right"))
            ranks[k] -= counts[prefix][:digit].sum()
            prefixes[k] = (prefix << _RADIX_BITS) | digit
    return float(np.mean([_from_bits(prefix) for prefix in prefixes]))


def _count_next_digits(points: Array, prefixes: list[int], shift: int) -> dict[int, Array]:
    """For each prefix, count the distances that start with it, by the digit that comes next."""
    radix = 2**_RADIX_BITS
    counts = {prefix: np.zeros(radix, dtype=np.int64) for prefix in prefixes}
    for block in _distances(points):
        bits = block.view(np.int64) >> shift
        for prefix in counts:
            has_prefix = (bits >> _RADIX_BITS) == prefix
            digits = bits[has_prefix] & (radix - 1)
            counts[prefix] += np.bincount(digits, minlength=radix)
    return counts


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
