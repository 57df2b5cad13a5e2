"""The recorded times as the docs show them."""

import pandas as pd

from benchmarks.harness.aliases import Pages
from benchmarks.harness.store import Store
from benchmarks.harness.tables import formatted, table
from benchmarks.speed.targets import TIMINGS


def tables(store: Store) -> Pages:
    timed = [name for name in TIMINGS if store.has(name)]
    page = {"speed": _targets(store.read(*timed))}
    if store.has("scaling"):
        page["peers"] = _peers(store.read("scaling"))
    if store.has("engines"):
        page["engines"] = _engines(store.read("engines"))
    return {"evidence/performance.md": page}


def _targets(rows: pd.DataFrame) -> str:
    if "megabytes" not in rows:
        rows = rows.assign(megabytes=float("nan"))
    speed = rows["yardstick_seconds"] / rows["seconds"]
    speed_on_one_core = rows["yardstick_seconds"] / rows["one_core_seconds"]
    three_digits = rows["yardstick_seconds"].map(lambda seconds: float(f"{seconds:.3g}"))
    yardstick_seconds = formatted(three_digits, ": {:,g} s", missing="")
    return table(
        {
            "Job": rows["job"],
            "Seconds": formatted(rows["seconds"], "{:.3g}", missing=""),
            "Yardstick": rows["yardstick"].fillna("") + yardstick_seconds,
            "Speed": formatted(speed, "{:.3g}×", missing=""),
            "On one core": formatted(speed_on_one_core, "{:.3g}×", missing=""),
            "Peak MB": formatted(rows["megabytes"], "{:.0f}", missing=""),
        }
    )


def _engines(rows: pd.DataFrame) -> str:
    return table(
        {
            "Engine": rows["engine"],
            "Job": rows["job"],
            "Seconds": formatted(rows["seconds"], "{:.2g}"),
            "Without it": formatted(rows["without"], "{:.2g}"),
        }
    )


def _peers(rows: pd.DataFrame) -> str:
    seconds = rows.pivot(index="tool", columns="nobs", values="seconds").sort_values(1000)
    return table(
        {
            "Tool": seconds.index,
            "n = 200": formatted(seconds[200], "{:.3g}"),
            "n = 1,000": formatted(seconds[1000], "{:.3g}"),
        }
    )
