"""Time every target beside its yardstick, print the table, and write the figures that the docs show."""

import argparse
from pathlib import Path

import pandas as pd

from benchmarks.markdown import table, write_pages
from benchmarks.speed import peers, targets
from benchmarks.store import Study

ROOT = Path(__file__).parents[2]
RESULTS = ROOT / "benchmarks" / "results"


def main() -> None:
    parts = targets.PARTS | {"scaling": peers.scaling}
    parser = argparse.ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
    parser.add_argument("--part", choices=parts, action="append", help="time only this part again")
    chosen = parser.parse_args().part or parts
    (RESULTS / "speed").mkdir(parents=True, exist_ok=True)
    for name in chosen:
        print(f"Timing {name}", flush=True)
        pd.DataFrame(parts[name]()).to_csv(
            RESULTS / "speed" / f"{name}.csv", index=False, float_format="%.4g"
        )
    study = Study(RESULTS, quick=False)
    if (RESULTS / "speed" / "scaling.csv").exists():
        _draw(study.read("speed/scaling"), ROOT / "docs" / "figures" / "scaling.png")
    written = pages(study)
    print(*written["performance.md"].values(), sep="\n")
    write_pages(ROOT / "docs", written)


def pages(study: Study) -> dict[str, dict[str, str]]:
    """Return the tables of each page of the docs, by name."""
    found = {path.stem: pd.read_csv(path) for path in (study.folder / "speed").glob("*.csv")}
    tables = {"speed": _targets(pd.concat([found[name] for name in targets.PARTS if name in found]))}
    if "scaling" in found:
        tables["peers"] = _peers(found["scaling"])
    return {"performance.md": tables}


def _targets(rows: pd.DataFrame) -> str:
    def shown(values: pd.Series, form: str) -> list[str]:
        return ["" if pd.isna(value) else form.format(value) for value in values]

    rows = rows.reindex(columns=[*dict.fromkeys([*rows, "megabytes"])])
    speed = rows["yardstick_seconds"] / rows["seconds"]
    yardsticks = rows["yardstick"].fillna("") + shown(rows["yardstick_seconds"], ": {:.3g} s")
    met = (speed >= rows["wanted"]).map({True: "yes", False: "no"}).where(rows["wanted"].notna(), "")
    return table({
        "Job": rows["job"],
        "Seconds": shown(rows["seconds"], "{:.3g}"),
        "Yardstick": yardsticks,
        "Speed": shown(speed, "{:.3g}×"),
        "Target": shown(rows["wanted"], "{:.2g}×"),
        "Met": met,
        "On one core": shown(rows["yardstick_seconds"] / rows["one_core_seconds"], "{:.3g}×"),
        "Peak MB": shown(rows["megabytes"], "{:.0f}"),
    })  # fmt: skip


def _peers(rows: pd.DataFrame) -> str:
    seconds = rows.pivot(index="tool", columns="nobs", values="seconds").sort_values(1000)
    return table(
        {"Tool": seconds.index, **{f"n = {n:,}": seconds[n].map("{:.3g}".format) for n in (200, 1000)}}
    )


def _draw(rows: pd.DataFrame, path: Path) -> None:
    import matplotlib.pyplot as plt

    with plt.style.context("tableau-colorblind10"):
        figure, ax = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
        for (tool, curve), marker in zip(rows.groupby("tool", sort=False), "v^<>sDo", strict=True):
            ax.loglog(
                curve["nobs"],
                curve["seconds"],
                marker=marker,
                label=tool,
                linewidth=2 if "hsic_" in tool else 1,
            )
    ax.set(xlabel="rows", ylabel="seconds for 999 resamples")
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="lower right")
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    main()
