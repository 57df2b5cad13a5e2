"""Notice covariates that leave nothing of a side, or that are too many for the rows."""

from collections.abc import Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._regression.adjustment import AdjustedColumn
from hsictest._regression.covariates import MOST_INTERACTING, Covariates
from hsictest._regression.responses import DETERMINED
from hsictest._warnings import Caution, InexactLevelWarning, SuspectInputWarning, UnreachableAlphaWarning

# Below this share of a column's variation, what the covariates leave may be mostly the error of the fit.
_NEARLY_DETERMINED = 1e-4
# The level was measured to hold from this many rows for each covariate.
_ROWS_A_COVARIATE = 20
# With fewer residual degrees of freedom after a straight-line fit, there is nothing to test.
_FEWEST_RESIDUAL_DF = 6


def too_few_rows_left(given: Sequence[Column]) -> str | None:
    """Return what to tell the user, if even a straight-line fit on the covariates leaves nothing to test."""
    nobs = len(given[0].values)
    n_coefficients = 1 + sum(1 if each.is_numeric else len(np.unique(each.values)) - 1 for each in given)
    if nobs - n_coefficients >= _FEWEST_RESIDUAL_DF:
        return None
    return (
        f"A straight-line fit on the covariates has {n_coefficients:,} coefficients for {nobs:,} complete "
        f"rows, and the test needs {_FEWEST_RESIDUAL_DF} rows more than that. Give fewer covariates, merge "
        "rare levels, or use more rows."
    )


def too_many_covariates(covariates: Covariates) -> Caution | None:
    count = len(covariates.moderators)
    nobs = covariates.candidates.nobs
    if count > MOST_INTERACTING:
        return Caution(
            InexactLevelWarning,
            f"With {count} covariates their products are not fitted, so the test rejects far too often if "
            f"they interact in their effects on both sides. Give at most {MOST_INTERACTING}.",
            "the covariates are too many to fit their products, so the p-value may be too small",
        )
    # Each further level of a label takes away a row.
    further_levels = max(0, covariates.linear_span.rank - 1 - count)
    needed = _ROWS_A_COVARIATE * count + further_levels
    if nobs >= needed:
        return None
    or_fewer = ", or fewer covariates" if count > 1 else ""
    for_levels = f", and {further_levels} for the levels of labels" if further_levels else ""
    return Caution(
        InexactLevelWarning,
        f"{nobs} rows are too few to fit curved effects of {count} covariate(s), so the test may reject more "
        f"often than alpha. That takes {_ROWS_A_COVARIATE} rows for each{for_levels}. "
        f"Use {needed - nobs} more rows{or_fewer}.",
        "the rows are too few for these covariates, so the p-value may be too small",
    )


def determined(side: Sequence[AdjustedColumn]) -> Caution | None:
    gone = [each for each in side if each.unexplained < DETERMINED]
    still_varies = any(each.column.values.min() < each.column.values.max() for each in side)
    if gone and not still_varies:
        return Caution(
            UnreachableAlphaWarning,
            f"The covariates determine {_named(gone)}: nothing of it is left to test, so the p-value is 1. "
            "Leave out the covariates that it was computed from.",
            "the covariates determine one side",
        )
    nearly = [each for each in side if DETERMINED <= each.unexplained < _NEARLY_DETERMINED]
    if nearly:
        return Caution(
            InexactLevelWarning,
            f"The covariates all but determine {_named(nearly)}: they leave under {_NEARLY_DETERMINED:.2%} "
            "of its variation, which may be no more than rounding or the error of the fit. If it was "
            "computed from some of them, leave those out.",
            "the covariates all but determine one side, so what was tested may be the error of their fit",
        )
    if gone:
        return Caution(
            SuspectInputWarning,
            f"The covariates determine {_named(gone)}, so only the other columns of that side were tested.",
            f"the covariates determine {_named(gone)}, which therefore played no part",
        )
    return None


def _named(columns: Sequence[AdjustedColumn]) -> str:
    return " and ".join(repr(each.original.name) for each in columns)
