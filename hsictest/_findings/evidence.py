"""The strength of the evidence, on a scale that all members share: past 1, a member rejects."""

from dataclasses import dataclass

import numpy as np

from hsictest._typing import Array


@dataclass(frozen=True)
class Breakdown:
    """For each kind of dependence, lag or order, the evidence of its strongest member."""

    title: str
    labels: list[str]
    evidence: Array
    #: The position of the one with the most significant member.
    strongest: int


def evidence_of(statistics: Array, critical_values: Array, null_distribution: Array) -> Array:
    """Return how far each statistic is from its null mean toward its critical value."""
    mean = null_distribution.mean(axis=0) if len(null_distribution) else 0.0
    distances = np.where(critical_values > mean, critical_values - mean, np.inf)
    return ((statistics - mean) / distances).clip(0)
