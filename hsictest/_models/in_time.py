"""Models of a series, whose innovations should not depend on their own past or on the regressors."""

import abc
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from hsictest._models import conditions
from hsictest._models.base import Errors, Model
from hsictest._typing import Array


@dataclass(frozen=True, kw_only=True)
class InTime(Model):
    """The frame's rows are successive times."""

    why_left_out = "without an innovation"

    #: Missing where the response is, and at the first times, which have no past to be predicted from.
    innovations: Array
    #: The length of its season, or 0.
    period: int = 0

    @property
    def seasonal_lags(self) -> list[int]:
        """The length of its season, if it has one and runs through several."""
        return [self.period] if 1 < self.period < len(self.rows) // 2 else []

    @cached_property
    def rows(self) -> Array:
        return np.flatnonzero(~np.isnan(self.innovations))

    @cached_property
    def standardised(self) -> Array:
        """The innovations at all times, with 0 for a missing one."""
        return np.nan_to_num(self.innovations) / np.sqrt(np.mean(self.innovations[self.rows] ** 2))

    @property
    @abc.abstractmethod
    def gradient(self) -> Array:
        """At all times, the derivatives of the prediction by the parameters."""

    @property
    @abc.abstractmethod
    def from_the_past(self) -> Array:
        """At all times, the part of the prediction that the past gives. It does not wander."""

    def errors(self, *, is_clustered: bool) -> Errors:
        z = self.standardised[self.rows]
        ones = np.ones(len(z))
        # With a constant among them, a mean that the model leaves out is blamed on nothing.
        mean = conditions.least_squares(z, np.column_stack([ones, self.gradient[self.rows]]), ones, ones)
        return Errors(residuals=z, mean=mean, spread=conditions.spread_of_like_errors(z, mean))

    def check_clusters(self, clusters: Array) -> None:
        raise ValueError("A model of one series has no clusters. Leave them out.")

    def lagged(self, lag: int) -> Array:
        """Return the innovation so many steps before each of `rows`."""
        return shifted(self.standardised, lag)[self.rows]


@dataclass(frozen=True, kw_only=True)
class Autoregression(InTime):
    #: The lagged responses, the deterministic terms and the regressors, at all times.
    regressors: Array
    past: Array

    @property
    def gradient(self) -> Array:
        return self.regressors

    @property
    def from_the_past(self) -> Array:
        return self.past


@dataclass(frozen=True, kw_only=True)
class Arima(InTime):
    """A regression with ARIMA errors."""

    #: Each polynomial starts with 1, and has 0 for a lag that was not fitted.
    autoregressive: tuple[Array, ...]
    moving_average: tuple[Array, ...]
    #: The lags of the differences that are taken.
    differences: tuple[int, ...] = ()
    #: The highest power of time that is added to the differenced series' equation.
    trend_degree: int = 0

    @property
    def gradient(self) -> Array:
        times = np.linspace(0, 1, len(self.innovations))
        trends = np.vander(times, self.trend_degree + 1)
        columns = [*self._filtered(self.frame.exog).T, *_divided(trends, self._moving_average).T]
        for polynomial in (*self.autoregressive, *self.moving_average):
            undone = _divided(self.standardised, polynomial)
            columns += [shifted(undone, lag) for lag in np.flatnonzero(polynomial)[1:]]
        return np.column_stack(columns)

    @property
    def from_the_past(self) -> Array:
        from scipy.signal import lfilter

        return (
            lfilter(self._moving_average, _product(self.autoregressive), self.standardised)
            - self.standardised
        )

    def like_errors(self, features: Array) -> Array:
        at_all_times = np.zeros((len(self.innovations), features.shape[1]))
        at_all_times[self.rows] = features
        at_all_times[: self.rows[0]] = features[0]
        return self._filtered(at_all_times)[self.rows]

    @cached_property
    def _moving_average(self) -> Array:
        return _invertible(_product(self.moving_average))

    def _filtered(self, values: Array) -> Array:
        """Turn errors into innovations."""
        from scipy.signal import lfilter

        for lag in self.differences:
            values = np.concatenate([np.zeros_like(values[:lag]), values[lag:] - values[:-lag]])
        return (
            lfilter(_product(self.autoregressive), self._moving_average, values, axis=0)
            if values.size
            else values
        )


def shifted(values: Array, lag: int) -> Array:
    return np.concatenate([np.zeros(lag), values])[: len(values)]


def _product(polynomials: tuple[Array, ...]) -> Array:
    return reduce(np.convolve, polynomials, np.ones(1))


def _divided(values: Array, polynomial: Array) -> Array:
    from scipy.signal import lfilter

    return lfilter([1.0], _invertible(polynomial), values, axis=0)


def _invertible(polynomial: Array) -> Array:
    """Reflect the roots that would make its inverse explode. That leaves a moving average's law unchanged."""
    inverse_roots = np.roots(polynomial)
    explodes = np.abs(inverse_roots) > 1 + 1e-6
    if not explodes.any():
        return polynomial
    inverse_roots[explodes] = 1 / inverse_roots[explodes].conj()
    return np.poly(inverse_roots).real
