"""Links that get weaker as the rows grow, so that the power stays near a half."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness.aliases import Array, Rng

Link = Callable[[int, Rng], tuple[Any, Any]]


def _added(shape: Callable[[Array], Array], strength: float, nobs: int, rng: Rng) -> tuple[Array, Array]:
    x, noise = rng.normal(size=(2, nobs))
    return x, strength / math.sqrt(nobs) * shape(x) + noise


def _fan(nobs: int, rng: Rng) -> tuple[Array, Array]:
    x, noise = rng.normal(size=(2, nobs))
    return x, np.exp(2.4 / math.sqrt(nobs) * x) * noise


def _fine_pattern(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """The density is 1 plus a product of two waves, of twelve cycles each."""
    x, y, chance = rng.random((3, 3 * nobs))
    density = 1 + 26 / math.sqrt(nobs) * np.sin(24 * np.pi * x) * np.sin(24 * np.pi * y)
    is_kept = 2 * chance < density
    return x[is_kept][:nobs], y[is_kept][:nobs]


def _rare_label(nobs: int, rng: Rng) -> tuple[Any, Array]:
    """Thirty rows have the rarest of six labels, and only they differ."""
    codes = rng.choice(5, nobs, p=[0.5, 0.25, 0.15, 0.07, 0.03])
    codes[:30] = 5
    return pd.Categorical(codes), rng.normal(size=nobs) + 0.66 * (codes == 5)


def _rare_events(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """Chance gives the two events about 40 rows in common, and the link 15 more."""
    x, y = rng.random((2, nobs)) < math.sqrt(40 / nobs)
    x[:15] = y[:15] = True
    return x, y


def _extreme_rows(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """A few rows are far out on both sides, in either direction: 5 of 5,000, or 9 of 50,000."""
    x, y = rng.normal(size=(2, nobs))
    count = round(0.6 * nobs**0.25)
    x[:count] *= 50
    y[:count] *= 50
    return x, y


ONE_COLUMN: dict[str, Link] = {
    "line": partial(_added, lambda x: x, 2.8),
    "U shape": partial(_added, np.square, 2.4),
    "wave": partial(_added, lambda x: np.sin(4 * x), 6.0),
    "fan": _fan,
    "fine pattern": _fine_pattern,
    "a rare label": _rare_label,
    "two rare events": _rare_events,
    "a few extreme rows": _extreme_rows,
}


def _beside_noise(link: Link, nobs: int, rng: Rng) -> tuple[Any, Any]:
    x, y = link(nobs, rng)
    return pd.DataFrame({"x": x, "noise": rng.normal(size=nobs)}), y


def _of_two(shape: Callable[[Array], Array], strength: float, nobs: int, rng: Rng) -> tuple[Array, Array]:
    """Neither column is related to y by itself."""
    x = rng.random((nobs, 2))
    return x, strength / math.sqrt(nobs) * shape(x).prod(axis=1) + rng.normal(size=nobs)


def _fine_in_both_sides(nobs: int, rng: Rng) -> tuple[Array, Array]:
    """In a few rows y is x, each column shifted by a multiple of the other, which only narrow kernels see."""
    x, y = rng.random((2, nobs, 2))
    count = round(1.6 * nobs**0.6)
    y[:count] = (x[:count] @ [[1, 2], [2, 1]]) % 1
    return x, y


def _labels_that_interact(nobs: int, rng: Rng) -> tuple[Any, Array]:
    codes = rng.integers(3, size=(nobs, 2))
    shift = 7.5 / math.sqrt(nobs) * (codes[:, 0] == codes[:, 1])
    return pd.DataFrame(codes).astype("category"), shift + rng.normal(size=nobs)


SEVERAL_COLUMNS: dict[str, Link] = {
    "a U shape in one of two": partial(_beside_noise, partial(_added, np.square, 2.7)),
    "an interaction": partial(_of_two, lambda x: 2 * x - 1, 13.0),
    "a fine pattern in two columns": partial(_of_two, lambda x: np.sin(24 * np.pi * x), 34.0),
    "fine in both sides": _fine_in_both_sides,
    "labels that interact": _labels_that_interact,
    "a rare label in one of two": partial(_beside_noise, _rare_label),
    "a few extreme rows in one of two": partial(_beside_noise, _extreme_rows),
}
