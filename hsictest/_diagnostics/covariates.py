"""Notice covariates that leave nothing of a side, or that are too many for the rows."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.layout import Layout
from hsictest._regression.adjustment import DETERMINED, AdjustedColumn
from hsictest._regression.covariates import Covariates
from hsictest._warnings import Caution, InexactLevelWarning, SuspectInputWarning, UnreachableAlphaWarning

# Below this share of a column's variation, what the covariates leave may be mostly the error of the fit.
_NEARLY_DETERMINED = 1e-4
# The level was measured to hold from this many rows, and this many for each column of the covariates.
FEWEST_ROWS, ROWS_A_COVARIATE = 40, 10
# With fewer rows than this left after a straight-line fit, there is nothing to test.
_FEWEST_LEFT = 6


def too_few_rows_left(layout: Layout) -> str | None:
    """Return what to tell the user, if even a straight-line fit on the covariates leaves nothing to test."""
    if not layout.needs_regression:
        return None
    used = 1 + sum(1 if each.is_numeric else len(np.unique(each.values)) - 1 for each in layout.given_columns)
    if layout.nobs - used >= _FEWEST_LEFT:
        return None
    return (
        f"A straight-line fit on the covariates has {used:,} coefficients for {layout.nobs:,} complete rows, "
        f"and the test needs {_FEWEST_LEFT} rows more than that. Give fewer covariates, merge rare levels, "
        "or use more rows."
    )


def too_many_covariates(covariates: Covariates) -> Caution | None:
    count = len(covariates.linear)
    # Each group's intercept is fitted without error, and only takes away a row.
    nobs = covariates.dictionary.nobs - len(covariates.dictionary.groups.sizes) + 1
    if nobs >= (needed := max(FEWEST_ROWS, ROWS_A_COVARIATE * count)):
        return None
    return Caution(
        InexactLevelWarning,
        f"{covariates.dictionary.nobs} rows are too few to fit curved effects of these covariates, so the "
        f"test may reject more often than alpha. That takes {ROWS_A_COVARIATE} rows for each of their "
        f"{count} column(s), and at least {FEWEST_ROWS}. Use {needed - nobs} more rows"
        f"{', or fewer covariates' * (needed > FEWEST_ROWS)}.",
        "the rows are too few for these covariates, so the p-value may be too small",
    )


def determined(side: Sequence[AdjustedColumn]) -> Caution | None:
    def named(columns: Sequence[AdjustedColumn]) -> str:
        return " and ".join(repr(each.original.name) for each in columns)

    gone = [each for each in side if each.unexplained < DETERMINED]
    if gone and not any(each.column.values.min() < each.column.values.max() for each in side):
        return Caution(
            UnreachableAlphaWarning,
            f"The covariates determine {named(gone)}: nothing of it is left to test, so the p-value is 1. "
            "Leave out the covariates that it was computed from.",
            "the covariates determine one side",
        )
    if nearly := [each for each in side if DETERMINED <= each.unexplained < _NEARLY_DETERMINED]:
        return Caution(
            InexactLevelWarning,
            f"The covariates all but determine {named(nearly)}: they leave under {_NEARLY_DETERMINED:.2%} of "
            "its variation, which may be no more than rounding or the error of the fit. If it was computed "
            "from some of them, leave those out.",
            "the covariates all but determine one side, so what was tested may be the error of their fit",
        )
    if gone:
        return Caution(
            SuspectInputWarning,
            f"The covariates determine {named(gone)}, so only the other columns of that side were tested.",
            f"the covariates determine {named(gone)}, which therefore played no part",
        )
    return None
