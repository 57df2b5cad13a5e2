"""Fit both sides on the covariates, check the fit by neighbours, and widen it until the check is silent."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.sample import make_sample
from hsictest._designs.dataset import Dataset
from hsictest._procedures.conditional.members import ConditionalMembers
from hsictest._regression.adjustment import AdjustedColumn, adjust, needed_for, shared_span
from hsictest._regression.contrasts import Contrasts
from hsictest._regression.covariates import can_have_groups, read_covariates
from hsictest._regression.local import wider_groups
from hsictest._regression.moran import Misfit, shared_misfits
from hsictest._regression.neighbours import Neighbourhood, find_neighbourhoods
from hsictest._regression.projection import residualise
from hsictest._regression.responses import leading_features
from hsictest._regression.span import Groups, Span
from hsictest._typing import Array

# So many adjusted columns are kept for reuse.
_COLUMNS_KEPT = 8
# A wider fit is good enough once the misfit that called for it is below this many standard errors.
_CURED = 1.2
# Fewer signs than this would cost too much power.
_FEWEST_BLOCKS = 25
# Fitted sizes of the residuals up to this multiple of their median are the same but for chance.
_USUAL_SCALE = 1.25


@dataclass(frozen=True)
class SharedFit:
    """Both sides, fitted on one span."""

    x: list[AdjustedColumn]
    y: list[AdjustedColumn]
    #: Of the adjusted columns.
    dataset: Dataset
    collection: ConditionalMembers
    span: Span
    #: What the span leaves of each side's trends and spreads.
    x_residuals: Array
    y_residuals: Array
    #: The worst first.
    misfits: list[Misfit]
    has_cluster_effects: bool
    #: The covariates along which the fit was widened, or neighbours are compared.
    widened: Neighbourhood | None = None
    contrasts: Contrasts | None = None

    @property
    def worst(self) -> Misfit | None:
        return next((misfit for misfit in self.misfits if misfit.is_significant), None)

    def residuals_of_x(self, features: Array) -> Array:
        residuals = self._residuals(self.x, features)
        return self.contrasts.of_x(residuals) if self.contrasts else residuals

    def residuals_of_y(self, features: Array) -> Array:
        residuals = self._residuals(self.y, features)
        return self.contrasts.of_y(residuals) if self.contrasts else residuals

    @property
    def blocks(self) -> Array | None:
        """Number the sets of rows that must share a sign, as their residuals may still be related."""
        if self.contrasts:
            return self.contrasts.cells
        groups = self.span.groups
        return groups.codes if self.widened and len(groups.sizes) >= _FEWEST_BLOCKS else None

    def _residuals(self, side: Sequence[AdjustedColumn], features: Array) -> Array:
        residuals = self.span.residuals(features)
        if self.widened is None or self.contrasts:
            return residuals
        # Rows count less where the residuals are still unusually large, as the local fit may have failed.
        scale = np.array(_USUAL_SCALE)
        for column in side:
            scale = np.maximum(scale, column.scale)
        return self.span.residuals(residuals * (_USUAL_SCALE / scale) ** 2)


class Regression:
    """One set of regressors. A screen's y is fitted only once."""

    def __init__(
        self, dataset: Dataset, neighbourhoods: Sequence[Neighbourhood], groups: Groups | None = None
    ) -> None:
        """Only the dataset's covariates and design are used."""
        self.columns = *dataset.given, *dataset.design.columns
        self.covariates = read_covariates(dataset.given, groups, dataset.design.clusters)
        self.neighbourhoods = neighbourhoods
        adjust_column = partial(adjust, self.covariates)
        self.adjust: Callable[[Column], AdjustedColumn] = lru_cache(_COLUMNS_KEPT)(adjust_column)

    def serves(self, dataset: Dataset) -> bool:
        pairs = zip(self.columns, (*dataset.given, *dataset.design.columns), strict=True)
        return all(np.array_equal(own.values, other.values) for own, other in pairs)

    def fit(self, original: Dataset) -> SharedFit:
        covariates = self.covariates
        x = [self.adjust(column) for column in original.x.columns]
        y = [self.adjust(column) for column in original.y.columns]
        sample = make_sample([each.column for each in x], [each.column for each in y])
        adjusted = replace(original, x=sample.x, y=sample.y)
        collection = ConditionalMembers(original, adjusted, covariates)
        further: list[int] = []
        for features in collection.joint_features():
            further += needed_for(features, covariates, covariates.candidates, [])
        span = shared_span(covariates, [*x, *y], further)
        x_residuals = _checked_features(x, span)
        y_residuals = _checked_features(y, span)
        return SharedFit(
            x=x,
            y=y,
            dataset=adjusted,
            collection=collection,
            span=span,
            x_residuals=x_residuals,
            y_residuals=y_residuals,
            misfits=shared_misfits(self.neighbourhoods, x_residuals, y_residuals, span),
            has_cluster_effects=covariates.has_cluster_effects,
        )


def usual_regression(dataset: Dataset) -> Regression:
    return Regression(dataset, find_neighbourhoods(dataset.given, dataset.design.clusters))


def checked_fit(usual: Regression, original: Dataset) -> SharedFit:
    """Return the first fit that passes the check; or else one whose `worst` says what it has missed."""
    plain = usual.fit(original)
    if plain.worst is None:
        return plain
    barely_passing = None
    for neighbourhood, numbers in _places_to_widen(plain):
        wider_fits = _passing_fits(usual, original, neighbourhood, numbers)
        for is_simplest, fit in wider_fits:
            if not _is_cured(fit):
                barely_passing = fit
            elif is_simplest:
                return fit
            else:
                # What the check can no longer see may still matter, so a curve goes one step further.
                return next((wider for _, wider in wider_fits), fit)
    return _comparing_neighbours(plain) or barely_passing or plain


def _passing_fits(
    usual: Regression, original: Dataset, neighbourhood: Neighbourhood, numbers: tuple[Column, ...]
) -> Iterator[tuple[bool, SharedFit]]:
    """Yield the ever wider fits that pass the check, each after whether it was the first to be tried."""
    for step, groups in enumerate(wider_groups(numbers, neighbourhood.labels)):
        if not can_have_groups(original.given, groups):
            return
        fit = Regression(original, usual.neighbourhoods, groups).fit(original)
        if fit.worst is None:
            yield step == 0, replace(fit, widened=neighbourhood)


def _is_cured(fit: SharedFit) -> bool:
    return all(misfit.score < _CURED for misfit in fit.misfits if misfit.neighbourhood is fit.widened)


def _places_to_widen(plain: SharedFit) -> Iterator[tuple[Neighbourhood, tuple[Column, ...]]]:
    """Widen along the worst misfit within labels, and along the worst across them."""
    found = [misfit.neighbourhood for misfit in plain.misfits if misfit.is_significant]
    worst_of_kind: dict[bool, Neighbourhood] = {}
    for neighbourhood in found:
        worst_of_kind.setdefault(bool(neighbourhood.labels), neighbourhood)
    for neighbourhood in worst_of_kind.values():
        numbers = neighbourhood.numbers
        if neighbourhood.labels:
            # Groups may differ in their slopes along several numbers.
            alike = (each for each in found if each.labels == neighbourhood.labels and len(each.numbers) == 1)
            numbers = tuple(each.numbers[0] for each in alike) or numbers
        yield neighbourhood, numbers


def _comparing_neighbours(plain: SharedFit) -> SharedFit | None:
    """Return the repair for a map, if that is where the worst misfit lies."""
    assert plain.worst is not None
    place = plain.worst.neighbourhood
    # Rows that are compared share a sign, which those of different clusters cannot.
    if not place.is_map or plain.dataset.design.clusters is not None:
        return None
    elsewhere = [each for each in plain.misfits if not set(each.neighbourhood.numbers) & set(place.numbers)]
    return replace(plain, misfits=elsewhere, widened=place, contrasts=Contrasts(place.numbers))


def _checked_features(side: Sequence[AdjustedColumn], span: Span) -> Array:
    varying = [each.column for each in side if np.ptp(each.column.values) > 0]
    features = [row for column in varying for row in leading_features(column)[:2]]
    return residualise(np.array(features).reshape(-1, span.nobs), span.residuals)
