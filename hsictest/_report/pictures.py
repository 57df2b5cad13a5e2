"""The numbers behind the first two panels of a result's plot, which Python and R both draw."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hsictest._report import scales, wording
from hsictest._report.lags import LagTests
from hsictest._report.orders import ALL_ORDERS
from hsictest._typing import Array

if TYPE_CHECKING:
    from hsictest._report.result import TestResult

_MOST_LAGS_NAMED = 16


@dataclass(frozen=True)
class Bars:
    """For each kind of dependence, lag or order, the evidence of its strongest member."""

    labels: list[str]
    evidence: Array
    #: Marks the kind of the most significant member, if the test rejects.
    is_reported: Array
    title: str = "Of what kind?"


def title(result: TestResult) -> str:
    level = ", approximate level" * result._data.has_approximate_level
    return f"{wording.finding(result)}: p = {wording.pvalue_with_floor(result)}{level}"


def evidence(result: TestResult) -> Array:
    """Return how far each statistic is from its null mean toward its critical value; past 1 it rejects."""
    rows, null = result._pairs, result.null_distribution
    mean = null.mean(axis=0) if len(null) else 0.0
    statistics, critical_values = np.array([(row.statistic, row.critical_value) for row in rows]).T
    return (statistics - mean) / np.where(critical_values > mean, critical_values - mean, np.inf)


def bars(result: TestResult) -> Bars | None:
    """Return None if there is only one kind, and so nothing to compare."""
    if result._lags is not None and len(result._lags.lags) > 1:
        return _by_lag(result._lags, result.reject)
    if result._orders is not None:
        return _by_order(result, np.array(result._orders.of_members))
    several = len(result.x_names) * len(result.y_names) > 1
    keys = [
        (several and x.column is not None, scales.KINDS.index(scales.kind(x, y))) for x, y in result._scales
    ]
    kinds, strengths = sorted(set(keys)), evidence(result).clip(0)
    if len(kinds) < 2:
        return None
    where = {False: "\nall columns", True: "\nbest pair"} if kinds[-1][0] else {False: ""}
    return Bars(
        [scales.KINDS[kind] + where[of_columns] for of_columns, kind in kinds],
        np.array([strengths[[key == each for key in keys]].max() for each in kinds]),
        np.array([result.reject and each == keys[result._outcome.best] for each in kinds]),
    )


def _by_lag(tests: LagTests, rejects: bool) -> Bars:
    every = -(-len(tests.lags) // _MOST_LAGS_NAMED)
    at_strongest = int(np.searchsorted(tests.lags, tests.strongest))
    labels = [f"lag {lag}" * ((k - at_strongest) % every == 0) for k, lag in enumerate(tests.lags)]
    return Bars(labels, tests.evidence, rejects & (tests.lags == tests.strongest), "At which lag?")


def _by_order(result: TestResult, of_members: Array) -> Bars | None:
    orders, strengths = list(dict.fromkeys(of_members.tolist())), evidence(result).clip(0)
    if len(orders) < 2:
        return None
    return Bars(
        ["any order (dHSIC)" if order == ALL_ORDERS else f"{order} at a time" for order in orders],
        np.array([strengths[of_members == order].max() for order in orders]),
        result.reject & (np.array(orders) == of_members[result._outcome.best]),
        "Among how many variables?",
    )
