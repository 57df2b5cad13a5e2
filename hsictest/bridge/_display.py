"""All that R's methods show of a result, worked out beforehand so that they need no Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from hsictest._data.columns import Column
from hsictest._findings.finding import Finding
from hsictest._naming import names
from hsictest._report.plots import pictures
from hsictest._report.plots.dependence_map import dependence_map
from hsictest._report.plots.map_axes import MapAxis, make_axis
from hsictest._report.plots.residual_band import ResidualBand, residual_band
from hsictest._report.result import TestResult, finding_of
from hsictest._report.tables import formats
from hsictest._report.tables.several import ResultRow
from hsictest._report.tables.sheet import sheet as sheet_of
from hsictest._report.words import escaping, wording
from hsictest._typing import Array
from hsictest._warnings import collect_warnings
from hsictest.bridge import _frames
from hsictest.bridge._serial import Attributed

#: For each unit of R's difftime, its name on an axis and its seconds.
_TIME_UNITS = {
    "secs": ("seconds", 1),
    "mins": ("minutes", 60),
    "hours": ("hours", 3_600),
    "days": ("days", 86_400),
    "weeks": ("weeks", 604_800),
}


def display(result: TestResult, time_units: Mapping[str, str]) -> dict[str, Any]:
    """The interval would slow every test, so R asks for it when it is to be shown."""
    finding = finding_of(result)
    interval = finding.details.interval
    finding = replace(finding, details=replace(finding.details, interval=None))
    bars = pictures.bars(finding)
    shown: dict[str, Any] = {
        "short": repr(result),
        **texts(finding),
        "interval": "none" if interval is None else "quick" if interval.is_quick else "slow",
        "title": pictures.title(finding),
        "best": finding.best + 1,
        "bars": None if bars is None else vars(bars),
        "where": _where(finding, time_units),
    }
    if finding.details.residuals is not None:
        shown["topic"] = finding.words.topic
        shown["residuals"] = _residuals(residual_band(finding.details.residuals))
    if result.lag is not None:
        shown["lags"] = _frames.from_pandas(result.lag_frame())
    if finding.details.columns is not None:
        with collect_warnings() as remarks:
            shown["columns"] = _frames.from_pandas(result.column_frame())
        shown["columns_warning"] = [str(remark) for remark in remarks] or None
    return shown


def texts(finding: Finding) -> dict[str, Any]:
    """Return all that an interval would change."""
    sheet = sheet_of(finding)
    sentence = wording.sentence(finding)
    row = ResultRow.of(finding)
    return {
        "facts": _facts(sheet),
        "summary": {"text": formats.text(sheet), "markdown": formats.markdown(sheet)},
        "report": {name: escape(sentence) for name, escape in escaping.FOR_PROSE.items()},
        "row": vars(row) | {"interval": None if row.interval is None else list(row.interval)},
    }


def _facts(sheet: formats.Sheet) -> Attributed:
    rows = [(formats.FINDING, sheet.title), *sheet.facts]
    items = [item for item, _ in rows]
    values = [value for _, value in rows]
    return _frames.from_columns({"item": items, "value": values})


def _where(finding: Finding, time_units: Mapping[str, str]) -> dict[str, Any] | None:
    where = dependence_map(finding)
    if where is None:
        return None
    x = _axis(where.x, where.x_label, where.points)
    y = _axis(where.y, where.y_label, where.points)
    data = finding.details.data
    if data and time_units:
        x |= _in_own_unit(where.x_label, data.x_columns, time_units)
        y |= _in_own_unit(where.y_label, data.y_columns, time_units)
    return {"x": x, "y": y, "shade": where.shade, "limit": where.limit, "title": where.title}


def _residuals(band: ResidualBand) -> dict[str, Any]:
    lines = {name: getattr(band, name) for name in ("heights", "edges", "means", "low", "high", "expected")}
    x = _axis(band.axis, band.x_label, band.points)
    return {"x": x, "y_label": band.y_label, "limits": list(band.limits), **lines}


def _axis(axis: MapAxis, label: str, drawn_rows: Array) -> dict[str, Any]:
    return {
        "edges": axis.edges,
        "tick_positions": axis.tick_positions,
        "tick_labels": axis.tick_labels,
        "is_banded": axis.is_banded,
        "points": axis.places[drawn_rows],
        "label": label,
    }


def _in_own_unit(label: str, columns: Sequence[Column], time_units: Mapping[str, str]) -> dict[str, Any]:
    """Return what changes on the axis of a time span, which is tested in seconds but drawn in its unit."""
    for column in columns:
        name = names([column.name])
        # An adjusted column has another label, and no unit.
        if column.name in time_units and label in (name, f"{name} (by rank)"):
            unit, seconds = _TIME_UNITS[time_units[str(column.name)]]
            scaled = replace(column, values=column.values / seconds, origin=column.origin / seconds)
            return {
                "tick_labels": make_axis(scaled, tie_seed=0).tick_labels,
                "label": f"{name} in {unit}{label.removeprefix(name)}",
            }
    return {}
