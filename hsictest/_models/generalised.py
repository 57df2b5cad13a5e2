"""Generalised linear models, least squares among them."""

import enum
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._models import conditions
from hsictest._models.base import Condition, Errors, Model
from hsictest._models.laws import Binomial, Law, Power, are_whole
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning

_DISPERSION_UNTESTED = (
    "Overdispersion is not tested, as clusters, robust standard errors and sampling weights allow for it."
)
_WEIGHTS_AS_REPEATS = (
    "The weights were read as numbers of rows. If they are sampling weights, fit a quasi family, or robust "
    "standard errors, and test that fit."
)
_MOST_REPEATED_ROWS = 5_000_000
# Fitted means are kept this far from a bound at which their variance would be 0.
_OFF_THE_BOUNDS = 1e-12
# Rows are separated if their means are this near a bound, and one more step of the fit would move their
# linear predictor by this much.
_NEAR_A_BOUND = 1e-3
_STILL_MOVING = 0.05
# With fewer events than this for each parameter, the estimates are too far off for the test to allow for.
_FEWEST_EVENTS = 2
# A fitted variance is not trusted below this share of their mean.
_LEAST_VARIANCE = 0.05


class Dispersion(enum.Enum):
    """What the fit says of the factor between the variance function and the variance."""

    #: It is 1.
    FIXED = enum.auto()
    #: It was estimated, as in a quasi family.
    FREE = enum.auto()
    #: It is 1, but the law's own α was estimated.
    IN_THE_LAW = enum.auto()


@dataclass(frozen=True, kw_only=True)
class Generalised(Model):
    """Every array has an entry for each of the frame's rows."""

    fitted: Array
    response: Array
    #: The derivative of the mean by the linear predictor.
    slopes: Array
    law: Law
    dispersion: Dispersion
    #: As R has them: precisions or trials where the response is a mean, and otherwise repeats.
    weights: Array
    frequencies: Array | None = None

    @cached_property
    def rows(self) -> Array:
        repeats = np.where(self.weights > 0, self._repeats, 0)
        if not are_whole(repeats) or repeats.min() < 0:
            raise ValueError(
                "The frequency weights are not whole numbers of rows. Fit them as var_weights instead."
            )
        if repeats.sum() > max(_MOST_REPEATED_ROWS, len(repeats)):
            raise ValueError(
                f"The weights stand for {repeats.sum():,.0f} rows; the limit is {_MOST_REPEATED_ROWS:,}. "
                "Add up the events and the trials, or the exposure, of equal rows, and fit those."
            )
        return np.repeat(np.arange(len(repeats)), np.round(repeats).astype(np.int64))

    def errors(self, *, is_clustered: bool) -> Errors:
        rows = _Rows(self)
        mean = conditions.least_squares(
            rows.weights * rows.slopes * rows.deviations / rows.variances,
            self.frame.exog[self.rows],
            rows.weights * rows.slopes**2 / rows.variances,
            variances=None,
        )
        cautions = tuple(filter(None, [_separation(rows, mean), _few_events(rows, mean)]))
        if not rows.law.counts_events:
            return _of_amounts(rows, mean, cautions, is_clustered=is_clustered)
        allows_any = is_clustered or self.cov_type != "nonrobust" or bool(np.ptp(rows.sampling_weights))
        errors = _of_events(rows, mean, self.dispersion, cautions, allows_any=allows_any)
        if self.weights_are_repeats and self.weights.max() > 1:
            return replace(errors, notes=(*errors.notes, _WEIGHTS_AS_REPEATS))
        return errors

    @property
    def numbers(self) -> tuple[Array, ...]:
        return self.frame.exog, self.response, self.weights

    @property
    def fits_exactly(self) -> bool:
        deviations = (self.response - self.fitted)[self.rows]
        return not self.law.counts_events and np.abs(deviations).max() <= 1e-12 * np.abs(self.response).max()

    @property
    def weights_are_repeats(self) -> bool:
        """A quasi family or robust standard errors are how users fit sampling weights, whole or not."""
        trusts_the_law = self.dispersion is not Dispersion.FREE and self.cov_type == "nonrobust"
        return trusts_the_law and self.law.is_single_draw(self.response) and are_whole(self.weights)

    @property
    def _repeats(self) -> Array:
        repeats = np.ones(len(self.weights)) if self.frequencies is None else self.frequencies
        return repeats * self.weights if self.weights_are_repeats else repeats


class _Rows:
    """The rows that are tested, each by itself."""

    def __init__(self, model: Generalised) -> None:
        rows = model.rows
        self.law = model.law
        self.response = model.response[rows]
        self.means = model.fitted[rows]
        if self.law.counts_events:
            self.means = self.means.clip(
                _OFF_THE_BOUNDS, 1 - _OFF_THE_BOUNDS if isinstance(self.law, Binomial) else None
            )
        self.slopes = model.slopes[rows]
        self.weights = np.ones(len(rows)) if model.weights_are_repeats else model.weights[rows]
        # Other weights on single draws are those of a survey, and leave the variance alone.
        self.precisions = np.ones(len(rows)) if self.law.is_single_draw(self.response) else self.weights
        self.sampling_weights = self.weights / self.precisions
        self.deviations = self.response - self.means
        self.variances = self.law.variance(self.means)
        #: Pearson's.
        self.residuals = self.deviations * np.sqrt(self.precisions / self.variances)
        #: The variance of the mean's condition, if the dispersion is 1.
        self.information = (self.weights * self.slopes) ** 2 / (self.variances * self.precisions)
        self.are_events = self.law.counts_events and are_whole(self.response * self.precisions)


def _of_amounts(rows: _Rows, mean: Condition, cautions: tuple[Caution, ...], *, is_clustered: bool) -> Errors:
    squares, is_left = conditions.unshrunk(rows.residuals**2, mean)
    scale = squares[is_left].mean()
    residuals = rows.residuals / np.sqrt(scale)
    if not is_clustered:
        mean = mean._replace(variances=scale * rows.information)
    if rows.law == Power(0):
        spread = conditions.spread_of_like_errors(residuals, mean)
    elif rows.law == Power(2) and np.ptp(rows.precisions) == 0 and rows.response.min() > 0:
        # Its squared residuals have a very long tail, and its deviances do not.
        ratios = rows.response / rows.means
        spread = conditions.spread_of_sizes(*conditions.unshrunk(ratios - 1 - np.log(ratios), mean))
    else:
        weights = is_left / (1 + scale * _squared_skewness(rows))
        spread, _ = _spread_of_squares(rows, squares / scale, weights, [np.ones(len(squares))], baseline=0.0)
    return Errors(residuals=residuals, mean=mean, spread=spread, cautions=cautions)


def _of_events(
    rows: _Rows, mean: Condition, dispersion: Dispersion, cautions: tuple[Caution, ...], *, allows_any: bool
) -> Errors:
    """With `allows_any`, the fit's standard errors allow for overdispersion of any usual form."""
    freedom = rows.law.freedom_of_spread(rows.precisions) if rows.are_events else np.ones(len(rows.means))
    squares, is_left = conditions.unshrunk(rows.residuals**2, mean)
    weights = is_left * freedom * rows.sampling_weights / (1 + _squared_skewness(rows))
    if not weights.any():
        # An event or none: its mean says everything.
        return Errors(
            residuals=rows.residuals, mean=mean._replace(variances=rows.information), cautions=cautions
        )

    constant = np.ones(len(squares))
    forms = [form for form in rows.law.overdispersion(rows.means, rows.precisions) if form.any()]
    allows_any = allows_any or not rows.are_events
    if dispersion is Dispersion.IN_THE_LAW and not allows_any:
        spread, variances = _spread_of_squares(rows, squares, weights, forms, baseline=1.0)
    elif dispersion is Dispersion.FREE and not allows_any:
        spread, variances = _spread_of_squares(rows, squares, weights, [constant], baseline=0.0)
    else:
        spread, variances = _spread_of_squares(rows, squares, weights, [constant, *forms], baseline=0.0)
    least = 2 * freedom * (weights * variances) ** 2 if rows.are_events else 0.0
    spread = spread._replace(variances=np.maximum(spread.variances, least))  # type: ignore[arg-type]

    of_dispersion = None
    if dispersion is Dispersion.FIXED and not allows_any:
        values = weights * (squares - _given_the_deviation(rows, constant))
        none = np.empty((len(values), 0))
        of_dispersion = Condition(values, none, none, 2 * freedom * weights**2)
    return Errors(
        residuals=rows.residuals,
        mean=mean._replace(variances=variances * rows.information),
        spread=spread,
        dispersion=of_dispersion,
        dispersion_features=(constant, *forms[:1]) if of_dispersion else (),
        variances=variances,
        cautions=cautions,
        notes=(_DISPERSION_UNTESTED,) if dispersion is Dispersion.FIXED and allows_any else (),
    )


def _spread_of_squares(
    rows: _Rows, squares: Array, weights: Array, allowed: list[Array], *, baseline: float
) -> tuple[Condition, Array]:
    """The squares' mean is `baseline` plus any sum of those `allowed`. Also return it, as it is fitted."""
    fit = conditions.least_squares(weights * (squares - baseline), np.column_stack(allowed), weights, None)
    expected = baseline + fit.gradient @ (fit.gradient.T @ fit.values)
    values = weights * (squares - _given_the_deviation(rows, expected))
    variances = np.maximum(expected, _LEAST_VARIANCE * np.average(squares, weights=weights))
    shapes = (weights * variances) ** 2
    return fit._replace(values=values, variances=shapes * np.sum(values**2) / shapes.sum()), variances


def _given_the_deviation(rows: _Rows, expected: Array) -> Array:
    """Return the part of a squared residual that goes with its sign, where the variance grows with the mean.

    What is left does not change, to first order, if the fitted mean is off (Dean and Lawless, 1989).
    """
    return expected * (1 + rows.law.log_slope(rows.means) * rows.deviations)


def _squared_skewness(rows: _Rows) -> Array:
    return rows.law.log_slope(rows.means) ** 2 * rows.variances / rows.precisions


def _separation(rows: _Rows, mean: Condition) -> Caution | None:
    is_near = rows.law.distance_to_bounds(rows.means) * rows.precisions < _NEAR_A_BOUND
    if not is_near.any():
        return None
    # Where events are very rare every mean is near 0, but the events are not predicted.
    if is_near.all() and np.abs(rows.deviations * rows.precisions).max() < _NEAR_A_BOUND:
        raise ValueError(
            "The regressors predict every response exactly (complete separation), so the fit has no "
            "estimates and no errors to test. Drop or merge the regressor that does so."
        )
    step = mean.gradient @ (mean.gradient.T @ mean.values)
    is_at_bound = rows.law.distance_to_bounds(rows.response) == 0
    is_separated = is_near & is_at_bound & (step * np.sign(rows.deviations * rows.slopes) > _STILL_MOVING)
    if not is_separated.any():
        return None
    cause = f"the regressors predict {np.count_nonzero(is_separated):,} row(s) exactly (separation)"
    return Caution(
        InexactLevelWarning,
        f"{cause.capitalize()}, so some estimates are infinite, and those rows add nothing to the test. Drop "
        "them, or merge the label that marks them with another, and fit again.",
        f"{cause}, and those rows add nothing to the test",
        cuts_both_ways=True,
    )


def _few_events(rows: _Rows, mean: Condition) -> Caution | None:
    if not rows.are_events:
        return None
    n_events = np.sum(rows.response * rows.precisions)
    if isinstance(rows.law, Binomial):
        n_events = min(n_events, rows.precisions.sum() - n_events)
    n_parameters = mean.gradient.shape[1]
    if n_events >= _FEWEST_EVENTS * n_parameters:
        return None
    cause = f"there are only {n_events:.0f} events for {n_parameters} parameters"
    return Caution(
        InexactLevelWarning,
        f"{cause.capitalize()}, so the test says little either way. Fit fewer regressors, or use more rows.",
        f"{cause}, so the test says little either way",
        cuts_both_ways=True,
    )


@dataclass(frozen=True, kw_only=True)
class LeastSquares(Generalised):
    """With independent rows, a bootstrap can refit it."""

    offset: Array | float = 0.0

    @classmethod
    def of(cls, response: Array, fitted: Array, weights: Array, **others: object) -> "LeastSquares":
        return cls(
            kind="linear",
            response=response,
            fitted=fitted,
            slopes=np.ones(len(response)),
            law=Power(0),
            dispersion=Dispersion.FREE,
            weights=weights,
            **others,  # type: ignore[arg-type]
        )
