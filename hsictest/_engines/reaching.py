"""One pass over the null statistics of very many members, which keeps only what their tests need."""

from typing import NamedTuple

import numpy as np

from hsictest._engines.vectors.compiling import jit
from hsictest._typing import Array


class Yardsticks(NamedTuple):
    """Each has an entry for every member."""

    #: Members of one kind turn a standardised statistic into the same score. It is −1 for one left out.
    kinds: Array
    means: Array
    sds: Array
    #: A member's family, or −1, and the statistic from which it reaches that family's observed score.
    families: Array
    critical_values: Array


class Peaks(NamedTuple):
    #: The highest standardised statistic, with a row for each kind and a column for each draw.
    of_kinds: Array
    #: Whether each draw reaches each family, likewise. The last row is of the members in none.
    reaches: Array
    #: Each member's highest statistic.
    of_members: Array


def peaks(statistics: Array, yardsticks: Yardsticks) -> Peaks:
    found = Peaks(
        of_kinds=np.full((yardsticks.kinds.max() + 1, len(statistics)), -np.inf),
        reaches=np.zeros((yardsticks.families.max() + 2, len(statistics)), dtype=bool),
        of_members=np.empty(statistics.shape[1]),
    )
    _find(np.ascontiguousarray(statistics.T), yardsticks, found)
    return found


@jit
def _find(by_member: Array, yardsticks: Yardsticks, out: Peaks) -> None:
    for member in range(len(by_member)):
        values = by_member[member]
        highest = -np.inf
        for draw in range(len(values)):
            highest = max(highest, values[draw])
        out.of_members[member] = highest
        if yardsticks.kinds[member] < 0:
            continue

        of_kind = out.of_kinds[yardsticks.kinds[member]]
        mean = yardsticks.means[member]
        sd = yardsticks.sds[member]
        for draw in range(len(values)):
            of_kind[draw] = max(of_kind[draw], (values[draw] - mean) / sd)
        reaches = out.reaches[yardsticks.families[member]]
        critical_value = yardsticks.critical_values[member]
        for draw in range(len(values)):
            reaches[draw] |= values[draw] >= critical_value
