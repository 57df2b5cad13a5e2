"""The catalogue of awkward nulls. Add one with a line in `NULLS`.

Each turns two latent series, which a design makes independent under its null hypothesis, into x and y as an
analyst might hold them. x is made from the first latent series alone, and y, on paper, from the second.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr

from benchmarks.harness.aliases import Array, Rng

Null = Callable[[Array, Array, Rng], tuple[Any, Any]]


def change_score(a: Array, b: Array, dtype: Any = np.float64) -> tuple[Array, Array]:
    before = (7 + 2 * a).round(1)
    after = (before + b.round().clip(-2, 2) / 10).round(1)
    return before.astype(dtype), after.astype(dtype) - before.astype(dtype)


def unit_price(a: Array, b: Array) -> tuple[Array, Array]:
    quantity = 1 + np.floor(49 * ndtr(a))
    price = 3.7 + 0.1 * b.round().clip(-2, 2)
    return quantity, quantity * price / quantity


def counts(latent: Array, mean: float) -> Array:
    cumulative = stats.poisson.cdf(np.arange(40), mean)
    return np.searchsorted(cumulative, ndtr(latent))


def rare_labels(latent: Array) -> Array:
    labels = np.array(list("abcde"), dtype=object)
    codes = np.searchsorted([0.5, 0.9, 0.96, 0.99], ndtr(latent))
    return labels[codes]


def with_gaps(latent: Array, rng: Rng) -> Array:
    """High values go missing most often."""
    is_missing = rng.random(len(latent)) < 0.3 * ndtr(latent)
    return np.where(is_missing, np.nan, latent)


def columns(latent: Array, rng: Rng) -> Array:
    related = latent + rng.normal(size=len(latent))
    unrelated = rng.poisson(1, len(latent))
    return np.column_stack([latent, related, unrelated])


NULLS: dict[str, Null] = {
    "normal": lambda a, b, rng: (a, b),
    "change score": lambda a, b, rng: change_score(a, b),
    "float32 change": lambda a, b, rng: change_score(a, b, np.float32),
    "unit price": lambda a, b, rng: unit_price(a, b),
    "rounded": lambda a, b, rng: (a.round(1), b.round()),
    "zero-inflated": lambda a, b, rng: (np.exp(a) * (a > 0), np.exp(b) * (b > 0.5)),
    "counts": lambda a, b, rng: (counts(a, 4), counts(b, 1)),
    "heavy-tailed": lambda a, b, rng: (np.tan(np.pi * (ndtr(a) - 0.5)), np.exp(2 * b)),
    "rare labels": lambda a, b, rng: (rare_labels(a), rare_labels(b)),
    "missing values": lambda a, b, rng: (with_gaps(a, rng), with_gaps(b, rng)),
    "three columns": lambda a, b, rng: (columns(a, rng), columns(b, rng)),
}
