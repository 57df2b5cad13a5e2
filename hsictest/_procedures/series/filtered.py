"""The default test of two series: filter each by its own past, and flip the signs of blocks of products."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._data.timed import pairs_at
from hsictest._designs.dataset import Dataset
from hsictest._diagnostics.after_filtering import StrongestMember, other_explanation
from hsictest._diagnostics.series import against_itself, determined_by_past, short_series
from hsictest._findings.adjusted_data import AdjustedData
from hsictest._findings.columns import ColumnTests
from hsictest._findings.finding import Details
from hsictest._findings.lags import LagTests
from hsictest._findings.shapes import NO_SHAPE
from hsictest._findings.words import Words
from hsictest._inference.corrections.families import PooledInFamilies
from hsictest._inference.outcome import Outcome
from hsictest._inference.settings import Settings
from hsictest._kernels.features import FeatureKernel
from hsictest._limits import check_table_size
from hsictest._problems.column_pairs import by_column_pairs, column_tests
from hsictest._problems.problem import Problem
from hsictest._problems.two_sides import TwoSides, constant_side
from hsictest._procedures.series.preparation import Prepared
from hsictest._procedures.series.search import Search
from hsictest._procedures.series.views import View, Views
from hsictest._procedures.series.words import NOT_A_CAUSE, words_for_series
from hsictest._statistics.effect_size import effect_size
from hsictest._typing import Array
from hsictest._warnings import Caution

METHOD = "HSIC test for time series, autoregressive filters, pooled correction"
# Resamples are cheap here, and among so many members a rough fit would cost power.
_FIT_RESAMPLES = 1_000


def filtered_problem(prepared: Prepared, lags: list[int], settings: Settings) -> Problem:
    search = Search(prepared.timed, lags, prepared.cycles)
    check_table_size(settings.n_resamples, len(search.members.weights))
    by_lags = partial(PooledInFamilies, families=search.families, fit_resamples=_FIT_RESAMPLES)
    resampling = replace(search.resampling(search.members, settings.seed), correction=by_lags)
    dataset = Dataset.of_independent_rows(prepared.timed.complete)
    return Problem(METHOD, resampling, _Filtered(dataset, search.members, search=search, prepared=prepared))


class _Paired(NamedTuple):
    """One side's part of `AdjustedData`."""

    columns: tuple[Column, ...]
    predicted: dict[Column, Array]
    residuals: frozenset[Column]


def _paired(views: Views, view: View, rows: Array) -> _Paired:
    columns = view.series.take(rows).columns
    predicted = {columns[k]: values[:, rows] for k, values in views.predicted.items()}
    residuals = [] if view.is_raw else [column for column in columns if column not in predicted]
    return _Paired(columns, predicted, frozenset(residuals))


@dataclass(frozen=True, eq=False, kw_only=True)
class _Filtered(TwoSides):
    search: Search
    prepared: Prepared

    def cautions(self, outcome: Outcome, alpha: float) -> Iterable[Caution | None]:
        timed = self.prepared.timed
        for views in (self.search.x, self.search.y):
            yield determined_by_past(views.determined, views.innovations.columns, has_given=bool(timed.given))
        yield from self.prepared.cautions
        yield short_series(int(self._nobs_by_lag.min()))
        yield from outcome.reference.cautions
        if outcome.pvalue > alpha:
            yield against_itself(timed)
        elif not self.prepared.cautions:
            yield other_explanation(self._strongest_member(outcome), timed, self.prepared.cycles)
        yield constant_side(self.sample)

    def details(self, outcome: Outcome, settings: Settings) -> Details:
        lags = self._lag_tests(outcome)
        return Details(
            data=self.tested_data(outcome),
            columns=self._column_tests(outcome, settings),
            lags=lags,
            breakdown=lags.breakdown(self._evidence_by_lag(outcome)) if len(lags.lags) > 1 else None,
        )

    def tested_data(self, outcome: Outcome) -> AdjustedData:
        """Return the views that the strongest member looked at, side by side at its lag."""
        on_x = self.members.x[outcome.best]
        on_y = self.members.y[outcome.best]
        x_view = self.search.x.seen_by(on_x)
        y_view = self.search.y.seen_by(on_y)
        x_rows, y_rows = pairs_at(x_view.series, y_view.series, self._strongest_lag(outcome))
        x = _paired(self.search.x, x_view, x_rows)
        y = _paired(self.search.y, y_view, y_rows)
        return AdjustedData(
            x.columns,
            y.columns,
            Cells.of_all_rows(len(x_rows)),
            focus=None if on_x.column is None or on_y.column is None else (on_x.column, on_y.column),
            predicted=x.predicted | y.predicted,
            residuals=x.residuals | y.residuals,
        )

    def words(self, outcome: Outcome, details: Details, alpha: float) -> Words:
        assert details.data is not None
        words = words_for_series(self.prepared.timed, details)
        filters = self.prepared.filters
        return replace(
            words,
            # The columns' own tests may be strongest at other lags than the one that the data are paired at.
            shape=NO_SHAPE if details.data.focus is None else None,
            before_shape="after filtering, ",
            where_seen=", after filtering",
            preparation=filters.in_brief,
            has_approximate_level=True,
            has_short_name=True,
            facts=(*words.facts, ("Filtered out", filters.in_full)),
            notes_if_rejected=(
                NOT_A_CAUSE,
                "The effect size is of the filtered series, at the strongest lag.",
                *words.notes_if_rejected,
            ),
        )

    def _strongest_lag(self, outcome: Outcome) -> int:
        return self.search.lags[self.search.families[outcome.best]]

    @cached_property
    def _nobs_by_lag(self) -> Array:
        return np.array([len(self.prepared.timed.pairs_at(lag)[0]) for lag in sorted(self.search.lags)])

    def _lag_tests(self, outcome: Outcome) -> LagTests:
        families = outcome.reference.families
        assert families is not None
        rising = np.argsort(self.search.lags)
        best = families.best[rising]
        effect_sizes = [effect_size(outcome.statistics[k], *self.members.kernels[k]) for k in best]
        return LagTests(
            lags=np.sort(self.search.lags),
            nobs=self._nobs_by_lag,
            effect_sizes=np.array(effect_sizes),
            pvalues=families.pvalues[rising],
            strongest=self._strongest_lag(outcome),
        )

    def _evidence_by_lag(self, outcome: Outcome) -> Array:
        """Return the largest statistic over its critical value, for the lags in rising order."""
        critical_values = outcome.reference.critical_values
        by_member = (outcome.statistics / np.where(critical_values > 0, critical_values, np.inf)).clip(0)
        starts = np.searchsorted(self.search.families, np.arange(len(self.search.lags)))
        return np.maximum.reduceat(by_member, starts)[np.argsort(self.search.lags)]

    def _column_tests(self, outcome: Outcome, settings: Settings) -> ColumnTests | None:
        """Test each pair of single columns over all lags, with the same signs."""
        search = self.search
        if len(self.sample.x.columns) == len(self.sample.y.columns) == 1:
            return None
        if not self.members.has_columns:
            i = next(iter(search.x.innovations.columns), 0)
            j = next(iter(search.y.innovations.columns), 0)
            return ColumnTests.of_whole_test([(i, j)], self.effect_size(outcome), outcome.pvalue)
        members = search.members_by_column_pair()
        resampling = by_column_pairs(search.resampling(members, settings.seed), members)
        return column_tests(self.sample, members, resampling.outcome(settings))

    def _strongest_member(self, outcome: Outcome) -> StrongestMember:
        """Return what the strongest member saw, by the time of the later series."""
        search = self.search
        x, y = self.members.kernels[outcome.best]
        assert isinstance(x, FeatureKernel)
        assert isinstance(y, FeatureKernel)
        lag = self._strongest_lag(outcome)
        length = search.timed.length
        excess = outcome.statistics[outcome.best] - outcome.reference.critical_values[outcome.best]
        x_extremes = search.x.extreme_places() + max(lag, 0)
        y_extremes = search.y.extreme_places() + max(-lag, 0)
        one_less_leverage = search.shared_span.one_less_leverage[search.timed.observed]
        return StrongestMember(
            x=x.scaled(slice(None)),
            y=y.scaled(slice(None)),
            margin=excess * (length * (length - 3)),
            both_extreme=np.intersect1d(x_extremes, y_extremes),
            assumed_inflation=float(np.mean(1 / one_less_leverage)),
            block=len(search.blocks[0]),
        )
