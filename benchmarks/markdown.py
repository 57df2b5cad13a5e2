"""Tables for the docs to include."""

from collections.abc import Iterable, Mapping
from typing import Any


def table(columns: Mapping[str, Iterable[Any]]) -> str:
    rows = [list(columns), ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)
