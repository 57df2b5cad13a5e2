"""Notice a spreadsheet's row of totals, which would count as an outlier that every column shares."""

import math
from collections.abc import Hashable

import numpy as np

from hsictest._typing import Array
from hsictest._warnings import warn_of

# With fewer or more uneven terms, the last of some small counts is too often their sum by chance.
_LEAST_TERMS = 8
# The total over its largest term.
_LEAST_RATIO = 3


def warn_of_total_row(name: Hashable, values: Array) -> None:
    present = values[~np.isnan(values)]
    if len(present) <= _LEAST_TERMS:
        return
    terms = present[:-1]
    last = float(present[-1])
    if abs(last) / _LEAST_RATIO < np.abs(terms).max() or np.count_nonzero(terms) < _LEAST_TERMS:
        return
    if math.isclose(np.sum(terms / last), 1, rel_tol=1e-6):
        warn_of(
            f"the last value of column {name!r} ({last:g}) is the sum of all the others",
            "If its row holds totals, leave it out: it counts as an observation.",
        )
