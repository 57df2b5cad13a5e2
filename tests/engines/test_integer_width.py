"""Counts of pairs pass 2**31, where NumPy 1 on Windows, with its 32-bit default integer, would wrap."""

import numpy as np
import pytest

from hsictest._engines.summaries import row_sums
from hsictest._engines.vectors import tiles
from hsictest._kernels.points import Distance, Geometry
from hsictest._limits import MAX_QUADRATIC_ROWS


class WindowsNumPy:
    """NumPy, but with int32 wherever it would choose a C long."""

    def __getattr__(self, name):
        return getattr(np, name)

    def full(self, shape, value, dtype=None):
        if dtype is None and isinstance(value, int):
            dtype = np.int32
        return np.full(shape, value, dtype)

    def arange(self, *bounds, dtype=np.int32):
        return np.arange(*bounds, dtype=dtype)

    def cumsum(self, values, dtype=None):
        return np.cumsum(values, dtype=dtype or values.dtype)

    def sum(self, values, dtype=None):
        return np.sum(values, dtype=dtype or values.dtype)


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    for module in (tiles, row_sums):
        monkeypatch.setattr(module, "np", WindowsNumPy())


def distance_kernel(nobs):
    return Distance(Geometry(np.arange(float(nobs))[:, None]))


def test_chunks_stay_even_up_to_the_row_limit():
    ends = tiles.reach(distance_kernel(MAX_QUADRATIC_ROWS), 0.0)
    segments = tiles.segments_per_row(ends, 8).astype(np.int64)
    assert segments.sum() > 2**31
    first, last = np.array(list(tiles.row_chunks(ends, 8, 1e7))).T
    assert [0, *last] == [*first, MAX_QUADRATIC_ROWS]
    sizes = np.add.reduceat(segments, first)
    assert sizes[:-1] == pytest.approx(1e7, rel=0.01)
    assert sizes[-1] <= 1.01e7


def test_the_row_limit_is_noticed():
    kernel = distance_kernel(300_000)
    with pytest.raises(ValueError, match=r"compares 4\.5e\+10 pairs"):
        row_sums._row_sums(kernel, tiles.reach(kernel, 0.0))
