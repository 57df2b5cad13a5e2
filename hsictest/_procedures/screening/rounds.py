"""Run a list of tests in rounds, and lay out the table of results."""

from collections.abc import Generator, Hashable, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from hsictest._checks.sides import on_both_sides
from hsictest._designs.given import among_covariates
from hsictest._diagnostics.covariates import too_few_rows_left
from hsictest._diagnostics.resamples import too_few_resamples
from hsictest._inference import adjustment
from hsictest._inference.tally import ENOUGH_REACHED
from hsictest._procedures.screening.candidates import Candidate
from hsictest._procedures.screening.testers import ScreenedTest, run_group
from hsictest._procedures.screening.workload import Test, Workload
from hsictest._running.executors import Runner, sharing
from hsictest._running.progress import Progress, showing
from hsictest._running.threads import in_order
from hsictest._warnings import warn, warn_once_for_each_kind

COLUMNS = [
    "x", "y", "statistic", "effect_size", "pvalue", "pvalue_adjusted", "reject", "nobs", "note",
    "pattern",
]  # fmt: skip
# After this many resamples a p-value is known to be below 0.001, and may be settled if it already rejects.
_FIRST_ROUND = 1000 * ENOUGH_REACHED
_ROUND_GROWTH = 5
# An executor does not tell how many workers it has. A group is large if it would fill one of this many.
_WORKERS_ASSUMED = 8


def screen(
    candidates: Sequence[Candidate], tests: Sequence[Test], workload: Workload,
    method: str | None, *, choose_resamples: bool, executor: Any,
) -> pd.DataFrame:  # fmt: skip
    """Return a row for each test, in their order."""
    settings = workload.settings
    rows = {test: _blank_row(candidates[test[0]], candidates[test[1]]) for test in tests}
    with showing(settings.progress, "tests") as progress, ExitStack() as stack:
        groups = _group(workload, rows, progress)
        threshold = adjustment.strictest_threshold(method, sum(map(len, groups)), settings.alpha)
        if choose_resamples:
            settings = workload.settings = replace(
                settings, n_resamples=adjustment.default_resamples(threshold)
            )
        if few := too_few_resamples(
            "n_resamples", settings.n_resamples, settings.alpha, threshold / settings.alpha
        ):
            warn(few.message, few.category)
        runner = None if executor is None else stack.enter_context(sharing(executor, workload))
        first_round = _FIRST_ROUND if choose_resamples and settings.early_stop else settings.n_resamples
        screened = _in_rounds(workload, groups, method, first_round, executor, runner, progress)
    pvalues = np.array([_pvalue(found) for found in screened.values()])
    corrected = adjustment.adjusted(pvalues, method, settings.alpha)
    for (test, found), pvalue, pvalue_adjusted in zip(screened.items(), pvalues, corrected, strict=True):
        row = rows[test]
        row.update(statistic=found.statistic, effect_size=found.effect_size)
        row.update(pvalue=pvalue, pvalue_adjusted=pvalue_adjusted, reject=pvalue_adjusted <= settings.alpha)
        row["note"] += _notes(found, settings.n_resamples)
        if few and not row["reject"]:
            row["note"].append(few.message)
        row["pattern"] = found.shape
    warn_once_for_each_kind([found.warnings for found in screened.values()], "In {} of {} tests:")
    frame = pd.DataFrame([row | {"note": " ".join(row["note"])} for row in rows.values()], columns=COLUMNS)
    frame = frame.astype({"reject": bool, "nobs": "int64"})
    frame.attrs.update(seed=settings.seed, alpha=settings.alpha, n_resamples=settings.n_resamples)
    return frame


def _notes(found: ScreenedTest, n_resamples: int) -> list[str]:
    fixed = f"{found.nobs_fixed} row(s) could not be moved."
    bound = (
        "The p-value is only an upper bound: the test had passed the adjustment after "
        f"{found.tally.drawn:,} resamples, and ended there. Pass n_resamples={n_resamples} to run them all."
    )
    return [
        *[fixed] * bool(found.nobs_fixed),
        *[bound] * (not found.is_final),
        *map(str, found.warnings),
    ]


def _blank_row(x: Candidate, y: Candidate) -> dict[str, Any]:
    numbers = dict.fromkeys(("statistic", "effect_size", "pvalue", "pvalue_adjusted"), np.nan)
    return {"x": x.name, "y": y.name, **numbers, "reject": False, "nobs": 0, "note": x.notes + y.notes}


def _group(workload: Workload, rows: dict[Test, dict[str, Any]], progress: Progress) -> list[list[Test]]:
    """Gather the usable tests by null distribution, and note why the others are left out."""
    groups: dict[Hashable, list[Test]] = {}
    for test, row in rows.items():
        progress.refresh()
        if not all(workload.sides[k] for k in test):
            continue
        try:
            sample = workload.dataset(test)
        except ValueError as error:
            if workload.missing == "raise":
                raise
            row["note"].append(str(error))
            continue
        obstacle = among_covariates(sample.x.columns, sample.given)
        if workload.needs_regression:
            obstacle = obstacle or too_few_rows_left(sample.given)
        if obstacle:
            row["note"].append(obstacle)
            continue
        if repeated := on_both_sides(sample.x.columns, sample.y.columns):
            row["note"].append(repeated)
        row["nobs"] = sample.nobs
        if constant := [name for side in (sample.x, sample.y) if side.is_constant for name in side.names]:
            row.update(statistic=0.0, effect_size=0.0, pvalue=1.0, pvalue_adjusted=1.0)
            row["note"].append(f"Column {constant[0]!r} is constant in the rows tested.")
        else:
            groups.setdefault(workload.null_key(test, sample), []).append(test)
    return list(groups.values())


def _in_rounds(
    workload: Workload, groups: list[list[Test]], method: str | None, budget: int,
    executor: Any, runner: Runner | None, progress: Progress,
) -> dict[Test, ScreenedTest]:  # fmt: skip
    screened: dict[Test, ScreenedTest] = {}
    settings = workload.settings
    while groups:
        if settings.n_resamples <= 2 * budget:
            budget = settings.n_resamples
        progress.expect(sum(map(len, groups)))
        tasks = [(len(group), (group, budget)) for group in sorted(groups, key=len, reverse=True)]
        results = _share_out(workload, tasks, executor, runner, progress)
        with closing(results):
            for (_, (group, _)), of_group in zip(tasks, results, strict=True):
                screened.update(zip(group, of_group, strict=True))
        if budget == settings.n_resamples:
            break
        corrected = adjustment.adjusted(
            np.array(list(map(_pvalue, screened.values()))), method, settings.alpha
        )
        is_open = {
            test: not found.is_final and pvalue > settings.alpha
            for (test, found), pvalue in zip(screened.items(), corrected, strict=True)
        }
        groups = [rest for group in groups if (rest := [test for test in group if is_open[test]])]
        budget *= _ROUND_GROWTH
    return screened


def _share_out(
    workload: Workload, tasks: list[tuple[int, tuple[list[Test], int]]], executor: Any, runner: Runner | None,
    progress: Progress,
) -> Generator[list[ScreenedTest], None, None]:  # fmt: skip
    """Spread a large group's resamples over all threads or workers, and give the small groups one each.

    The large ones come first.
    """
    total, threads = sum(size for size, _ in tasks), workload.settings.threads
    parts = 2 * threads if runner is None else _WORKERS_ASSUMED
    large = [
        (size, partial(run_group, workload, task, threads, executor))
        for size, task in tasks
        if parts * size > total
    ]
    yield from in_order(large, 1, progress)
    small = tasks[len(large) :]
    if runner is None:
        jobs = ((size, partial(run_group, workload, task)) for size, task in small)
        yield from in_order(jobs, threads, progress, ahead=50)
    else:
        yield from runner(run_group, small, progress)


def _pvalue(found: ScreenedTest) -> float:
    """For an unfinished test, assume that every further resample would reach the observed value.

    That bounds the final p-value from above, and so is valid whenever and for whatever reason we stop.
    """
    tally = found.tally
    return tally.pvalue if found.is_final else ENOUGH_REACHED / (tally.drawn + ENOUGH_REACHED - tally.reached)
