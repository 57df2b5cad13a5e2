"""Notice series that are too short, or that leave nothing to test."""

from collections.abc import Collection, Sequence

from hsictest._data.columns import Column
from hsictest._diagnostics.reach import resamples_needed
from hsictest._warnings import Caution, InexactLevelWarning, SuspectInputWarning, UnreachableAlphaWarning

# The level was measured on series of 60 times, with lags up to 4.
_FEWEST_PAIRS_MEASURED = 50


def short_series(pairs: int) -> Caution | None:
    if pairs >= _FEWEST_PAIRS_MEASURED:
        return None
    return Caution(
        InexactLevelWarning,
        f"With {pairs} pairs of values the filters are roughly fitted, and the test may reject more often "
        f"than alpha. Use a series with {_FEWEST_PAIRS_MEASURED} or more.",
        "the series are short, so the p-value may be too small",
    )


def determined_by_past(columns: Sequence[Column], others: Collection[int]) -> Caution | None:
    """`others` are the side's columns that are left."""
    if not columns:
        return None
    named = " and ".join(repr(column.name) for column in columns)
    cause = f"A trend, the seasons and its own past determine {named}"
    if others:
        message = f"{cause}, so only the other columns of that side were tested."
        return Caution(SuspectInputWarning, message, f"{named} holds no surprises, and so played no part")
    return Caution(
        UnreachableAlphaWarning,
        f"{cause}: nothing of it is left to test, so the p-value is 1. A series that holds no surprises is "
        "independent of any other.",
        "one series is determined by its own past",
    )


def too_few_shifts(radius: int, widest: int, n_resamples: int, alpha: float) -> Caution | None:
    """`widest` is the radius that the length of the series allows."""
    if radius >= (needed := resamples_needed(alpha)):
        return None
    fixes = [f"n_resamples={2 * needed} or more"] * (n_resamples < 2 * needed)
    fixes += [f"a series of {4 * needed} times or more"] * (widest < needed)
    return Caution(
        UnreachableAlphaWarning,
        f"With shifts of up to {radius} steps the p-value is at least {1 / (radius + 1):.2g}, and can never "
        f"reach alpha={alpha:g}. Use {' and '.join(fixes)}.",
        "there were too few shifts",
    )
