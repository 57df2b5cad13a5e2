"""Results as small CSV files, written one point at a time so that a run can be resumed."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.harness.aliases import Row, Rows


@dataclass(frozen=True)
class Store:
    folder: Path
    #: Whether this is a trial run, with few points and few samples.
    quick: bool = False

    def size(self, full: int, quick: int = 4) -> int:
        """Return the full number of samples, rows or resamples, or a trial run's."""
        return quick if self.quick else full

    def some(self, points: Iterable[Any]) -> list[Any]:
        """Return all the points, or in a trial run the first."""
        return list(points)[:1] if self.quick else list(points)

    def has(self, name: str) -> bool:
        return self._path(name).exists()

    def read(self, *names: str) -> pd.DataFrame:
        """Return the rows of these files, one file after another."""
        return pd.concat([pd.read_csv(self._path(name)) for name in names], ignore_index=True)

    def write(self, name: str, rows: pd.DataFrame, digits: int = 6) -> None:
        """Replace a file in one step, so that an interrupted run leaves it whole."""
        self.folder.mkdir(parents=True, exist_ok=True)
        draft = self._path(name).with_suffix(".tmp")
        rows.to_csv(draft, index=False, float_format=f"%.{digits}g")
        draft.replace(self._path(name))

    def record(self, name: str, key: Row, measure: Callable[[], Row | Rows]) -> None:
        """Add the row or rows of one point to a file, unless its key is there already."""
        recorded = self.read(name) if self.has(name) else None
        if recorded is not None and _contains(recorded, key):
            return
        print(name, key, flush=True)
        measured = measure()
        rows = measured if isinstance(measured, list) else [measured]
        added = pd.DataFrame([key | row for row in rows])
        self.write(name, pd.concat([recorded, added]))

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.csv"


#: The results that the docs show.
RECORDED = Store(Path(__file__).parents[1] / "results")


def _contains(rows: pd.DataFrame, key: Row) -> bool:
    is_equal = rows[list(key)] == pd.Series(key)
    return bool(is_equal.all(axis=1).any())
