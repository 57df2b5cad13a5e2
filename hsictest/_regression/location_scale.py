"""Shift and rescale one column by functions of the covariates, which changes no conditional independence."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._regression.covariates import Covariates
from hsictest._regression.curves import coordinate, highest_degree, polynomials
from hsictest._regression.dictionary import Dictionary, Span
from hsictest._regression.index import radial_curve, single_index
from hsictest._regression.selection import Selection
from hsictest._regression.steps import StepFinder, step_price
from hsictest._regression.ties import TOLERANCE, first_smallest, with_ties_restored
from hsictest._regression.waves import WAVE_PRICE, strongest_wave
from hsictest._typing import Array

# Residuals are pulled in to this many robust standard deviations, up to this many times.
_REACH, _MOST_PULLS = 3.0, 12
_MOST_INDEX_DEGREE = 32
# Where most rows are fitted exactly, sizes below this share of the mean are all alike.
_SMALLEST = 1e-3


@dataclass(frozen=True, eq=False)
class Fit:
    dictionary: Dictionary
    chosen: list[int]
    #: One less each row's leverage.
    freedom: Array
    response: Array
    fitted: Array

    @property
    def residuals(self) -> Array:
        return (self.response - self.fitted) / np.sqrt(self.freedom)

    @property
    def unexplained(self) -> float:
        """The share of the response's variation that is left, by measures that ignore outliers."""
        return (_robust_sd(self.residuals) / _robust_sd(self.response - np.median(self.response))) ** 2

    @property
    def tamed(self) -> Array:
        return self.fitted + _pulled_in(self.response - self.fitted)


def fit_location(covariates: Covariates, dictionary: Dictionary, values: Array, *, as_is: bool) -> Fit:
    """Fit the values or their normal scores, whichever the covariates say more about.

    `dictionary` is the covariates' own, or has grown from it. With `as_is`, only the values are tried.
    """
    from scipy.special import ndtri

    raw = (values - np.median(values)) / np.ptp(values)
    fits = [_searched(covariates, dictionary, raw)]
    if not as_is:
        scores = ndtri(mid_ranks(values) / (len(values) + 1))
        fits.append(_searched(covariates, dictionary, scores))
    fit = fits[first_smallest([_surprise(each, raw) for each in fits])]
    if len(covariates.linear) < 2 and not len(dictionary.groups.sizes) > 1:
        return fit
    # A curve in the fitted values follows what was done to the column after its causes were summed.
    dictionary = with_curve(fit.dictionary, fit.fitted)
    chosen = Selection(dictionary, fit.tamed[None], fit.chosen).search()
    return (
        replace(fit, dictionary=dictionary)
        if chosen == fit.chosen
        else _fit(dictionary, chosen, fit.response)
    )


def fit_scale(covariates: Covariates, location: Fit) -> Fit:
    """Fit the logarithm of the residuals' size."""
    sizes = np.abs(location.residuals)
    response = np.log(sizes + 0.1 * np.median(sizes) + _SMALLEST * sizes.mean() + 1e-300)
    dictionary = _with_steps(location.dictionary, covariates.steps, response)
    chosen = Selection(dictionary, response[None]).search()
    span = dictionary.span(chosen)
    return Fit(dictionary, chosen, span.freedom, response, response - span.residuals(response))


def with_curve(dictionary: Dictionary, along: Array) -> Dictionary:
    along = with_ties_restored(along, float(np.median(np.abs(along))) + float(along.std()))
    if np.ptp(along) == 0:
        return dictionary
    degree = min(_MOST_INDEX_DEGREE, highest_degree(dictionary.nobs))
    return dictionary.extended(polynomials(coordinate(along), degree).copy(), entry_price=2.0, is_fitted=True)


def _searched(covariates: Covariates, dictionary: Dictionary, response: Array) -> Fit:
    linear = covariates.linear_span
    tamed = Fit(dictionary, [], linear.freedom, response, _robustly_fitted(linear, response)).tamed
    if len(linear.basis) > 1 and (
        found := single_index(linear.basis, dictionary.groups.centre(tamed.copy()))
    ):
        index, slope = found
        # The index was fitted to this response, which pays for that with a column for each covariate.
        tangents = linear.basis * slope
        curve = polynomials(coordinate(index), min(_MOST_INDEX_DEGREE, highest_degree(len(index))))
        dictionary = dictionary.extended(np.vstack([tangents, curve]), entry_price=2.0, is_fitted=True)
        dictionary = _with_steps(dictionary, StepFinder(index[None], linear), tamed)
    dictionary = _with_steps(dictionary, covariates.steps, tamed)
    dictionary = _with_rough_shapes(dictionary, covariates, tamed)
    fit = _fit(dictionary, Selection(dictionary, tamed[None], covariates.linear).search(), response)
    # What looked like outliers beside a straight line may have been the curve.
    if np.abs(fit.tamed - tamed).max() > _robust_sd(response - fit.fitted):
        fit = _fit(dictionary, Selection(dictionary, fit.tamed[None], covariates.linear).search(), response)
    return fit


def _with_rough_shapes(dictionary: Dictionary, covariates: Covariates, response: Array) -> Dictionary:
    """Offer the rings, waves and corners that the response shows."""
    numbers, residuals = covariates.steps.axes, covariates.linear_span.residuals(response)
    unexplained = covariates.steps.span.residuals(response)
    found = (
        (radial_curve(numbers, residuals, unexplained), 2.0),
        (strongest_wave(numbers, residuals), WAVE_PRICE / 2),
        (covariates.corners.find(unexplained), 2 * step_price(len(response))),
    )
    for rows, price in found:
        if len(rows):
            dictionary = dictionary.extended(rows, entry_price=price, is_fitted=True)
    return dictionary


def _with_steps(dictionary: Dictionary, finder: StepFinder, response: Array) -> Dictionary:
    steps = finder.find(response)
    return dictionary.extended(steps, column_price=step_price(len(response))) if len(steps) else dictionary


def _fit(dictionary: Dictionary, chosen: list[int], response: Array) -> Fit:
    span = dictionary.span(chosen)
    return Fit(dictionary, chosen, span.freedom, response, _robustly_fitted(span, response))


def _robustly_fitted(span: Span, response: Array) -> Array:
    """Huber's estimate, by refitting with the far residuals pulled in."""
    fitted = response - span.residuals(response)
    for _ in range(_MOST_PULLS):
        pulled = _pulled_in(response - fitted)
        change = pulled - span.residuals(pulled)
        fitted += change
        if change @ change <= 0.1 * np.mean(pulled**2):
            break
    return fitted


def _pulled_in(residuals: Array) -> Array:
    reach = _REACH * _robust_sd(residuals)
    return residuals.clip(-reach, reach)


def _robust_sd(residuals: Array) -> float:
    """From the upper fifth of the sizes, so that a mass of exact fits does not make it 0."""
    sizes, place = np.abs(residuals), int(0.8 * len(residuals))
    upper, mean = float(np.partition(sizes, place)[place]), float(sizes.mean())
    return upper / 1.28 if upper > TOLERANCE * mean else mean


def _surprise(fit: Fit, raw: Array) -> float:
    """Estimate the entropy of the raw values given the covariates, by the spacings of sorted values."""
    window = max(1, round(math.sqrt(len(raw)) / 2))

    def spacings(values: Array) -> Array:
        ascending = np.sort(values)
        return ascending[window:] - ascending[:-window]

    of_raw, of_response, of_residuals = map(spacings, (raw, fit.response, fit.residuals))
    stretch = np.log(of_response[of_raw > 0] / of_raw[of_raw > 0]).mean()
    least = 1e-3 * np.median(of_residuals) + TOLERANCE * np.abs(fit.response).mean()
    return float(np.log(of_residuals + least).mean() - stretch + len(fit.chosen) / (2 * len(raw)))
