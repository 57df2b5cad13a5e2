"""The study's tables for the docs."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.markdown import table
from benchmarks.store import Study
from benchmarks.study.contenders import DEFAULT

LOSS = 0.10


def with_power(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the rejection rate and its 95% Wilson interval."""
    rate, n, z = rows["rejections"] / rows["samples"], rows["samples"], 1.96
    middle = (rate + z**2 / (2 * n)) / (1 + z**2 / n)
    half = z * np.sqrt(rate * (1 - rate) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return rows.assign(power=rate, low=(middle - half).clip(0, rate), high=(middle + half).clip(rate, 1))


def comparison(study: Study) -> pd.DataFrame:
    rows = with_power(study.read("comparison"))
    suffix = [f", {value:g}" if value else "" for value in rows["parameter"]]
    return rows.assign(point=rows["case"] + suffix)


def smallest_detectable(study: Study) -> pd.DataFrame:
    """Return the amplitude at which power first reaches 0.8, interpolated on a log scale."""

    def crossing(curve: pd.DataFrame) -> float:
        power = np.maximum.accumulate(curve["power"].to_numpy())
        return float(np.exp(np.interp(0.8, power, np.log(curve["amplitude"]), right=np.nan)))

    groups = with_power(study.read("adaptivity")).groupby(["cells", "nobs", "test"])
    found = pd.Series({key: crossing(curve) for key, curve in groups}).unstack()
    singles = found.drop(columns="aggregated")
    best = (
        singles.fillna(np.inf)
        .idxmin(axis=1)
        .str.removeprefix("single ")
        .where(singles.notna().any(axis=1), "")
    )
    return pd.DataFrame(
        {"aggregated": found["aggregated"], "best single": singles.min(axis=1), "its bandwidth": best}
    )


def write(study: Study, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for make in (overall, losses, other_cases, resamples, adaptivity, residuals):
        (folder / f"{make.__name__}.md").write_text(make(study))


def _two(values: pd.Series) -> pd.Series:
    return values.map(lambda value: "–" if pd.isna(value) else f"{value:.2f}")


def _powers(study: Study) -> pd.DataFrame:
    rows = comparison(study)
    powers = rows.pivot(index="point", columns="test", values="power").loc[
        rows["point"].unique(), rows["test"].unique()
    ]
    return powers.drop("independent")


def overall(study: Study) -> str:
    powers = _powers(study)
    shortfalls = powers.rsub(powers.max(axis=1), axis=0)
    common = powers.dropna()
    order = common.mean().sort_values(ascending=False).index
    return table({
        "Test": order,
        f"Mean power, {len(common)} cases of one number a side": _two(common.mean()[order]),
        f"Mean power, all {len(powers)} cases": _two(powers.mean(skipna=False)[order]),
        "Worst shortfall": _two(shortfalls.max()[order]),
        "On": shortfalls.idxmax()[order],
    })  # fmt: skip


def losses(study: Study) -> str:
    powers = _powers(study)
    lost = powers[powers.max(axis=1) - powers[DEFAULT] > LOSS]
    return table(
        {
            "Case": lost.index,
            DEFAULT: _two(lost[DEFAULT]),
            "Best": _two(lost.max(axis=1)),
            "By": lost.idxmax(axis=1),
        }
    )


def other_cases(study: Study) -> str:
    powers = _powers(study)
    others = powers[~powers.index.str.contains(",")]
    return table({"Test": others.columns, **{case: _two(row) for case, row in others.iterrows()}})


def resamples(study: Study) -> str:
    single, aggregated = study.read("single_resamples"), study.read("aggregated_resamples")
    rows = pd.concat([
        single.assign(test="single, α = " + single["alpha"].astype(str)),
        aggregated.assign(test=[f"aggregated, {size} × {size} grid" for size in aggregated["grid"]]),
    ])  # fmt: skip
    rows = rows.assign(
        error=(rows["rejections"] / rows["theoretical"] - 1).abs(),
        power=rows["theoretical"] / rows["samples"],
    )
    groups = rows.groupby(["test", "nobs"])
    cells = {
        key: f"{part['power'].iloc[0]:.2f}; {part['error'].max():.0%} → {part['error'].iloc[-1]:.0%}"
        for key, part in groups
    }
    wide = pd.Series(cells).unstack()
    return table({"Test": wide.index, **{f"n = {nobs}": column for nobs, column in wide.items()}})


def adaptivity(study: Study) -> str:
    found = smallest_detectable(study)
    return table({
        "Cells a side": found.index.get_level_values(0),
        "n": found.index.get_level_values(1),
        "Aggregated": _two(found["aggregated"]),
        "Best single": _two(found["best single"]),
        "Its bandwidth, in sds": found["its bandwidth"],
    })  # fmt: skip


def residuals(study: Study) -> str:
    wide = with_power(study.read("residuals")).pivot_table("power", "case", "test", sort=False)
    return table({"Model": wide.index, **{test: _two(column) for test, column in wide.items()}})
