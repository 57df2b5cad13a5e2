"""A finding's tests of single columns and of single lags, as data frames."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hsictest._data.columns import Column
from hsictest._diagnostics.resamples import resamples_needed
from hsictest._findings.columns import ColumnTests
from hsictest._findings.finding import Finding
from hsictest._findings.tested_data import TestedData
from hsictest._inference.adjustment import adjusted
from hsictest._language import argument
from hsictest._naming import names
from hsictest._report.words import wording
from hsictest._report.words.claims import NOT_SIGNIFICANT
from hsictest._typing import Array
from hsictest._warnings import UnreachableAlphaWarning, overhear_warnings, warn


def column_frame(finding: Finding) -> pd.DataFrame:
    data = finding.details.data
    if data is None:
        raise ValueError(finding.details.without_columns)
    with overhear_warnings() as given:
        tests = _column_tests(finding, data)
        _warn_if_none_can_pass(tests, finding.alpha)

    shape = len(data.x_columns), len(data.y_columns)

    def for_every_pair(values: Array, if_constant: float) -> Array:
        table = np.full(shape, if_constant)
        table[tests.x, tests.y] = values
        return table.ravel()

    patterns = np.full(shape, NOT_SIGNIFICANT, dtype=object)
    for pair in tests.passing(finding.alpha):
        patterns[tests.positions(pair)] = data.shape_of(*tests.positions(pair))
    frame = pd.DataFrame(
        {
            "x": pd.Series([name for name in finding.x_names for _ in finding.y_names]),
            "y": pd.Series(list(finding.y_names) * len(finding.x_names)),
            "effect_size": for_every_pair(tests.effect_sizes, 0.0),
            "pvalue": for_every_pair(tests.pvalues, 1.0),
            "pvalue_adjusted": for_every_pair(tests.adjusted, 1.0),
        }
    )
    frame["reject"] = frame["pvalue_adjusted"] <= finding.alpha
    frame["pattern"] = list(patterns.ravel())
    frame["note"] = " ".join([wording.note(finding), *map(str, given)]).strip()
    return frame.sort_values(
        ["pvalue", "effect_size"], ascending=[True, False], ignore_index=True, kind="stable"
    )


def lag_frame(finding: Finding) -> pd.DataFrame:
    tests = finding.details.lags
    if tests is None:
        raise ValueError("This test searched no lags. For two time series, call hsic_series_test.")
    leader_by_sign = {0: "neither", 1: names(finding.x_names), -1: names(finding.y_names)}
    frame = pd.DataFrame(
        {
            "lag": tests.lags,
            "leads": [leader_by_sign[sign] for sign in np.sign(tests.lags)],
            "nobs": tests.nobs,
            "effect_size": tests.effect_sizes,
            "pvalue": tests.pvalues,
            "pvalue_adjusted": adjusted(tests.pvalues, "holm", finding.alpha),
        }
    )
    frame["reject"] = frame["pvalue_adjusted"] <= finding.alpha
    frame["note"] = wording.note(finding)
    return frame


def _column_tests(finding: Finding, data: TestedData) -> ColumnTests:
    details = finding.details
    if details.columns is not None:
        return details.columns
    pairs = list(itertools.product(_varying(data.x_columns), _varying(data.y_columns)))
    if len(pairs) <= 1:
        return ColumnTests.of_whole_test(pairs, finding.effect_size, finding.pvalue)
    if details.test_columns is None:
        raise ValueError(details.without_columns)
    return details.test_columns()


def _varying(side: Sequence[Column]) -> list[int]:
    return [k for k, column in enumerate(side) if np.ptp(column.values) > 0]


def _warn_if_none_can_pass(tests: ColumnTests, alpha: float) -> None:
    n_pairs = len(tests.pvalues)
    if n_pairs > 1 and tests.none_can_pass(alpha):
        warn(
            f"With {round(1 / tests.smallest_pvalue) - 1:,} resamples, none of the {n_pairs:,} pairs of "
            f"columns can pass Holm's adjustment at {argument('alpha', alpha)}. Test again with "
            f"{argument('n_resamples', resamples_needed(alpha / n_pairs))} or more, if the rows allow that "
            "many arrangements.",
            UnreachableAlphaWarning,
        )
