"""Tables for the docs, kept in the pages themselves so that a git host shows them."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

END = "<!-- end of table -->"


def table(columns: Mapping[str, Iterable[Any]]) -> str:
    rows = [list(columns), ["---"] * len(columns), *zip(*columns.values(), strict=True)]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def rates_table(rows: pd.DataFrame, heading: str, cases: Iterable[str], bound: Callable[[int], float]) -> str:
    """Lay out percentages of rejections by `case` and `column`, in bold above the bound for their samples.

    Rows that share a cell are joined by slashes.
    """

    def percent(rejections: int, samples: int) -> str:
        text = f"{100 * rejections / samples:.0f}"
        return f"**{text}**" if rejections > bound(samples) else text

    cells = {
        key: " / ".join(map(percent, part["rejections"], part["samples"]))
        for key, part in rows.groupby(["case", "column"])
    }
    cases = list(cases)
    columns = {name: [cells.get((case, name), "–") for case in cases] for name in rows["column"].unique()}
    return table({heading: cases, **columns})


def cautions_table(rows: pd.DataFrame, heading: str, bound: Callable[[int], float]) -> str:
    """Lay out each case's percentages of rejections and of cautions."""

    def percents(name: str) -> pd.Series:
        return (100 * rows[name] / rows["samples"]).map("{:.0f}".format)

    bare = percents("bare_rejections")
    is_high = rows["bare_rejections"] > rows["samples"].map(bound)
    columns = {
        heading: rows["case"],
        "Rejected": percents("rejections"),
        "Rejected without a caution": bare.mask(is_high, "**" + bare + "**"),
        "Cautioned": percents("cautions"),
    }
    return table(columns)


def timings_table(rows: pd.DataFrame) -> str:
    """Lay out a test's name, whole numbers that describe the job, and its seconds and megabytes."""
    sizes = {"Rows" if name == "nobs" else name.capitalize(): rows[name] for name in rows.columns[1:-2]}
    return table({
        "Test": rows["test"],
        **{name: values.map("{:,}".format) for name, values in sizes.items()},
        "Seconds": rows["seconds"].map("{:.3g}".format),
        "Peak MB": rows["megabytes"].map("{:.0f}".format),
    })  # fmt: skip


def ratios_table(rows: pd.DataFrame) -> str:
    return table({
        "Job": rows["job"],
        "Seconds": rows["seconds"].map("{:.3g}".format),
        "Peer": rows["peer"] + rows["peer_seconds"].map(": {:.3g} s".format),
        "Speed": (rows["peer_seconds"] / rows["seconds"]).map("{:.3g}×".format),
    })  # fmt: skip


def read_table(page: Path, name: str) -> str:
    return _split(page, name)[1].strip() + "\n"


def write_table(page: Path, name: str, text: str) -> None:
    """Replace what stands between ``<!-- table: name -->`` and its end marker."""
    before, _, after = _split(page, name)
    page.write_text(f"{before}\n\n{text.strip()}\n\n{after}", encoding="utf-8")


def write_pages(docs: Path, pages: Mapping[str, Mapping[str, str]]) -> None:
    for page, tables in pages.items():
        for name, text in tables.items():
            write_table(docs / page, name, text)


def _split(page: Path, name: str) -> tuple[str, str, str]:
    text, start = page.read_text(encoding="utf-8"), f"<!-- table: {name} -->"
    if text.count(start) != 1:
        raise ValueError(f"{page} must have the marker {start} once, not {text.count(start)} times.")
    before, rest = text.split(start)
    inside, end, after = rest.partition(END)
    # With its own end marker missing, the next table's would be taken, and the prose between them lost.
    if not end or "<!-- table:" in inside:
        raise ValueError(f"{page} must have {END} after the table {name}.")
    return before + start, inside, end + after
