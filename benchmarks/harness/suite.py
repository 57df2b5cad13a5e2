"""A suite: parts that are measured into the store, the tables made from them, and its command line."""

import argparse
import itertools
from collections import namedtuple
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from benchmarks.harness.aliases import Pages, Row, Rows
from benchmarks.harness.pages import DOCS, write_pages
from benchmarks.harness.store import RECORDED, Store

#: This library's name among the contenders.
OURS = "hsictest"
#: The fields that say how often a point is measured. All others are its key in the results.
_EFFORT = ("samples", "repeats")


def point(**fields: Any) -> Any:
    """Return the arguments of one measurement, as a named tuple."""
    return namedtuple("Point", fields)(**fields)


def grid(**choices: Iterable[Any]) -> list[Any]:
    """Return a point for each combination of the choices. The last field varies fastest."""
    point_type = namedtuple("Point", choices)
    return [point_type(*values) for values in itertools.product(*choices.values())]


@dataclass(frozen=True)
class Points:
    """A part that fills the file of its own name."""

    #: Takes a point's fields as keyword arguments.
    measure: Callable[..., Row | Rows]
    points: Sequence[Any]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.points)

    def __len__(self) -> int:
        return len(self.points)

    def record(self, store: Store, name: str) -> None:
        for each in self.points:
            fields = each._asdict()
            key = {field: value for field, value in fields.items() if field not in _EFFORT}
            store.record(name, key, partial(self.measure, **fields))


@dataclass(frozen=True)
class Suite:
    #: As in ``python -m benchmarks.name``.
    name: str
    #: Each is a list of points, or a function that writes to the store by itself.
    parts: Mapping[str, Points | Callable[[Store], None]]
    #: From the suite's own results to its tables.
    tables: Callable[[Store], Pages]
    #: Whether the results are in a folder named after the suite.
    has_own_folder: bool = True

    def own(self, store: Store) -> Store:
        if self.has_own_folder:
            return replace(store, folder=store.folder / self.name)
        return store

    def measure(self, store: Store, chosen: Iterable[str] | None = None) -> None:
        """Run the chosen parts, or all."""
        for name in chosen or self.parts:
            part = self.parts[name]
            if isinstance(part, Points):
                part.record(self.own(store), name)
            else:
                part(self.own(store))

    def pages(self, store: Store) -> Pages:
        return self.tables(self.own(store))

    def parser(
        self,
        description: str = "Measure what is not yet in the results folder, then write the tables.",
        part_help: str = "only this, and no tables",
    ) -> argparse.ArgumentParser:
        parser = argparse.ArgumentParser(prog=f"python -m benchmarks.{self.name}", description=description)
        parser.add_argument("--part", choices=self.parts, action="append", help=part_help)
        return parser

    def run(self, chosen: Sequence[str] | None) -> None:
        """Measure the chosen parts. With none chosen, measure all and write the tables."""
        self.measure(RECORDED, chosen)
        if not chosen:
            write_pages(DOCS, self.pages(RECORDED))

    def main(self) -> None:
        self.run(self.parser().parse_args().part)
