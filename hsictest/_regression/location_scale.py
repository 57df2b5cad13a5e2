"""Shift and rescale one column by functions of the covariates, which changes no conditional independence."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hsictest._data.ranks import mid_ranks
from hsictest._regression.candidates import OPTIONAL_PENALTY, CandidateRegressors
from hsictest._regression.covariates import Covariates
from hsictest._regression.curves import coordinate, highest_degree, polynomials
from hsictest._regression.index import radial_curve, single_index
from hsictest._regression.selection import Selection
from hsictest._regression.span import Span
from hsictest._regression.steps import StepFinder, step_penalty
from hsictest._regression.ties import TOLERANCE, first_smallest, with_ties_restored
from hsictest._regression.waves import WAVE_PENALTY, strongest_wave
from hsictest._typing import Array

# Residuals are winsorised at this many robust standard deviations.
_HUBER_CONSTANT = 3.0
_MOST_HUBER_STEPS = 12
_MOST_INDEX_DEGREE = 32
# Where most rows are fitted exactly, sizes below this share of the mean are all alike.
_SMALLEST = 1e-3


@dataclass(frozen=True, eq=False)
class RegressionFit:
    candidates: CandidateRegressors
    chosen: list[int]
    one_less_leverage: Array
    response: Array
    fitted: Array

    @property
    def residuals(self) -> Array:
        """Scaled to have the variance of the errors."""
        return (self.response - self.fitted) / np.sqrt(self.one_less_leverage)

    @property
    def unexplained(self) -> float:
        """The share of the response's variation that is left, by measures that ignore outliers."""
        return (_robust_sd(self.residuals) / _robust_sd(self.response - np.median(self.response))) ** 2

    @property
    def winsorised_response(self) -> Array:
        return _winsorised_about(self.fitted, self.response)


def fit_location(
    covariates: Covariates, candidates: CandidateRegressors, values: Array, *, is_discrete: bool
) -> RegressionFit:
    """Fit the values or their normal scores, whichever the covariates say more about.

    `candidates` are the covariates' own, or have grown from those.
    """
    from scipy.special import ndtri

    raw = (values - np.median(values)) / np.ptp(values)
    fits = [_selected_fit(covariates, candidates, raw)]
    if not is_discrete:
        scores = ndtri(mid_ranks(values) / (len(values) + 1))
        fits.append(_selected_fit(covariates, candidates, scores))
    fit = fits[first_smallest([_conditional_entropy(each, raw) for each in fits])]
    if len(covariates.linear) < 2 and len(candidates.groups.sizes) == 1:
        return fit
    # A treatment that starts at different times is a step in the fitted values, and would be fitted away.
    if is_discrete and covariates.has_cluster_effects:
        return fit
    # A curve in the fitted values follows what was done to the column after its causes were summed.
    candidates = with_curve(fit.candidates, fit.fitted)
    chosen = Selection(candidates, fit.winsorised_response[None], fit.chosen).search()
    if chosen == fit.chosen:
        return replace(fit, candidates=candidates)
    return _robust_fit(candidates, chosen, fit.response)


def fit_scale(covariates: Covariates, location: RegressionFit) -> RegressionFit:
    """Fit the logarithm of the residuals' size."""
    sizes = np.abs(location.residuals)
    response = np.log(sizes + 0.1 * np.median(sizes) + _SMALLEST * sizes.mean() + 1e-300)
    candidates = _with_steps(location.candidates, covariates.steps, response)
    chosen = Selection(candidates, response[None]).search()
    span = candidates.span(chosen)
    fitted = response - span.residuals(response)
    return RegressionFit(candidates, chosen, span.one_less_leverage, response, fitted)


def with_curve(candidates: CandidateRegressors, along: Array) -> CandidateRegressors:
    """Offer a curve in some fitted values."""
    along = with_ties_restored(along, float(np.median(np.abs(along))) + float(along.std()))
    if np.ptp(along) == 0:
        return candidates
    return candidates.extended(_curve_in(along).copy(), entry_penalty=OPTIONAL_PENALTY, is_fitted=True)


def _curve_in(index: Array) -> Array:
    return polynomials(coordinate(index), min(_MOST_INDEX_DEGREE, highest_degree(len(index))))


def _selected_fit(covariates: Covariates, candidates: CandidateRegressors, response: Array) -> RegressionFit:
    """Choose regressors for the winsorised response, so that no outlier has a say, and fit them."""
    winsorised = _winsorised_about(_huber_fitted(covariates.linear_span, response), response)
    candidates = _with_single_index(candidates, covariates.linear_span, winsorised)
    candidates = _with_steps(candidates, covariates.steps, winsorised)
    candidates = _with_rough_shapes(candidates, covariates, winsorised)
    chosen = Selection(candidates, winsorised[None], covariates.linear).search()
    fit = _robust_fit(candidates, chosen, response)
    # What looked like outliers beside a straight line may have been the curve.
    if np.abs(fit.winsorised_response - winsorised).max() > _robust_sd(response - fit.fitted):
        chosen = Selection(candidates, fit.winsorised_response[None], covariates.linear).search()
        fit = _robust_fit(candidates, chosen, response)
    return fit


def _with_single_index(candidates: CandidateRegressors, linear: Span, response: Array) -> CandidateRegressors:
    """Offer a curve and steps along the combination of the covariates that matters most."""
    if len(linear.basis) < 2:
        return candidates
    index = single_index(linear.basis, candidates.groups.centre(response.copy()))
    if index is None:
        return candidates
    # The index was fitted to this response, which pays for that with a column for each covariate.
    tangents = linear.basis * index.slope
    rows = np.vstack([tangents, _curve_in(index.along)])
    candidates = candidates.extended(rows, entry_penalty=OPTIONAL_PENALTY, is_fitted=True)
    return _with_steps(candidates, StepFinder(index.along[None], linear), response)


def _with_rough_shapes(
    candidates: CandidateRegressors, covariates: Covariates, response: Array
) -> CandidateRegressors:
    """Offer the rings, waves and corners that the response shows."""
    numbers = covariates.steps.axes
    after_lines = covariates.linear_span.residuals(response)
    after_curves = covariates.steps.span.residuals(response)
    found = (
        (radial_curve(numbers, after_lines, after_curves), OPTIONAL_PENALTY),
        (strongest_wave(numbers, after_lines), WAVE_PENALTY / 2),
        (covariates.corners.find(after_curves), 2 * step_penalty(len(response))),
    )
    for rows, penalty in found:
        if len(rows):
            candidates = candidates.extended(rows, entry_penalty=penalty, is_fitted=True)
    return candidates


def _with_steps(candidates: CandidateRegressors, finder: StepFinder, response: Array) -> CandidateRegressors:
    steps = finder.find(response)
    if not len(steps):
        return candidates
    return candidates.extended(steps, column_penalty=step_penalty(len(response)))


def _robust_fit(candidates: CandidateRegressors, chosen: list[int], response: Array) -> RegressionFit:
    span = candidates.span(chosen)
    return RegressionFit(candidates, chosen, span.one_less_leverage, response, _huber_fitted(span, response))


def _huber_fitted(span: Span, response: Array) -> Array:
    """Return Huber's estimate, by refitting the winsorised residuals."""
    fitted = response - span.residuals(response)
    for _ in range(_MOST_HUBER_STEPS):
        winsorised = _winsorised(response - fitted)
        change = winsorised - span.residuals(winsorised)
        fitted += change
        if change @ change <= 0.1 * np.mean(winsorised**2):
            break
    return fitted


def _winsorised_about(fitted: Array, response: Array) -> Array:
    return fitted + _winsorised(response - fitted)


def _winsorised(residuals: Array) -> Array:
    bound = _HUBER_CONSTANT * _robust_sd(residuals)
    return residuals.clip(-bound, bound)


def _robust_sd(residuals: Array) -> float:
    """From the upper fifth of the sizes, so that a mass of exact fits does not make it 0."""
    sizes = np.abs(residuals)
    place = int(0.8 * len(residuals))
    upper = float(np.partition(sizes, place)[place])
    mean = float(sizes.mean())
    return upper / 1.28 if upper > TOLERANCE * mean else mean


def _conditional_entropy(fit: RegressionFit, raw: Array) -> float:
    """Estimate the entropy of the raw values given the covariates, by the spacings of sorted values."""
    of_raw = _spacings(raw)
    of_response = _spacings(fit.response)
    of_residuals = _spacings(fit.residuals)
    log_jacobian = np.log(of_response[of_raw > 0] / of_raw[of_raw > 0]).mean()
    least = 1e-3 * np.median(of_residuals) + TOLERANCE * np.abs(fit.response).mean()
    penalty = len(fit.chosen) / (2 * len(raw))
    return float(np.log(of_residuals + least).mean() - log_jacobian + penalty)


def _spacings(values: Array) -> Array:
    window = max(1, round(math.sqrt(len(values)) / 2))
    ascending = np.sort(values)
    return ascending[window:] - ascending[:-window]
