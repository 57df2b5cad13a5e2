"""The response's law in a generalised linear model, as far as its variance shows it."""

import abc
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from hsictest._typing import Array


class Law(abc.ABC):
    #: Whether the response counts events, so that its variance follows from its mean.
    counts_events: ClassVar[bool] = False

    @abc.abstractmethod
    def variance(self, means: Array) -> Array:
        """Return the variance function V."""

    @abc.abstractmethod
    def log_slope(self, means: Array) -> Array:
        """Return V′ / V."""

    def is_single_draw(self, response: Array) -> bool:
        """Whether no response is a mean of several draws, so that a weight cannot be its precision."""
        return False

    def overdispersion(self, means: Array, precisions: Array) -> list[Array]:
        """Return the ways, besides a constant factor, in which unseen differences raise the variance."""
        return []

    def freedom_of_spread(self, precisions: Array) -> Array:
        """Return how far a row's spread can vary once its mean is known, from 0 to 1."""
        return np.ones(len(precisions))

    def distance_to_bounds(self, means: Array) -> Array:
        return np.full(len(means), np.inf)


@dataclass(frozen=True)
class Power(Law):
    """The variance is a power of the mean: 0 for the normal law, and 2 for the gamma law."""

    power: float

    def variance(self, means: Array) -> Array:
        return np.abs(means) ** self.power

    def log_slope(self, means: Array) -> Array:
        return self.power / means if self.power else np.zeros(len(means))


@dataclass(frozen=True)
class Counts(Law):
    """The negative binomial law, with the variance μ + αμ². With α = 0 it is Poisson's."""

    counts_events = True

    alpha: float = 0.0

    def variance(self, means: Array) -> Array:
        return means * (1 + self.alpha * means)

    def log_slope(self, means: Array) -> Array:
        return (1 + 2 * self.alpha * means) / self.variance(means)

    def is_single_draw(self, response: Array) -> bool:
        return are_whole(response)

    def overdispersion(self, means: Array, precisions: Array) -> list[Array]:
        return [precisions * means / (1 + self.alpha * means)]

    def distance_to_bounds(self, means: Array) -> Array:
        return means


class Binomial(Law):
    """The response is a share of trials, whose number is the precision."""

    counts_events = True

    def variance(self, means: Array) -> Array:
        return means * (1 - means)

    def log_slope(self, means: Array) -> Array:
        return (1 - 2 * means) / self.variance(means)

    def is_single_draw(self, response: Array) -> bool:
        return bool(np.isin(response, (0, 1)).all())

    def overdispersion(self, means: Array, precisions: Array) -> list[Array]:
        """Those of the beta-binomial law, and of normal differences in the log odds."""
        return [precisions - 1, (precisions - 1) * self.variance(means)]

    def freedom_of_spread(self, precisions: Array) -> Array:
        return 1 - 1 / precisions

    def distance_to_bounds(self, means: Array) -> Array:
        return np.minimum(means, 1 - means)


def are_whole(values: Array) -> bool:
    return bool(np.allclose(values, np.round(values), rtol=0, atol=1e-6))
