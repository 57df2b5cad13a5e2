"""What R asks for after a test: its interval, and tables for a paper."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

import hsictest
from hsictest._report.result import TestResult, finding_of
from hsictest._report.tables import grids, several
from hsictest._report.words import escaping
from hsictest._tables.table import Table
from hsictest._warnings import Caution, SuspectInputWarning, collect_warnings
from hsictest.bridge._display import texts


def interval(test: str, statistic: float, level: float, **arguments: Any) -> list[float]:
    return list(_again(test, statistic, arguments).conf_int(1 - level))


def texts_with_interval(
    test: str, statistic: float, cautions: Sequence[str], **arguments: Any
) -> dict[str, Any]:
    """`cautions` are the result's. Those that arose in R are not found again."""
    finding = finding_of(_again(test, statistic, arguments))
    from_r = [
        Caution(SuspectInputWarning, "", each, cuts_both_ways=True)
        for each in cautions
        if each not in finding.doubts
    ]
    return texts(replace(finding, cautions=(*from_r, *finding.cautions)))


def _again(test: str, statistic: float, arguments: dict[str, Any]) -> TestResult:
    """An R result holds no Python object, so its test is repeated from its arguments and its seed."""
    with collect_warnings():
        result = getattr(hsictest, test)(**arguments, progress=False)
    if abs(result.statistic - statistic) > 1e-4 * abs(statistic):
        raise ValueError(
            "There is no interval, as this release does not repeat the result's statistic. Run the test "
            "again."
        )
    return result


def table_of_results(rows: Sequence[Sequence[Any]], labels: Sequence[str] | None = None) -> dict[str, str]:
    return _rendered(several.grid_of_results([several.ResultRow(*row) for row in rows], labels))


def table_of_frame(table: Table, **attributes: Any) -> dict[str, str]:
    return _rendered(several.grid_of_frame(_frame(table, attributes)))


def report_of_frame(table: Table, **attributes: Any) -> dict[str, str]:
    sentence = several.sentence_of_frame(_frame(table, attributes))
    return {name: escape(sentence) for name, escape in escaping.FOR_PROSE.items()}


def _frame(table: Table, attributes: dict[str, Any]) -> pd.DataFrame:
    frame = pd.DataFrame({label: table.column(label).values.tolist() for label in table.labels})
    frame.attrs.update(attributes)
    return frame


def _rendered(grid: grids.Grid) -> dict[str, str]:
    renderers = {
        "text": grids.text,
        "markdown": grids.markdown,
        "html": grids.html,
        "latex": grids.latex,
        "csv": grids.comma_separated,
    }
    return {name: render(grid) for name, render in renderers.items()}
