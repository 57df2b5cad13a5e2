"""One conditional test, from a sample to its result. The screen runs the same."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._data.sample import Sample, make_sample
from hsictest._diagnostics.covariates import determined, too_few_rows_left, too_many_covariates
from hsictest._diagnostics.misfit import (
    curves_in_a_panel,
    evidence_where_fit_is_worst,
    is_worth_doubting,
    missed_effect,
    sparse_map,
    strongest_features,
)
from hsictest._diagnostics.serial import serial_dependence
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.pooled import pooled
from hsictest._inference.outcome import Outcome
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.members import Members
from hsictest._limits import check_conditional_sides, check_table_size
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.signs import SignFlips
from hsictest._procedures.column_tests import by_columns, split_off_columns
from hsictest._procedures.conditional.fitting import SharedFit, checked_fit, usual_regression
from hsictest._procedures.results import build_result
from hsictest._regression.adjustment import AdjustedColumn
from hsictest._regression.dictionary import Groups, Span
from hsictest._regression.neighbours import link_between_neighbours
from hsictest._regression.projection import Projector
from hsictest._report.adjusted import AdjustedData
from hsictest._report.description import changing_link
from hsictest._report.naming import names
from hsictest._report.result import TestResult
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._statistics.signed_sums import GROUPS, SignedSums
from hsictest._typing import Array
from hsictest._warnings import Caution

_CAVEAT = "The level of this test is approximate: it rests on how well the covariates' effects are fitted."


@dataclass(frozen=True)
class Problem:
    """What is left to test once the covariates are taken out."""

    sample: Sample
    data: AdjustedData
    members: Members
    span: Span
    #: Numbers the sets of rows that must share a sign, if any must.
    blocks: Array | None
    method: str
    cautions: list[Caution]

    def shape(self, best: int) -> str:
        moderator = self.members.x[best].moderator
        return self.data.description if moderator is None else changing_link(moderator)


class Adjuster:
    """Takes the covariates out of samples that have one layout."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        with one_blas_thread():
            self.regression = usual_regression(layout)

    def suits(self, layout: Layout) -> bool:
        pairs = zip(self.layout.given_columns, layout.given_columns, strict=True)
        return all(np.array_equal(own.values, other.values) for own, other in pairs)

    def __call__(self, original: Sample) -> Problem:
        check_conditional_sides(len(original.x.columns) * len(original.y.columns))
        with one_blas_thread():
            fit = checked_fit(self.regression, original)
            members = fit.collection.members(Projector(fit.left_of_x), Projector(fit.left_of_y))
        columns, layout = [*fit.x, *fit.y], original.layout
        data = AdjustedData(
            fit.sample.x.columns,
            fit.sample.y.columns,
            layout,
            predicted={each.column: each.predicted for each in columns if each.predicted is not None},
            residuals=frozenset(each.column for each in columns if each.is_rescaled),
            cells=fit.contrasts.cells if fit.contrasts else None,
        )
        found = (
            determined(fit.x),
            determined(fit.y),
            too_many_covariates(self.regression.covariates),
            _serial_dependence(fit, layout) or _doubt_about(fit),
        )
        cautions = [caution for caution in found if caution is not None]
        return Problem(fit.sample, data, members, fit.span, fit.blocks, _method(fit), cautions)


def _doubt_about(fit: SharedFit) -> Caution | None:
    if not (len(fit.x_left) and len(fit.y_left)):
        return None
    x, y = strongest_features(fit.x_left, fit.y_left)
    if fit.worst is not None:
        return missed_effect(fit.worst, x, y)
    if fit.widened is not None and (
        doubt := curves_in_a_panel(fit.widened) or sparse_map(fit.widened, fit.sample.nobs)
    ):
        return doubt
    if fit.contrasts is not None:
        return None
    if is_worth_doubting(x, y) and (shared := link_between_neighbours(fit.misfits, x, y)):
        return missed_effect(shared, x, y)
    # A repair already makes the rows count less where the fit is worst.
    if fit.widened is not None:
        return None
    return evidence_where_fit_is_worst(x, y, np.asarray(math.prod(each.scale for each in (*fit.x, *fit.y))))


def _method(fit: SharedFit) -> str:
    repair = ""
    if fit.widened is not None:
        kind = "comparing neighbours in" if fit.contrasts else "with local fits in"
        repair = f" {kind} {names([column.name for column in fit.widened.columns])},"
    return f"Conditional HSIC test, flexible regression on the covariates,{repair} pooled correction"


def resample(problem: Problem, settings: Settings) -> Outcome:
    members, rng = problem.members, generator(settings.seed, Stream.MARGINS)
    correction: CorrectionMaker = pooled
    if members.has_columns:
        correction, settings = by_columns(members, settings)
    kernels: Any = members.kernels
    with one_blas_thread():
        span, groups = _signs(problem)
        statistic = SignedSums(kernels, members.weights, span, rng, groups)
        [outcome] = run(
            statistic, SignFlips(statistic.n_signs, _CAVEAT), correction, [statistic.observed], settings
        )
    return outcome


def _signs(problem: Problem) -> tuple[Span, list[Array] | None]:
    """Return the span whose leverages the null must allow for, and the rows of each sign."""
    if problem.blocks is None:
        return problem.span, None
    signs = problem.blocks % GROUPS
    rows = np.split(np.argsort(signs, kind="stable"), np.cumsum(np.bincount(signs))[:-1])
    # A block's sum has its true variance, whatever was fitted within the block.
    return Span(Groups(np.zeros_like(signs)), problem.span.basis), rows


def conditional_test(original: Sample, settings: Settings) -> TestResult:
    if obstacle := too_few_rows_left(original.layout):
        raise ValueError(obstacle)
    with showing(settings.progress):
        problem = Adjuster(original.layout)(original)
        sample, members, columns = problem.sample, problem.members, None
        # Of several pairs of columns, only the strongest keeps its resamples.
        n_pairs = max(1, len(sample.x.varying_positions) * len(sample.y.varying_positions))
        check_table_size(settings.n_resamples, len(members.weights) // n_pairs)
        outcome = resample(problem, settings)
        if members.has_columns:
            members, shown, columns = split_off_columns(sample, members, outcome)
            outcome = outcome.narrowed(shown)
        cautions = [*problem.cautions, *outcome.reference.cautions]
        return build_result(
            sample,
            members,
            outcome,
            outcome.statistics,
            cautions,
            problem.method,
            settings,
            columns,
            problem.data,
        )


def _serial_dependence(fit: SharedFit, layout: Layout) -> Caution | None:
    """Columns may follow the order of the rows as long as the covariates account for that."""

    def left_of(adjusted: AdjustedColumn) -> Column:
        column = adjusted.column
        values = column.values if adjusted.is_rescaled else fit.span.residuals(column.values).round(9)
        return Column(column.name, fit.contrasts.of_x(values[None])[0].round(9) if fit.contrasts else values)

    return serial_dependence(make_sample(list(map(left_of, fit.x)), list(map(left_of, fit.y)), layout))
