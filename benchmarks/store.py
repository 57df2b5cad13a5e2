"""Results as small CSV files, written one point at a time so that a run can be resumed."""

import warnings
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import hsictest

ALPHA = 0.05
Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Study:
    folder: Path
    quick: bool

    def size(self, full: int, quick: int = 4) -> int:
        return quick if self.quick else full

    def some(self, points: Any, quick: int = 1) -> list[Any]:
        return list(points)[:quick] if self.quick else list(points)

    def read(self, name: str) -> pd.DataFrame:
        return pd.read_csv(self.folder / f"{name}.csv")

    def point(self, name: str, key: dict[str, Any], compute: Callable[[], Rows]) -> None:
        """Add the rows of one point to a file, unless they are there already."""
        path = self.folder / f"{name}.csv"
        done = self.read(name) if path.exists() else None
        if done is not None and (done[list(key)] == pd.Series(key)).all(axis=1).any():
            return
        print(name, key, flush=True)
        rows = pd.DataFrame([key | row for row in compute()])
        self.folder.mkdir(parents=True, exist_ok=True)
        pd.concat([done, rows]).to_csv(path.with_suffix(".tmp"), index=False, float_format="%.6g")
        path.with_suffix(".tmp").replace(path)


def seed(*labels: Any) -> int:
    return zlib.crc32(repr(labels).encode())


def samples(simulator: Any, nobs: int, count: int, *labels: Any) -> list[tuple[np.ndarray, np.ndarray]]:
    """Every test of a case sees the same samples, or the first of them."""
    return [simulator(nobs, np.random.default_rng([seed(*labels), k])) for k in range(count)]


def tally(pvalues: Any, alpha: float = ALPHA) -> dict[str, int]:
    return {"rejections": int(np.sum(np.asarray(pvalues) <= alpha)), "samples": len(pvalues)}


def tally_with_cautions(pvalue_of_sample: Callable[[int], float], count: int) -> dict[str, int]:
    """Also count the samples that got one of our warnings, and the rejections that got none."""
    pvalues, is_cautioned = np.empty(count), np.empty(count, dtype=bool)
    for k in range(count):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            pvalues[k] = pvalue_of_sample(k)
        is_cautioned[k] = any(each.category.__name__ in hsictest.__all__ for each in caught)
    bare = tally(pvalues[~is_cautioned])["rejections"]
    return tally(pvalues) | {"cautions": int(is_cautioned.sum()), "bare_rejections": bare}
