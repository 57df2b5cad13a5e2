"""Forward selection by generalised cross-validation. Each step adds the first columns of one sequence."""

import math
from collections.abc import Sequence

import numpy as np

from hsictest._engines.sweeps import look_ahead, sweep
from hsictest._regression.candidates import CandidateRegressors
from hsictest._regression.ties import first_largest
from hsictest._typing import Array

# Twice Akaike's, which with many sequences to choose from would spend half the rows on needless columns.
_PENALTY = 4.0
# The share of the degrees of freedom that a fit may use up.
_MOST_USED = 0.55
# A high-degree curve in a column can match the column to the last digit. Without a ridge, what is left of
# their difference is rounding error, which then seems to explain any response.
_RIDGE = 1e-9
# A floor on the residual squares, which ends the search once a response is fitted to within rounding error.
_SQUARES_FLOOR = 1e-9


class Selection:
    def __init__(self, candidates: CandidateRegressors, responses: Array, given: Sequence[int] = ()) -> None:
        """`responses` has a row for each; a column is chosen if it helps any one of them."""
        self.candidates = candidates
        self.n_responses = len(responses)
        centred = candidates.groups.centre(np.array(responses, dtype=float))
        centred /= np.linalg.norm(centred, axis=1, keepdims=True).clip(1e-300)
        cross = candidates.cross_products(centred)
        ridged = candidates.gram + _RIDGE * np.eye(len(cross))
        #: The cross products of the candidates and then the responses, with the chosen columns swept out.
        self.gram = np.block([[ridged, cross], [cross.T, centred @ centred.T]])
        self.df_within_groups = candidates.nobs - candidates.groups.rank
        self.most_columns = int(_MOST_USED * self.df_within_groups)
        self.chosen: list[int] = []
        self.add(given, forced=True)
        if candidates.groups.clusters is not None:
            df = self.df_within_groups - len(self.chosen)
            worth = _worth_in_clusters(
                df, candidates.span(self.chosen).residuals(centred), candidates.groups.clusters
            )
            self.df_within_groups = len(self.chosen) + worth
            self.most_columns = len(self.chosen) + int(_MOST_USED * worth)

    def add(self, columns: Sequence[int] | Array, *, forced: bool = False) -> None:
        """Choose those that are not yet spanned: all if `forced`, or else as many as there is room for."""
        taken = set(self.chosen)
        fresh = np.array([k for k in dict.fromkeys(columns) if k not in taken], dtype=np.intp)
        if not forced:
            room = max(0, self.most_columns - len(self.chosen))
            fresh = fresh[:room]
        is_new = np.zeros(len(fresh), dtype=bool)
        sweep(self.gram, fresh, np.empty(len(self.gram)), is_new)
        self.chosen += fresh[is_new].tolist()

    def search(self, penalty: float = _PENALTY) -> list[int]:
        """Take the step that most improves the criterion, until none does."""
        sequences = self.candidates.sequences
        if not sequences:
            return self.chosen
        # These have an entry for each possible step: a sequence up to and including that column.
        columns = np.concatenate([each.columns for each in sequences])
        lengths = [len(each.columns) for each in sequences]
        starts = np.cumsum([0, *lengths])
        start_of_step = np.repeat(starts[:-1], lengths)
        entry_penalties = np.repeat([each.entry_penalty for each in sequences], lengths)
        entry_penalties = entry_penalties + math.log(self.n_responses * len(sequences))
        column_penalties = np.repeat([each.column_penalty for each in sequences], lengths)
        explained = np.empty((len(columns), self.n_responses))
        n_added = np.empty(len(columns), dtype=np.intp)

        workspace = np.empty((max(lengths) + 1, max(lengths) + self.n_responses))
        while len(self.chosen) < self.most_columns:
            look_ahead(self.gram, columns, starts, self.n_responses, workspace, explained, n_added)
            gains = self._gains(explained, n_added, penalty) - entry_penalties - column_penalties * n_added
            is_too_long = len(self.chosen) + n_added > self.most_columns
            gains[(n_added == 0) | is_too_long] = 0
            best = first_largest(gains)
            if gains[best] <= 0:
                break
            self.add(columns[start_of_step[best] : best + 1], forced=True)
        return self.chosen

    def _gains(self, explained: Array, n_added: Array, penalty: float) -> Array:
        """Return by how much each step lowers the criterion, for the response that it helps most."""
        residual_squares = self.gram.diagonal()[-self.n_responses :] + _SQUARES_FLOOR
        share_kept = (1 - explained / residual_squares).clip(_SQUARES_FLOOR).min(axis=1)
        residual_df = self.df_within_groups - len(self.chosen)
        df_after = np.maximum(residual_df - n_added, 1)
        return -residual_df * (np.log(share_kept) + penalty * np.log(residual_df / df_after))


def _worth_in_clusters(df: int, residuals: Array, clusters: Array) -> int:
    """Return how many independent rows would say as much of the response whose clusters differ least."""
    squares = np.sum(residuals**2, axis=1)
    of_totals = np.array([np.sum(np.bincount(clusters, row) ** 2) for row in residuals])
    varies = squares > _SQUARES_FLOOR
    design_effect = np.min(of_totals[varies] / squares[varies]) if varies.any() else 1.0
    return round(df / max(1.0, design_effect))


def independent_columns(candidates: CandidateRegressors, columns: Sequence[int]) -> list[int]:
    """Leave out each column that those before it span."""
    return Selection(candidates, np.ones((1, candidates.nobs)), columns).chosen
