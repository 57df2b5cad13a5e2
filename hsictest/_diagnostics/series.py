"""Notice series that are too short, filled in or trending, or that leave nothing to test."""

from collections.abc import Collection, Sequence

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import mid_ranks
from hsictest._data.timed import Series, TimedSample
from hsictest._diagnostics.resamples import resamples_needed
from hsictest._language import argument
from hsictest._typing import Array
from hsictest._warnings import Caution, InexactLevelWarning, SuspectInputWarning, UnreachableAlphaWarning

#: Every lag needs so many pairs of values.
FEWEST_PAIRS = 20
# The level was measured on series of 60 times, with lags up to 4.
_FEWEST_PAIRS_MEASURED = 50
# Past this rank correlation with time, a series is hardly stationary.
_TRENDING = 0.7


def short_series(pairs: int) -> Caution | None:
    if pairs >= _FEWEST_PAIRS_MEASURED:
        return None
    return Caution(
        InexactLevelWarning,
        f"With {pairs} pairs of values the filters are roughly fitted, and the test may reject more often "
        f"than alpha. Use a series with {_FEWEST_PAIRS_MEASURED} or more.",
        "the series are short, so the p-value may be too small",
    )


def determined_by_past(
    columns: Sequence[Column], others: Collection[int], *, has_given: bool
) -> Caution | None:
    """`others` are the side's columns that are left."""
    if not columns:
        return None
    named = " and ".join(repr(column.name) for column in columns)
    given = ", the given columns" if has_given else ""
    cause = f"A trend, the seasons{given} and its own past determine {named}"
    if others:
        message = f"{cause}, so only the other columns of that side were tested."
        return Caution(SuspectInputWarning, message, f"{named} holds no surprises, and so played no part")
    return Caution(
        UnreachableAlphaWarning,
        f"{cause}: nothing of it is left to test, so the p-value is 1. A series that holds no surprises is "
        "independent of any other.",
        "one series is determined by its own past",
    )


def mostly_filled(share_of_x: float, share_of_y: float) -> Caution:
    return Caution(
        InexactLevelWarning,
        f"{share_of_x:.0%} of x and {share_of_y:.0%} of y only repeat the value before or lie on a straight "
        "line, as when gaps or longer steps were filled in. Two series that were filled at the same times "
        "look related. Keep only the times at which they were measured.",
        "both series seem to be largely filled in, at the same times, so the p-value may be far too small",
    )


def against_itself(timed: TimedSample) -> Caution | None:
    if timed.x.key != timed.y.key or timed.complete.x.is_constant:
        return None
    return Caution(
        UnreachableAlphaWarning,
        "x and y are the same series, and the filters take out what its own past predicts, so this test "
        "cannot show that it has memory. For that, use the Ljung-Box test: acorr_ljungbox in statsmodels, or "
        "Box.test in R.",
        "the filters take a series' own past out of it",
    )


def trend_in_y(y: Series) -> Caution | None:
    """The time-shift test's guarantee needs a stationary y."""
    for column in y.columns:
        if _trends(column, y.places):
            return Caution(
                InexactLevelWarning,
                f"{column.name!r} trends or wanders, and the time-shift test holds its level only if y is "
                f"stationary. Test its differences, or use {argument('null', 'filtered')}.",
                "y does not look stationary, so the p-value may be too small",
            )
    return None


def _trends(column: Column, places: Array) -> bool:
    if not column.is_numeric or np.ptp(column.values) == 0:
        return False
    return bool(abs(np.corrcoef(mid_ranks(column.values), places)[0, 1]) > _TRENDING)


def too_few_shifts(radius: int, widest: int, n_resamples: int, alpha: float) -> Caution | None:
    """`widest` is the radius that the length of the series allows."""
    needed = resamples_needed(alpha)
    if radius >= needed:
        return None
    fixes = []
    if n_resamples < 2 * needed:
        fixes.append(f"{argument('n_resamples', 2 * needed)} or more")
    if widest < needed:
        fixes.append(f"a series of {4 * needed} times or more")
    return Caution(
        UnreachableAlphaWarning,
        f"With shifts of up to {radius} steps the p-value is at least {1 / (radius + 1):.2g}, and can never "
        f"reach {argument('alpha', alpha)}. Use {' and '.join(fixes)}.",
        "there were too few shifts",
    )
