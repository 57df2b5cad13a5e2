"""Run every test that can be run, and adjust for their number."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hsictest._checks.sides import on_both_sides
from hsictest._designs.dataset import Dataset
from hsictest._designs.given import among_covariates
from hsictest._diagnostics.covariates import too_few_rows_left
from hsictest._diagnostics.resamples import too_few_resamples
from hsictest._inference import adjustment
from hsictest._procedures.screening.candidates import Candidate
from hsictest._procedures.screening.rounds import run_in_rounds
from hsictest._procedures.screening.table import Row, as_frame
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._running.progress import Progress, showing
from hsictest._warnings import warn, warn_once_for_each_kind


def screen(
    candidates: Sequence[Candidate],
    tests: Sequence[Test],
    workload: Workload,
    method: str | None,
    *,
    choose_resamples: bool,
    executor: Any,
) -> pd.DataFrame:
    """Return a row for each test, in their order."""
    settings = workload.settings
    rows = {(i, j): Row.blank(candidates[i], candidates[j]) for i, j in tests}
    with showing(settings.progress, "tests") as progress:
        groups = _group_by_null(workload, rows, progress)
        n_tests = sum(map(len, groups))
        threshold = adjustment.strictest_threshold(method, n_tests, settings.alpha)
        if choose_resamples:
            settings = replace(settings, n_resamples=adjustment.default_resamples(threshold))
            workload.settings = settings
        too_few = too_few_resamples(
            "n_resamples", settings.n_resamples, settings.alpha, threshold / settings.alpha
        )
        if too_few:
            warn(too_few.message, too_few.category)
        may_end_early = choose_resamples and settings.early_stop
        results, standing = run_in_rounds(
            workload, groups, method, may_end_early=may_end_early, executor=executor, progress=progress
        )

    for test, pvalue, adjusted in zip(results, standing.pvalues, standing.adjusted, strict=True):
        row = rows[test]
        row.record(results[test], pvalue, adjusted, settings)
        if too_few and not row.reject:
            row.notes.append(too_few.message)
    warn_once_for_each_kind([result.warnings for result in results.values()], "In {} of {} tests:")
    frame = as_frame(rows.values(), settings)
    frame.attrs.update(workload.in_words(), adjustment=adjustment.in_words(method, n_tests))
    return frame


def _group_by_null(workload: Workload, rows: dict[Test, Row], progress: Progress) -> list[list[Test]]:
    """Gather the usable tests by null distribution. The rows of the others say why they are left out."""
    groups: dict[Hashable, list[Test]] = {}
    for test, row in rows.items():
        progress.refresh()
        dataset = _testable_dataset(workload, test, row)
        if dataset is None:
            continue
        row.nobs = dataset.nobs
        if repeated := on_both_sides(dataset.x.columns, dataset.y.columns):
            row.notes.append(repeated)
        constant_names = [name for side in dataset.sides if side.is_constant for name in side.names]
        if constant_names:
            row.record_constant(constant_names[0])
        else:
            groups.setdefault(workload.null_key(test, dataset), []).append(test)
    return list(groups.values())


def _testable_dataset(workload: Workload, test: Test, row: Row) -> Dataset | None:
    """Return None if there is none, with the reason in the row's notes."""
    could_be_read = all(workload.sides[position] for position in test)
    if not could_be_read:
        return None
    try:
        dataset = workload.dataset(test)
    except ValueError as error:
        if workload.missing == "raise":
            raise
        row.notes.append(str(error))
        return None
    obstacle = among_covariates(dataset.x.columns, dataset.given)
    if not obstacle and workload.needs_regression:
        obstacle = too_few_rows_left(dataset.given)
    if obstacle:
        row.notes.append(obstacle)
        return None
    return dataset
