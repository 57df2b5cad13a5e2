"""The benchmarks of one test: parts that are measured into a folder of their own, and one page of tables."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from scipy import stats

from benchmarks.markdown import write_pages
from benchmarks.store import Study

ROOT = Path(__file__).parents[1]
#: The rejection rate that no cell of an approximate test should significantly exceed.
LEVEL = 0.07


def bound(samples: int) -> int:
    """A test whose rate is `LEVEL` exceeds this many rejections once in a hundred seeds."""
    return int(stats.binom.ppf(0.99, samples, LEVEL))


@dataclass(frozen=True)
class Suite:
    name: str
    #: For each part, its points: named tuples whose last field is the number of samples or repeats.
    parts: Mapping[str, Sequence[Any]]
    #: From the part's name and a point to its measurements.
    measure: Callable[[str, Any], dict[str, Any]]
    tables: Sequence[Callable[[Study], str]]
    #: By default, the page that is named after the suite.
    page: str | None = None

    def own(self, study: Study) -> Study:
        return replace(study, folder=study.folder / self.name)

    def pages(self, study: Study) -> dict[str, dict[str, str]]:
        """Return the tables of each page of the docs, by name."""
        tables = {f"{self.name}_{table.__name__}": table(self.own(study)) for table in self.tables}
        return {self.page or f"{self.name}.md": tables}

    def main(self) -> None:
        parser = argparse.ArgumentParser(
            prog=f"python -m benchmarks.{self.name}",
            description="Measure what is not yet in the results folder, then write the tables.",
        )
        parser.add_argument("--part", choices=self.parts, action="append", help="only this, and no tables")
        chosen, study = parser.parse_args().part, Study(ROOT / "benchmarks" / "results", quick=False)
        for part in chosen or self.parts:
            for point in self.parts[part]:
                key = dict(zip(point._fields[:-1], point, strict=False))
                self.own(study).point(part, key, partial(self._rows, part, point))
        if not chosen:
            write_pages(ROOT / "docs", self.pages(study))

    def _rows(self, part: str, point: Any) -> list[dict[str, Any]]:
        return [self.measure(part, point)]
