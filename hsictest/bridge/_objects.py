"""The R objects that results become."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._naming import names
from hsictest._report.plots import pictures
from hsictest._report.plots.dependence_map import DependenceMap, dependence_map
from hsictest._report.plots.map_axes import MapAxis, make_axis
from hsictest._report.result import TestResult, finding_of
from hsictest._report.tables import formats
from hsictest._report.tables.sheet import sheet as sheet_of
from hsictest._report.words import escaping, numbers
from hsictest._typing import Width
from hsictest._warnings import collect_warnings
from hsictest.bridge._serial import Attributed

#: For each unit of R's difftime, its name on an axis and its seconds.
_TIME_UNITS = {
    "secs": ("seconds", 1),
    "mins": ("minutes", 60),
    "hours": ("hours", 3_600),
    "days": ("days", 86_400),
    "weeks": ("weeks", 604_800),
}


def htest(result: TestResult, time_units: Mapping[str, str] | None = None) -> Attributed:
    """`time_units` has the unit of each column that was a difftime."""
    finding = finding_of(result)
    words = finding.words
    details = finding.details
    sheet = sheet_of(finding)
    bars = pictures.bars(finding)
    sentence = result.report()
    where = dependence_map(finding)
    if where and details.data and time_units:
        x, x_label = _in_own_unit(where.x, where.x_label, details.data.x_columns, time_units)
        y, y_label = _in_own_unit(where.y, where.y_label, details.data.y_columns, time_units)
        where = replace(where, x=x, y=y, x_label=x_label, y_label=y_label)
    rows = [vars(row) for row in finding.rows]
    pairs = {name: [row[name] for row in rows] for name in rows[0]}
    for name in ("bandwidth_x", "bandwidth_y"):
        pairs[name] = list(map(numbers.width, pairs[name]))
    labels, values = map(list, zip((formats.FINDING, sheet.title), *sheet.facts, strict=True))
    members = {
        "statistic": _named(words.statistic_name, result.statistic),
        "parameter": _named("resamples", result.n_resamples),
        "p.value": result.pvalue,
        "estimate": _named("effect size", result.effect_size),
        "alternative": "dependence of any kind",
        "method": result.method,
        "data.name": words.subject + words.given,
        **{name: getattr(result, name) for name in ("pvalue", "reject", "alpha", "effect_size")},
        "bandwidth": dict(zip("xy", map(width, result.bandwidth), strict=True)),
        **{name: getattr(result, name) for name in ("nobs", "nobs_dropped", "nobs_fixed", "n_resamples")},
        "seed": float(result.seed),
        "x_names": list(map(str, result.x_names)),
        "y_names": list(map(str, result.y_names)),
        "cautions": list(result.cautions),
        "pairs": data_frame(pairs),
        "null_distribution": result.null_distribution,
    }
    # What the R methods show is worked out here, so that they need no Python and compute nothing.
    display: dict[str, Any] = {
        "short": repr(result),
        "facts": data_frame({"item": labels, "value": values}),
        "summary": {"text": formats.text(sheet), "markdown": formats.markdown(sheet)},
        "report": {name: escape(sentence) for name, escape in escaping.FOR_PROSE.items()},
        "title": pictures.title(finding),
        "best": finding.best + 1,
        "bars": bars and vars(bars),
        "where": where and _where(where),
    }
    if details.variables is not None:
        members["variable_names"] = tuple(list(map(str, own)) for own in details.variables)
    if result.lag is not None:
        members["lag"], display["lags"] = result.lag, frame(result.lag_frame())
    if details.columns is not None:
        with collect_warnings() as remarks:
            display["columns"] = frame(result.column_frame())
        display["columns_warning"] = [str(remark) for remark in remarks] or None
    return Attributed(members, {"class": ["hsictest", "htest"], "display": display})


def frame(table: pd.DataFrame) -> Attributed:
    columns = {
        name: column.to_numpy() if column.dtype.kind in "bfi" else [_text(value) for value in column]
        for name, column in table.items()
    }
    attributes = {name: each if isinstance(each, str) else float(each) for name, each in table.attrs.items()}
    return data_frame(columns, attributes)


def data_frame(columns: dict[str, Any], attributes: Mapping[str, Any] | None = None) -> Attributed:
    rows = np.arange(1, 1 + len(next(iter(columns.values()))))
    return Attributed(columns, {"class": "data.frame", "row.names": rows, **(attributes or {})})


def width(value: Width) -> Any:
    return value if isinstance(value, str) else np.atleast_1d(np.array(value, dtype=float))


def _in_own_unit(
    axis: MapAxis, label: str, columns: Sequence[Column], time_units: Mapping[str, str]
) -> tuple[MapAxis, str]:
    """A time span is tested in seconds, and drawn in the unit that it came in."""
    for column in (column for column in columns if column.name in time_units):
        name = names([column.name])
        # An adjusted column has another label, and no unit.
        if label in (name, f"{name} (by rank)"):
            unit, seconds = _TIME_UNITS[time_units[str(column.name)]]
            scaled = replace(column, values=column.values / seconds, origin=column.origin / seconds)
            ticks = make_axis(scaled, 0).tick_labels
            return replace(axis, tick_labels=ticks), f"{name} in {unit}{label.removeprefix(name)}"
    return axis, label


def _where(where: DependenceMap) -> dict[str, Any]:
    shared = "edges", "tick_positions", "tick_labels", "is_banded"
    axes = {
        name: {key: getattr(axis, key) for key in shared}
        | {"points": axis.places[where.points], "label": label}
        for name, axis, label in (("x", where.x, where.x_label), ("y", where.y, where.y_label))
    }
    return axes | {"shade": where.shade, "limit": where.limit, "title": where.title}


def _named(name: str, value: float) -> Attributed:
    return Attributed(value, {"names": name})


def _text(label: Any) -> str:
    return ", ".join(label) if isinstance(label, tuple) else str(label)
