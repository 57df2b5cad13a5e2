"""The study's tables for the docs."""

import pandas as pd

from benchmarks.harness.aliases import Pages
from benchmarks.harness.store import Store
from benchmarks.harness.tables import formatted, table
from benchmarks.study.contenders import CONTENDERS, DEFAULT, MGC, WITHOUT_DIRECTIONS
from benchmarks.study.outside_cases import NOBS, NULL
from benchmarks.study.powers import compared, relative_error, smallest_detectable, with_power

#: A case is listed as a loss if the default test's power is more than this below the best.
LOSS = 0.10


def tables(store: Store) -> Pages:
    powers = _powers(store)
    outside = _outside_powers(store)
    rivals_outside = outside.drop(columns=WITHOUT_DIRECTIONS)
    return {
        "evidence/power.md": {
            "overall": _overall(powers),
            "losses": _losses(powers),
            "other_cases": _other_cases(powers),
            "outside_overall": _outside_overall(rivals_outside),
            "outside_losses": _outside_losses(rivals_outside),
            "directions": _directions(store, outside),
            "fresh_cases": _fresh_cases(store),
            "several_columns": _several_columns(store),
            "resamples": _resamples(store),
            "adaptivity": _adaptivity(store),
        },
        "evidence/models.md": {"residuals": _residuals(store)},
    }


def _two_decimals(values: pd.Series) -> list[str]:
    return formatted(values, "{:.2f}")


def _powers(store: Store) -> pd.DataFrame:
    """Return a row for each point of the comparison, and a column for each test."""
    rows = compared(store)
    powers = rows.pivot(index="point", columns="test", values="power")
    powers = powers.loc[rows["point"].unique(), list(CONTENDERS)]
    # The two nulls have no power, and a study that is under way may not have reached the default test.
    return powers.drop(["independent", "Gaussian, 0"], errors="ignore").dropna(subset=DEFAULT)


def _overall(powers: pd.DataFrame) -> str:
    shortfalls = powers.rsub(powers.max(axis=1), axis=0)
    common = powers.drop(columns=MGC).dropna()
    with_mgc = powers.dropna(subset=MGC)
    means = common.mean().reindex(powers.columns).sort_values(ascending=False)
    order = means.index
    return table(
        {
            "Test": order,
            f"Mean power, {len(common)} cases of one number a side": _two_decimals(means),
            f"All {len(powers)} cases": _two_decimals(powers.mean(skipna=False)[order]),
            f"The {len(with_mgc)} that MGC ran": _two_decimals(with_mgc.mean(skipna=False)[order]),
            "Worst shortfall": _two_decimals(shortfalls.max()[order]),
            "On": shortfalls.idxmax()[order],
        }
    )


def _losses(powers: pd.DataFrame) -> str:
    shortfall = powers.max(axis=1) - powers[DEFAULT]
    lost = powers[shortfall > LOSS]
    return table(
        {
            "Case": lost.index,
            DEFAULT: _two_decimals(lost[DEFAULT]),
            "Best": _two_decimals(lost.max(axis=1)),
            "By": lost.idxmax(axis=1),
        }
    )


def _other_cases(powers: pd.DataFrame) -> str:
    is_on_a_curve = powers.index.str.contains(",")
    columns = {"Test": powers.columns}
    for case, row in powers[~is_on_a_curve].iterrows():
        columns[case] = _two_decimals(row)
    return table(columns)


def _outside_powers(store: Store) -> pd.DataFrame:
    rows = with_power(store.read("outside_cases"))
    alternatives = rows[rows["case"] != NULL]
    return alternatives.pivot(index=["columns", "case"], columns="test", values="power")


def _width(columns: int) -> str:
    return "one column" if columns == 1 else f"{columns} columns"


def _outside_overall(powers: pd.DataFrame) -> str:
    means = powers.groupby("columns").mean().T.sort_values(by=1, ascending=False)
    columns = {"Test": means.index}
    for count, nobs in NOBS.items():
        columns[f"{_width(count).capitalize()}, n = {nobs}"] = _two_decimals(means[count])
    return table(columns)


def _outside_losses(powers: pd.DataFrame) -> str:
    names = [f"{case.replace('_', ' ')}, {_width(count)}" for count, case in powers.index]
    return _losses(powers.set_axis(names))


def _several_columns(store: Store) -> str:
    rows = with_power(store.read("several_columns"))
    powers = rows.pivot_table("power", index=["kind", "case"], columns="test", sort=False)
    columns = {"Kind": powers.index.get_level_values("kind"), "Case": powers.index.get_level_values("case")}
    for test, column in powers.items():
        columns[test.capitalize()] = _two_decimals(column)
    return table(columns)


def _directions(store: Store, outside: pd.DataFrame) -> str:
    """Sum up every group of cases on which the default test was run with and without its directions."""
    own = with_power(store.read("several_columns")).replace("default", DEFAULT)
    groups = {
        "the paper's, and one pair among five": compared(store),
        "our own, below": own.assign(point=own["case"]),
    }
    powers = {
        name: rows.pivot(index="point", columns="test", values="power") for name, rows in groups.items()
    }
    for count, of_count in outside.groupby("columns"):
        cases = of_count.droplevel("columns")
        powers[f"hyppo's, {_width(count)}"] = cases.set_axis(cases.index.str.replace("_", " "))
    rows = []
    for name, of_group in powers.items():
        both = of_group[[DEFAULT, WITHOUT_DIRECTIONS]].dropna()
        if len(both):
            gains = both[DEFAULT] - both[WITHOUT_DIRECTIONS]
            rows.append([name, len(both), *both.mean(), gains.max(), -gains.min(), gains.idxmin()])
    names, counts, *figures, worst = zip(*rows, strict=True)
    titles = ["Mean power", "Without directions", "Largest gain", "Largest loss"]
    numbers = {title: _two_decimals(pd.Series(own)) for title, own in zip(titles, figures, strict=True)}
    return table({"Cases": names, "Number": counts, **numbers, "On": worst})


def _fresh_cases(store: Store) -> str:
    rows = with_power(store.read("fresh_cases")).set_index("case")
    with_them = rows[rows["test"] == DEFAULT]
    without = rows.loc[rows["test"] == WITHOUT_DIRECTIONS, "power"]
    found = with_them.assign(without=without, naming=with_them["named"] / with_them["rejections"])
    parts = []
    for kind, of_kind in found.groupby("kind", sort=False):
        parts += [of_kind, of_kind[["power", "without"]].mean().to_frame(f"**Mean, {kind}**").T]
    shown = pd.concat(parts)
    return table(
        {
            "Case": shown.index,
            "n": formatted(shown["nobs"], "{:.0f}"),
            "Default": _two_decimals(shown["power"]),
            "Without directions": _two_decimals(shown["without"]),
            "Rejections that name a direction": formatted(shown["naming"], "{:.0%}"),
        }
    )


def _resamples(store: Store) -> str:
    single = store.read("single_resamples")
    single["test"] = [f"single, α = {alpha}" for alpha in single["alpha"]]
    aggregated = store.read("aggregated_resamples")
    aggregated["test"] = [f"aggregated, {size} × {size} grid" for size in aggregated["grid"]]
    curves = pd.concat([single, aggregated]).groupby(["test", "nobs"])
    cells = pd.Series({key: _power_and_errors(curve) for key, curve in curves}).unstack()
    columns = {"Test": cells.index}
    for nobs, column in cells.items():
        columns[f"n = {nobs}"] = column
    return table(columns)


def _power_and_errors(curve: pd.DataFrame) -> str:
    """Give the theoretical test's power, the worst relative error, and that with the most resamples."""
    power = curve["theoretical"].iloc[0] / curve["samples"].iloc[0]
    errors = relative_error(curve)
    return f"{power:.2f}; {errors.max():.0%} → {errors.iloc[-1]:.0%}"


def _adaptivity(store: Store) -> str:
    found = smallest_detectable(store)
    return table(
        {
            "Cells a side": found.index.get_level_values(0),
            "n": found.index.get_level_values(1),
            "Aggregated": _two_decimals(found["aggregated"]),
            "Best single": _two_decimals(found["best single"]),
            "Its bandwidth, in sds": found["its bandwidth"],
        }
    )


def _residuals(store: Store) -> str:
    rows = with_power(store.read("residuals"))
    powers = rows.pivot_table("power", index="case", columns="test", sort=False)
    columns = {"Model": powers.index}
    for test, column in powers.items():
        columns[test] = _two_decimals(column)
    return table(columns)
