"""Seeded samples, and counts of the rejections and cautions among them."""

import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

import hsictest
from benchmarks.harness.aliases import Rng

ALPHA = 0.05


def seed(*labels: Any) -> int:
    return zlib.crc32(repr(labels).encode())


def generators(count: int, *labels: Any) -> list[Rng]:
    """Return one for each sample. Every test of a case thus sees the same samples, or the first of them."""
    return [np.random.default_rng([seed(*labels), k]) for k in range(count)]


def draw_samples(
    simulator: Callable[[int, Rng], Any], nobs: int, count: int, labels: tuple[Any, ...]
) -> list[Any]:
    return [simulator(nobs, rng) for rng in generators(count, *labels)]


def tally(pvalues: Any, alpha: float = ALPHA) -> dict[str, int]:
    is_rejected = np.asarray(pvalues) <= alpha
    return {"rejections": int(is_rejected.sum()), "samples": len(pvalues)}


def tally_with_cautions(pvalue: Callable[[Rng, int], float], rngs: Sequence[Rng]) -> dict[str, int]:
    """Also count the samples that got one of our warnings, and the rejections that got none.

    `pvalue` draws a sample from the generator, and tests it with the integer as the seed.
    """
    pvalues = np.empty(len(rngs))
    is_cautioned = np.empty(len(rngs), dtype=bool)
    for k, rng in enumerate(rngs):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            pvalues[k] = pvalue(rng, k)
        is_cautioned[k] = any(warning.category.__name__ in hsictest.__all__ for warning in caught)
    return {
        **tally(pvalues),
        "cautions": int(is_cautioned.sum()),
        "bare_rejections": tally(pvalues[~is_cautioned])["rejections"],
    }


@contextmanager
def ignoring(category: type[Warning] = Warning) -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", category)
        yield
