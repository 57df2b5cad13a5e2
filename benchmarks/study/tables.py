"""The study's tables for the docs."""

import numpy as np
import pandas as pd

from benchmarks.markdown import table
from benchmarks.store import Study
from benchmarks.study.comparison import CURVES
from benchmarks.study.contenders import CONTENDERS, DEFAULT, MGC
from benchmarks.study.outside_cases import NOBS, NULL

LOSS = 0.10


def with_power(rows: pd.DataFrame) -> pd.DataFrame:
    """Add the rejection rate and its 95% Wilson interval."""
    rate, n, z = rows["rejections"] / rows["samples"], rows["samples"], 1.96
    middle = (rate + z**2 / (2 * n)) / (1 + z**2 / n)
    half = z * np.sqrt(rate * (1 - rate) / n + z**2 / (4 * n**2)) / (1 + z**2 / n)
    return rows.assign(power=rate, low=(middle - half).clip(0, rate), high=(middle + half).clip(rate, 1))


def comparison(study: Study) -> pd.DataFrame:
    rows = with_power(study.read("comparison")).sort_values(["case", "parameter"], kind="stable")
    suffix = [f", {row.parameter:g}" if row.case in CURVES else "" for row in rows.itertuples()]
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


def pages(study: Study) -> dict[str, dict[str, str]]:
    """Return the tables of each page of the docs, by name."""
    power = (
        overall,
        losses,
        other_cases,
        outside_overall,
        outside_losses,
        several_columns,
        resamples,
        adaptivity,
    )
    return {
        "power.md": {make.__name__: make(study) for make in power},
        "residuals.md": {"residuals": residuals(study)},
    }


def _two(values: pd.Series) -> pd.Series:
    return values.map(lambda value: "–" if pd.isna(value) else f"{value:.2f}")


def _powers(study: Study) -> pd.DataFrame:
    rows = comparison(study)
    powers = rows.pivot(index="point", columns="test", values="power").loc[
        rows["point"].unique(), list(CONTENDERS)
    ]
    # The two nulls have no power, and a study that is under way may not have reached the default test.
    return powers.drop(["independent", "Gaussian, 0"], errors="ignore").dropna(subset=DEFAULT)


def overall(study: Study) -> str:
    powers = _powers(study)
    shortfalls = powers.rsub(powers.max(axis=1), axis=0)
    common, with_mgc = powers.drop(columns=MGC).dropna(), powers.dropna(subset=MGC)
    order = common.mean().reindex(powers.columns).sort_values(ascending=False).index
    return table({
        "Test": order,
        f"Mean power, {len(common)} cases of one number a side": _two(common.mean().reindex(order)),
        f"All {len(powers)} cases": _two(powers.mean(skipna=False)[order]),
        f"The {len(with_mgc)} that MGC ran": _two(with_mgc.mean(skipna=False)[order]),
        "Worst shortfall": _two(shortfalls.max()[order]),
        "On": shortfalls.idxmax()[order],
    })  # fmt: skip


def losses(study: Study) -> str:
    return _losses(_powers(study))


def _losses(powers: pd.DataFrame) -> str:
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


def _outside_powers(study: Study) -> pd.DataFrame:
    rows = with_power(study.read("outside_cases")).query("case != @NULL", local_dict={"NULL": NULL})
    return rows.pivot(index=["columns", "case"], columns="test", values="power")


def _columns(count: int) -> str:
    return "one column" if count == 1 else f"{count} columns"


def outside_overall(study: Study) -> str:
    powers = _outside_powers(study)
    means = powers.groupby("columns").mean().T.sort_values(1, ascending=False)
    return table({
        "Test": means.index,
        **{f"Mean power, {_columns(p)}, n = {nobs}": _two(means[p]) for p, nobs in NOBS.items()},
    })  # fmt: skip


def outside_losses(study: Study) -> str:
    powers = _outside_powers(study)
    return _losses(
        powers.set_axis([f"{case.replace('_', ' ')}, {_columns(columns)}" for columns, case in powers.index])
    )


def several_columns(study: Study) -> str:
    wide = with_power(study.read("several_columns")).pivot_table(
        "power", ["kind", "case"], "test", sort=False
    )
    kinds, cases = (wide.index.get_level_values(k) for k in (0, 1))
    return table(
        {"Kind": kinds, "Case": cases, **{test.capitalize(): _two(column) for test, column in wide.items()}}
    )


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
