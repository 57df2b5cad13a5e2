"""The ``htest`` list that a result becomes in R."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hsictest._findings.finding import Finding
from hsictest._report.result import TestResult, finding_of
from hsictest._report.words import numbers
from hsictest._typing import Width
from hsictest.bridge import _frames
from hsictest.bridge._display import display
from hsictest.bridge._serial import Attributed


def htest(result: TestResult, time_units: Mapping[str, str] | None = None) -> Attributed:
    """`time_units` has the unit of each column that was a difftime."""
    members = _members_of_any_htest(result) | _own_members(result)
    return Attributed(members, {"class": ["hsictest", "htest"], "display": display(result, time_units or {})})


def bandwidths(pair: Iterable[Width]) -> dict[str, Any]:
    x, y = pair
    return {"x": _width(x), "y": _width(y)}


def _members_of_any_htest(result: TestResult) -> dict[str, Any]:
    words = finding_of(result).words
    return {
        "statistic": _named(words.statistic_name, result.statistic),
        "parameter": _named("resamples", result.n_resamples),
        "p.value": result.pvalue,
        "estimate": _named("effect size", result.effect_size),
        "alternative": f"{words.topic} of any kind",
        "method": result.method,
        "data.name": words.subject + words.given,
    }


def _own_members(result: TestResult) -> dict[str, Any]:
    finding = finding_of(result)
    members: dict[str, Any] = {
        "pvalue": result.pvalue,
        "reject": result.reject,
        "alpha": result.alpha,
        "effect_size": result.effect_size,
        "bandwidth": bandwidths(result.bandwidth),
        "nobs": result.nobs,
        "nobs_dropped": result.nobs_dropped,
        "nobs_fixed": result.nobs_fixed,
        "n_resamples": result.n_resamples,
        "seed": float(result.seed),
        "x_names": _texts(result.x_names),
        "y_names": _texts(result.y_names),
        "cautions": list(result.cautions),
        "pairs": _pairs(finding),
        "null_distribution": result.null_distribution,
    }
    if finding.details.variables is not None:
        members["variable_names"] = tuple(_texts(names) for names in finding.details.variables)
    if result.lag is not None:
        members["lag"] = result.lag
    return members


def _pairs(finding: Finding) -> Attributed:
    rows = [vars(row) for row in finding.rows]
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    for name in ("bandwidth_x", "bandwidth_y"):
        columns[name] = [numbers.width(width) for width in columns[name]]
    return _frames.from_columns(columns)


def _width(width: Width) -> Any:
    if isinstance(width, str):
        return width
    return np.atleast_1d(np.array(width, dtype=float))


def _named(name: str, value: float) -> Attributed:
    return Attributed(value, {"names": name})


def _texts(names: Iterable[Any]) -> list[str]:
    return [str(name) for name in names]
