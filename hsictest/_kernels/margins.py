"""Features of one column's distinct values. They depend only on how often each occurs, in their order."""

import math
from dataclasses import dataclass

import numpy as np

from hsictest._data.side import Side
from hsictest._typing import Array


@dataclass(frozen=True)
class Margin:
    """A column's marginal distribution.

    Every array of features has a row for each distinct value, and is centred over the column's rows.
    """

    #: How often each distinct value occurs.
    counts: Array
    #: False for labels, and for two values, which have only one contrast however they are seen.
    is_ordered: bool
    #: For a survey, whose `counts` are sums of weights: the rows of the sample that have each value.
    sampled: Array | None = None

    @property
    def ranks(self) -> Array:
        """The mid-rank of each distinct value."""
        return np.cumsum(self.counts) - (self.counts - 1) / 2

    @property
    def values_of_rows(self) -> Array:
        """For each sorted row, the position of its value."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @property
    def nobs(self) -> int:
        return round(self.counts.sum())

    @property
    def rank_sd(self) -> float:
        deviations = self.ranks - (self.nobs + 1) / 2
        return math.sqrt(np.sum(self.counts * deviations**2) / (self.nobs - 1))

    def trend(self) -> Array:
        """Return the normal scores, standardised."""
        from scipy.special import ndtri

        normal_scores = ndtri(self.ranks / (self.nobs + 1))
        return self.standardised(normal_scores[:, None])

    def spread(self) -> Array:
        """Return the squared normal scores, standardised; 0 if they are all the same."""
        from scipy.special import ndtri

        # Folding the ranks first gives mirror-image rows exactly the same score.
        folded = np.minimum(self.ranks, self.nobs + 1 - self.ranks)
        scores = ndtri(folded[:, None] / (self.nobs + 1)) ** 2
        if np.ptp(folded) == 0:
            return np.zeros_like(scores)
        # The variance is the sample's, as for the spread kernel on rows.
        return self.standardised(scores) * math.sqrt(1 - 1 / self.nobs)

    def cosines(self, count: int) -> Array:
        """Return √2·cos(kπu) for k from 1, with u the rank between 0 and 1. These are not centred."""
        angles = np.pi * (self.ranks - 0.5) / self.nobs
        return math.sqrt(2) * np.cos(angles[:, None] * np.arange(1, count + 1))

    def indicators(self, most: int) -> tuple[Array, Array]:
        """Return up to `most` indicators of levels, and the share of the rows that each marks.

        A level with one row can agree with no other, and gets none. Of too many levels, the commonest half
        keep their own, and the rest share with those of like frequency.
        """
        n_rows = self.counts if self.sampled is None else self.sampled
        n_repeated = np.count_nonzero(n_rows > 1)
        commonest_first = np.argsort(-n_rows, kind="stable")
        levels = commonest_first[: max(1, n_repeated)]
        groups = [levels[k : k + 1] for k in range(min(len(levels), most))]
        if len(levels) > most:
            n_alone = most // 2
            groups[n_alone:] = np.array_split(levels[n_alone:], most - n_alone)
        marks = np.zeros((len(self.counts), len(groups)), dtype=np.float32)
        for k, group in enumerate(groups):
            marks[group, k] = 1
        shares = np.array([self.counts[group].sum() for group in groups]) / self.nobs
        return marks - shares, shares

    def centred(self, features: Array) -> Array:
        return features - np.einsum("i,ik->k", self.counts / self.nobs, features)

    def standardised(self, features: Array) -> Array:
        """Scale all the features by one factor, to a mean variance of 1."""
        centred = self.centred(features)
        total_variance = np.einsum("i,ik,ik->", self.counts / self.nobs, centred, centred)
        return centred / math.sqrt(total_variance / centred.shape[1])


def margin_of(values: Array, *, is_numeric: bool) -> tuple[Margin, Array]:
    """Also return each row's position among the distinct values."""
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    return Margin(counts, is_ordered=is_numeric and len(counts) > 2), positions


def margin_in(side: Side, position: int) -> tuple[Margin, Array]:
    """The same for a column of a side, whose rows are sorted and may have weights."""
    column = side.columns[position]
    margin, positions = margin_of(column.values[side.order], is_numeric=column.is_numeric)
    if side.weights is None:
        return margin, positions
    are_counts = side.weights.dtype.kind == "i"
    return Margin(side.counts(position), margin.is_ordered, None if are_counts else margin.counts), positions
