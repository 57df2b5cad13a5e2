"""Results as Markdown tables."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from benchmarks.harness.bounds import bound

#: What a cell shows if it was not measured.
MISSING = "–"


def table(columns: Mapping[str, Iterable[Any]]) -> str:
    headings = list(columns)
    rule = ["---"] * len(columns)
    body = zip(*columns.values(), strict=True)
    return "".join(_line(cells) for cells in (headings, rule, *body))


def formatted(values: Iterable[float], form: str, missing: str = MISSING) -> list[str]:
    return [missing if pd.isna(value) else form.format(value) for value in values]


def percent(count: int, samples: int, most: float = float("inf"), decimals: int = 0) -> str:
    """Give a count as a percentage, in bold if the count is above `most`."""
    text = f"{100 * count / samples:.{decimals}f}"
    return f"**{text}**" if count > most else text


def with_rate(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(rate=rows["rejections"] / rows["samples"])


def rates_table(rows: pd.DataFrame, heading: str, cases: Iterable[str]) -> str:
    """Lay out percentages of rejections by `case` and `column`, in bold above the bound for their samples.

    Rows that share a cell are joined by slashes.
    """
    cells = {}
    for key, cell in rows.groupby(["case", "column"]):
        cells[key] = " / ".join(_bounded(row.rejections, row.samples) for row in cell.itertuples())
    cases = list(cases)
    columns = {heading: cases}
    for name in rows["column"].unique():
        columns[name] = [cells.get((case, name), MISSING) for case in cases]
    return table(columns)


def cautions_table(rows: pd.DataFrame, heading: str) -> str:
    """Lay out each case's percentages of rejections and of cautions."""
    return table(
        {
            heading: rows["case"],
            "Rejected": map(percent, rows["rejections"], rows["samples"]),
            "Rejected without a caution": map(_bounded, rows["bare_rejections"], rows["samples"]),
            "Cautioned": map(percent, rows["cautions"], rows["samples"]),
        }
    )


def power_table(
    rows: pd.DataFrame,
    heading: str,
    *,
    cases: Iterable[str],
    tests: Iterable[str],
    means: Mapping[str, Iterable[str]],
    split_by: str | None = None,
) -> str:
    """Lay out power by case and test. Below come the `means`, each of some cases.

    A cell has a power for each value of the column `split_by`, joined by slashes.
    """
    by = ["test", split_by] if split_by else "test"
    powers = with_rate(rows).pivot(index="case", columns=by, values="rate").loc[list(cases)]
    for label, averaged in means.items():
        powers.loc[f"**{label}**"] = powers.loc[list(averaged)].mean()
    columns = {heading: powers.index}
    for test in tests:
        cells = powers[[test]].to_numpy()
        columns[test] = [" / ".join(formatted(cell, "{:.2f}")) for cell in cells]
    return table(columns)


def timings_table(rows: pd.DataFrame, sizes: Mapping[str, str]) -> str:
    """Lay out each job's test, seconds and megabytes. `sizes` gives a heading to each further column."""
    return table(
        {
            "Test": rows["test"],
            **{heading: formatted(rows[name], "{:,}") for name, heading in sizes.items()},
            "Seconds": formatted(rows["seconds"], "{:.3g}"),
            "Peak MB": formatted(rows["megabytes"], "{:.0f}"),
        }
    )


def ratios_table(rows: pd.DataFrame) -> str:
    """Lay out each job's seconds beside a peer's."""
    return table(
        {
            "Job": rows["job"],
            "Seconds": formatted(rows["seconds"], "{:.3g}"),
            "Peer": [f"{row.peer}: {row.peer_seconds:.3g} s" for row in rows.itertuples()],
            "Speed": formatted(rows["peer_seconds"] / rows["seconds"], "{:.3g}×"),
        }
    )


def _line(cells: Iterable[Any]) -> str:
    return "| " + " | ".join(map(str, cells)) + " |\n"


def _bounded(rejections: int, samples: int) -> str:
    return percent(rejections, samples, most=bound(samples))
