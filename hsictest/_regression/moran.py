"""Check a fit by Moran's I: what it has missed is shared by rows that are close in the covariates.

A link between x and y stays within a row, and leaves the residuals of neighbouring rows unrelated.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from hsictest._regression.neighbours import Neighbourhood
from hsictest._regression.span import Span
from hsictest._regression.ties import first_largest
from hsictest._typing import Array

# The chances that the two checks fire although the fit has missed nothing.
_CHANCE_OF_MISFIT = 0.03
_CHANCE_OF_LINK = 0.025
# Each side by itself must show the misfit by this many standard errors.
_ON_EACH_SIDE = 1.2
# So many pairs of neighbours serve to find the correlation that the fit itself causes.
_PAIRS_FOR_BIAS = 1_000


@dataclass(frozen=True)
class Misfit:
    """What the residuals of both sides share with their neighbours' residuals."""

    neighbourhood: Neighbourhood
    #: In standard errors, and whether that is beyond chance.
    score: float
    is_significant: bool
    #: Between neighbours.
    correlation: float
    #: What the fit itself adds to the product of two neighbours' residuals, on average.
    bias: float


def shared_misfits(neighbourhoods: Sequence[Neighbourhood], x: Array, y: Array, span: Span) -> list[Misfit]:
    """Judge each neighbourhood, the worst first. `x` and `y` have a row for each feature, less `span`."""
    x = _unit_rows(x)
    y = _unit_rows(y)
    if not (len(x) and len(y) and neighbourhoods):
        return []
    n_checks = len(neighbourhoods) * max(len(x), len(y))
    threshold = NormalDist().inv_cdf(1 - _CHANCE_OF_MISFIT / n_checks)
    misfits = [_judge(each, x, y, span, threshold) for each in neighbourhoods]
    return sorted(misfits, key=lambda misfit: -round(misfit.score, 6))


def link_between_neighbours(judged: Sequence[Misfit], x: Array, y: Array) -> Misfit | None:
    """Ask whether one row's x goes with its neighbours' y as it does with its own. Both have variance 1.

    Choosing regressors hides part of each side's own misfit, so this sees some that the check above misses.
    """
    found = []
    for misfit in judged:
        first = misfit.neighbourhood.first
        second = misfit.neighbourhood.second
        excess = (x[first] * y[second] + x[second] * y[first]) / 2 - misfit.bias * (x @ y)
        [error] = misfit.neighbourhood.standard_errors(excess[None])
        score = float(excess.sum() / max(error, 1e-9))
        if score > NormalDist().inv_cdf(1 - _CHANCE_OF_LINK / len(judged)):
            found.append(replace(misfit, score=score, is_significant=True, correlation=float(excess.mean())))
    return max(found, key=lambda misfit: round(misfit.score, 6), default=None)


def _unit_rows(rows: Array) -> Array:
    """Drop the rows of zeros, and give the others length 1."""
    rows = rows[rows.any(axis=1)]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def _judge(neighbourhood: Neighbourhood, x: Array, y: Array, span: Span, threshold: float) -> Misfit:
    bias = _bias(neighbourhood, span)
    x_correlations, x_scores = _moran(x, neighbourhood, bias)
    y_correlations, y_scores = _moran(y, neighbourhood, bias)
    a = first_largest(x_scores)
    b = first_largest(y_scores)
    weaker = float(min(x_scores[a], y_scores[b]))
    if weaker < _ON_EACH_SIDE:
        return Misfit(neighbourhood, weaker, is_significant=False, correlation=0.0, bias=bias)
    # A misfit that both sides share is clearest in their sum.
    both = x[a] + math.copysign(1, x[a] @ y[b]) * y[b]
    _, scores = _moran(both[None] / np.linalg.norm(both), neighbourhood, bias)
    score = float(scores[0])
    correlation = math.sqrt(x_correlations[a] * y_correlations[b])
    return Misfit(neighbourhood, score, is_significant=score > threshold, correlation=correlation, bias=bias)


def _bias(neighbourhood: Neighbourhood, span: Span) -> float:
    """A fit makes the residuals of neighbours correlate negatively, by their entry in the hat matrix."""
    stride = math.ceil(len(neighbourhood.first) / _PAIRS_FOR_BIAS)
    entries = span.hat_entries(neighbourhood.first[::stride], neighbourhood.second[::stride])
    return -float(entries.mean() / span.one_less_leverage.sum())


def _moran(rows: Array, neighbourhood: Neighbourhood, bias: float) -> tuple[Array, Array]:
    """Return each row's correlation between neighbours, and its score. The rows have length 1."""
    nobs = rows.shape[1]
    excess = rows[:, neighbourhood.first] * rows[:, neighbourhood.second] - bias
    errors = neighbourhood.standard_errors(excess).clip(1e-9 / nobs)
    return excess.mean(axis=1) * nobs, excess.sum(axis=1) / errors
