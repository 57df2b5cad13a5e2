"""Notice inputs that depend on each other, whose effect the first-order and total indices cannot split."""

from collections.abc import Sequence

import pandas as pd

from hsictest._data.columns import Column
from hsictest._inference.settings import Settings
from hsictest._procedures.screening.functions import hsic_pairwise
from hsictest._warnings import SuspectInputWarning, collect_warnings, warn

# A pair of inputs gets a warning if it is significant at this family-wise level, with this effect size.
_FAMILY_WISE_LEVEL = 0.01
_SMALLEST_EFFECT_SIZE = 0.02


def warn_if_dependent(inputs: Sequence[Column], settings: Settings) -> None:
    if len(inputs) < 2:
        return
    table = {
        position: pd.Series(column.values, dtype=float if column.is_numeric else "category")
        for position, column in enumerate(inputs)
    }
    with collect_warnings():
        pairs = hsic_pairwise(
            table,
            adjust="holm",
            alpha=_FAMILY_WISE_LEVEL,
            rng=settings.seed,
            n_jobs=settings.threads,
            progress=False,
        )
    dependent = pairs[pairs["reject"] & (pairs["effect_size"] >= _SMALLEST_EFFECT_SIZE)]
    if dependent.empty:
        return
    first = inputs[dependent["x"].iloc[0]].name
    second = inputs[dependent["y"].iloc[0]].name
    more = f", as are {len(dependent) - 1} more pair(s)" if len(dependent) > 1 else ""
    warn(
        f"The inputs {first!r} and {second!r} are dependent{more}. The first-order and total indices "
        "assume independent inputs, and do not split the effect here. The other columns stay valid.",
        SuspectInputWarning,
    )
