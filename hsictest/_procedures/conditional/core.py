"""One conditional test, from a sample to its result. The screen runs the same."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.layout import Layout
from hsictest._data.sample import Sample, make_sample
from hsictest._diagnostics.covariates import determined, too_few_rows_left, too_many_covariates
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
from hsictest._procedures.conditional.members import Collection
from hsictest._procedures.results import build_result
from hsictest._regression.adjustment import AdjustedColumn, adjust, needed_for, shared_span
from hsictest._regression.covariates import read_covariates
from hsictest._regression.dictionary import Span
from hsictest._regression.projection import Projector
from hsictest._report.adjusted import AdjustedData
from hsictest._report.description import changing_link
from hsictest._report.result import TestResult
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._statistics.signed_sums import SignedSums
from hsictest._warnings import Caution

METHOD = "Conditional HSIC test, flexible regression on the covariates, pooled correction"
_CAVEAT = "The level of this test is approximate: it rests on how well the covariates' effects are fitted."
_COLUMNS_KEPT = 8


@dataclass(frozen=True)
class Problem:
    """What is left to test once the covariates are taken out."""

    sample: Sample
    data: AdjustedData
    members: Members
    span: Span
    cautions: list[Caution]

    def shape(self, best: int) -> str:
        moderator = self.members.x[best].moderator
        return self.data.description if moderator is None else changing_link(moderator)


class Adjuster:
    """Takes the covariates out of samples that have one layout. A screen's y is fitted only once."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        with one_blas_thread():
            self.covariates = read_covariates(layout.given_columns)
        self.adjust: Callable[[Column], AdjustedColumn] = lru_cache(_COLUMNS_KEPT)(
            partial(adjust, self.covariates)
        )

    def suits(self, layout: Layout) -> bool:
        pairs = zip(self.layout.given_columns, layout.given_columns, strict=True)
        return all(np.array_equal(own.values, other.values) for own, other in pairs)

    def __call__(self, original: Sample) -> Problem:
        check_conditional_sides(len(original.x.columns) * len(original.y.columns))
        covariates, layout = self.covariates, original.layout
        with one_blas_thread():
            x, y = (list(map(self.adjust, side.columns)) for side in (original.x, original.y))
            sample = make_sample([each.column for each in x], [each.column for each in y], layout)
            sample = replace(sample, nobs_dropped=original.nobs_dropped)
            collection, further = Collection(original, sample, covariates), list[int]()
            for features in collection.joint_features():
                further += needed_for(features, covariates, covariates.dictionary, [])
            span = shared_span(covariates, [*x, *y], further)
            members = collection.members(Projector(span))
        predicted = {each.column: each.predicted for each in (*x, *y) if each.predicted is not None}
        rescaled = frozenset(each.column for each in (*x, *y) if each.is_rescaled)
        found = (
            determined(x),
            determined(y),
            too_many_covariates(covariates),
            _serial_dependence(x, y, span, layout),
        )
        data = AdjustedData(sample.x.columns, sample.y.columns, layout, predicted, rescaled)
        return Problem(sample, data, members, span, [caution for caution in found if caution is not None])


def resample(problem: Problem, settings: Settings) -> Outcome:
    members, rng = problem.members, generator(settings.seed, Stream.MARGINS)
    correction: CorrectionMaker = pooled
    if members.has_columns:
        correction, settings = by_columns(members, settings)
    kernels: Any = members.kernels
    with one_blas_thread():
        statistic = SignedSums(kernels, members.weights, problem.span, rng)
        [outcome] = run(
            statistic, SignFlips(statistic.n_signs, _CAVEAT), correction, [statistic.observed], settings
        )
    return outcome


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
            sample, members, outcome, outcome.statistics, cautions, METHOD, settings, columns, problem.data
        )


def _serial_dependence(
    x: list[AdjustedColumn], y: list[AdjustedColumn], span: Span, layout: Layout
) -> Caution | None:
    """Columns may follow the order of the rows as long as the covariates account for that."""

    def left_of(adjusted: AdjustedColumn) -> Column:
        column = adjusted.column
        return column if adjusted.is_rescaled else Column(column.name, span.residuals(column.values).round(9))

    return serial_dependence(make_sample(list(map(left_of, x)), list(map(left_of, y)), layout))
