"""Whether a direction carries the evidence, or only borrows it from one of its columns."""

import numpy as np

from hsictest._data.directions import Direction
from hsictest._inference.outcome import Outcome
from hsictest._kernels.members import Members

# Scores are log p-values. A direction's must be below this many times that of its best column,
_TIMES_A_COLUMN = 1.3
# and by this much more.
_MARGIN = 1.0
# A pair's sum and its difference are alike if the weaker has this part of the stronger's score.
_PART_OF_TWIN = 0.4


def direction_carries_it(members: Members, outcome: Outcome) -> bool:
    directions = members.x[outcome.best].direction, members.y[outcome.best].direction
    if not any(directions):
        return False
    is_own = members.column_pairs[:, 0] >= 0
    for columns, direction in zip(members.column_pairs.T, directions, strict=True):
        if direction is not None:
            is_own &= np.isin(columns, direction.positions)
    of_columns = outcome.scores[is_own].min(initial=np.inf)
    return bool(_score_of_best(members, outcome) < _TIMES_A_COLUMN * of_columns - _MARGIN)


def is_interaction(members: Members, outcome: Outcome) -> bool:
    """Whether the best member is on a pair's sum or difference, and the other of the two shows it too."""
    for side in (members.x, members.y):
        best = side[outcome.best].direction
        if best is not None and best.signs is not None and len(best.signs) == 2:
            twin = Direction(best.positions, (1, -best.signs[1]))
            is_twin = [each.direction == twin for each in side]
            of_twin = outcome.scores[is_twin].min(initial=np.inf)
            return bool(of_twin < _PART_OF_TWIN * _score_of_best(members, outcome) - _MARGIN)
    return False


def _score_of_best(members: Members, outcome: Outcome) -> float:
    return outcome.scores[members.families == members.families[outcome.best]].min()
