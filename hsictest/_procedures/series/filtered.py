"""The default test of two series: filter each by its own past, and flip the signs of blocks of products."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from hsictest._data.cycles import Cycle
from hsictest._data.layout import Layout
from hsictest._data.timed import TimedSample, pairs_at
from hsictest._diagnostics.leftovers import Evidence, other_explanation
from hsictest._diagnostics.series import against_itself, determined_by_past, short_series
from hsictest._inference.corrections.base import CorrectionMaker
from hsictest._inference.corrections.families import PooledInFamilies
from hsictest._inference.outcome import Outcome
from hsictest._inference.run import run
from hsictest._inference.settings import Settings
from hsictest._kernels.features import FeatureKernel
from hsictest._kernels.members import Members, blank_members
from hsictest._limits import check_table_size
from hsictest._nulls.seeds import Stream, generator
from hsictest._nulls.signs import SignFlips
from hsictest._procedures.column_tests import by_columns, split_off_columns
from hsictest._procedures.results import build_result
from hsictest._procedures.series.members import lag_members
from hsictest._procedures.series.preparation import Prepared
from hsictest._procedures.series.views import View, Views
from hsictest._regression.clock import Clock
from hsictest._regression.dictionary import Groups, Span
from hsictest._report.adjusted import AdjustedData
from hsictest._report.columns import ColumnTests
from hsictest._report.lags import Filters, LagTests
from hsictest._report.result import TestResult
from hsictest._statistics.effect_size import effect_size
from hsictest._statistics.signed_sums import GROUPS, SignedSums
from hsictest._typing import Array

METHOD = "HSIC test for time series, autoregressive filters, pooled correction"
_CAVEAT = (
    "The level of this test is approximate: it rests on how well each series is filtered by its own past."
)
# A block of times that share a sign has this many for each cube root of the times.
_BLOCK = 0.35
# Resamples are cheap here, and among so many members a rough fit would cost power.
_FIT_RESAMPLES = 1_000


@dataclass(frozen=True, eq=False)
class _SharedFit(Span):
    """What both series have lost alike: the seasons' means, and a share of the rest for other columns."""

    share_kept: float

    @cached_property
    def freedom(self) -> Array:
        return (self.share_kept * (1 - 1 / self.groups.sizes[self.groups.codes])).clip(0.5)


class _Search:
    """Works on the series in an order of their own, so that swapping them changes no number."""

    def __init__(self, timed: TimedSample, lags: list[int], cycles: Sequence[Cycle]) -> None:
        self.timed, self.cycles = timed, cycles
        self.is_swapped = timed.x.key > timed.y.key
        longest = max(map(abs, lags))
        self.x, self.y = (
            Views(series, Clock(series.places, cycles, timed.given), timed.length, longest)
            for series in (timed.x, timed.y)
        )
        first, second = (self.y, self.x) if self.is_swapped else (self.x, self.y)
        #: In the order of the families of members.
        self.lags = lags[::-1] if self.is_swapped else lags
        found = [
            lag_members(first, second, -lag if self.is_swapped else lag)
            if first.surprises.columns and second.surprises.columns
            else blank_members(timed.length)
            for lag in self.lags
        ]
        self.families = np.repeat(np.arange(len(lags)), [len(each.weights) for each in found])
        x, y = [k for each in found for k in each.x], [k for each in found for k in each.y]
        weights = np.concatenate([each.weights for each in found]) / len(lags)
        self.members = Members(*((y, x) if self.is_swapped else (x, y)), weights, list(range(len(weights))))

    def resample(self, members: Members, correction: CorrectionMaker, settings: Settings) -> Outcome:
        kernels: Any = [pair[::-1] for pair in members.kernels] if self.is_swapped else members.kernels
        rng = generator(settings.seed, Stream.MARGINS)
        statistic = SignedSums(kernels, members.weights, self.shared_fit, rng, self.blocks)
        null = SignFlips(statistic.n_signs, _CAVEAT)
        return run(statistic, null, correction, [statistic.observed], settings)[0]

    @cached_property
    def shared_fit(self) -> Span:
        clock = Clock(self.timed.observed, self.cycles, self.timed.given)
        seasons = np.full(self.timed.length, -1)
        seasons[clock.places] = clock.seasons
        groups = Groups(np.unique(seasons, return_inverse=True)[1])
        # The trend is not counted, as the filters have taken nearly all of it out of any feature.
        share_kept = 1 - (len(clock.fixed.basis) - 1) / len(clock.places)
        return _SharedFit(groups, np.empty((0, self.timed.length)), share_kept)

    @cached_property
    def blocks(self) -> list[Array]:
        times = np.union1d(self.timed.x.places, self.timed.y.places)
        return np.array_split(times, min(GROUPS, len(times), round(len(times) ** (2 / 3) / _BLOCK)))


def filtered_test(prepared: Prepared, lags: list[int], settings: Settings) -> TestResult:
    timed = prepared.timed
    search = _Search(timed, lags, prepared.cycles)
    members, sample = search.members, timed.complete
    check_table_size(settings.n_resamples, len(members.weights))
    by_lags = partial(PooledInFamilies, families=search.families, fit_resamples=_FIT_RESAMPLES)
    outcome = search.resample(members, by_lags, settings)
    assert outcome.reference.families is not None
    tests, shown = _lag_tests(search, outcome, prepared.filters), outcome.reference.families.shown
    data = _paired(search, members, outcome.best, tests.strongest)
    cautions = [
        *(
            determined_by_past(views.determined, views.surprises.columns, has_given=bool(timed.given))
            for views in (search.x, search.y)
        ),
        *prepared.cautions,
        short_series(int(tests.nobs.min())),
        *outcome.reference.cautions,
    ]
    if outcome.pvalue > settings.alpha:
        cautions.append(against_itself(timed))
    elif not prepared.cautions:
        cautions.append(other_explanation(_evidence(search, outcome, tests.strongest), timed, search.cycles))
    # The strongest lag stands for them all.
    reported = replace(members.take(shown), weights=members.weights[shown] * len(lags))
    result = build_result(
        sample, reported, outcome.narrowed(shown), outcome.statistics[shown],
        [each for each in cautions if each], METHOD, settings, data=data,
    )  # fmt: skip
    return replace(result, _lags=tests, _columns=_column_tests(search, result, settings))


def _evidence(search: _Search, outcome: Outcome, lag: int) -> Evidence:
    """Return what the strongest member saw, by the time of the later series."""
    x, y = search.members.kernels[outcome.best]
    assert isinstance(x, FeatureKernel)
    assert isinstance(y, FeatureKernel)
    length = search.timed.length
    both_extreme = np.intersect1d(
        search.x.extreme_places() + max(lag, 0), search.y.extreme_places() + max(-lag, 0)
    )
    scale = length * (length - 3)
    return Evidence(
        x.scaled(slice(None)),
        y.scaled(slice(None)),
        margin=(outcome.statistics[outcome.best] - outcome.reference.critical_values[outcome.best]) * scale,
        both_extreme=both_extreme,
        assumed_inflation=float(np.mean(1 / search.shared_fit.freedom[search.timed.observed])),
        block=len(search.blocks[0]),
    )


def _lag_tests(search: _Search, outcome: Outcome, filters: Filters) -> LagTests:
    found, timed, order = outcome.reference.families, search.timed, np.argsort(search.lags)
    assert found is not None
    effects = np.array([effect_size(outcome.statistics[k], *search.members.kernels[k]) for k in found.best])
    critical = outcome.reference.critical_values
    evidence = (outcome.statistics / np.where(critical > 0, critical, np.inf)).clip(0)
    lags = np.array(search.lags)
    nobs = np.array([len(timed.pairs_at(lag)[0]) for lag in lags])
    evidence = np.maximum.reduceat(evidence, np.searchsorted(search.families, np.arange(len(lags))))
    return LagTests(
        lags[order], nobs[order], effects[order], found.pvalues[order], evidence[order],
        int(lags[search.families[outcome.best]]), timed.timeline.step, filters,
    )  # fmt: skip


def _column_tests(search: _Search, result: TestResult, settings: Settings) -> ColumnTests | None:
    """Test each pair of single columns over all lags, with the same signs."""
    if len(result.x_names) == len(result.y_names) == 1:
        return None
    if not search.members.has_columns:
        # The filters have left at most one pair, whose test is the whole test.
        x, y = (np.array([*views.surprises.columns, 0][:1]) for views in (search.x, search.y))
        return ColumnTests(x, y, np.array([result.effect_size]), np.array([result.pvalue]), 0, 0.0)
    pairs = search.members.column_pairs
    members = search.members.take(np.lexsort(pairs.T if search.is_swapped else pairs.T[::-1]))
    outcome = search.resample(members, *by_columns(members, settings))
    return split_off_columns(search.timed.complete, members, outcome)[2]


def _paired(search: _Search, members: Members, best: int, lag: int) -> AdjustedData:
    """Return the views that the strongest member looked at, side by side at its lag."""
    sides: Sequence[Views] = search.x, search.y
    views: list[View] = [
        own.values if kernels[best].is_unadjusted else own.surprises
        for own, kernels in zip(sides, (members.x, members.y), strict=True)
    ]
    rows = pairs_at(views[0].series, views[1].series, lag)
    x, y = (view.series.take(own).columns for view, own in zip(views, rows, strict=True))
    predicted = {
        columns[k]: values[:, own]
        for side, columns, own in zip(sides, (x, y), rows, strict=True)
        for k, values in side.predicted.items()
    }
    adjusted = [
        column
        for view, columns in zip(views, (x, y), strict=True)
        for column in columns
        if not view.is_raw and column not in predicted
    ]
    return AdjustedData(x, y, Layout(len(rows[0])), predicted, frozenset(adjusted))
