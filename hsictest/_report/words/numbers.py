"""A finding's numbers as text."""

import decimal
import math

from hsictest._findings.finding import Finding
from hsictest._findings.interval import NoIntervalError
from hsictest._naming import names
from hsictest._typing import Width


def pvalue(finding: Finding) -> str:
    return _pvalue_at(finding.pvalue, finding.alpha, digits=3)


def _pvalue_at(value: float, alpha: float, digits: int) -> str:
    """Give more digits where so few would put the value on the wrong side of alpha."""
    while (float(f"{value:.{digits}g}") <= alpha) != (value <= alpha):
        digits += 1
    text = f"{value:.{digits}g}"
    # A short decimal such as 0.0005 begins like a rounded zero.
    return f"{decimal.Decimal(text):e}" if value < 0.001 else text


def pvalue_in_a_table(value: float, alpha: float, *, is_bound: bool = False) -> str:
    """Give three decimals, so that a column lines up, unless that would mislead."""
    if is_bound:
        return "≤ " + pvalue_in_a_table(_rounded_up(value, alpha), alpha)
    # A half goes up, on whichever side of it the float lies.
    rounded = round(value * (1 + 1e-9), 3)
    if value >= 0.001 and (rounded <= alpha) == (value <= alpha):
        return f"{rounded:.3f}"
    return _pvalue_at(value, alpha, digits=2)


def _rounded_up(value: float, alpha: float) -> float:
    """A bound that was rounded down would be false."""
    decimals = 3 if value >= 0.001 else 1 - math.floor(math.log10(value))
    rounded = math.ceil(value * 10**decimals * (1 - 1e-9)) / 10**decimals
    return min(rounded, alpha) if value <= alpha else rounded


def is_at_floor(finding: Finding) -> bool:
    return finding.pvalue < 1 and finding.pvalue <= finding.smallest_pvalue * (1 + 1e-9)


def pvalue_with_floor(finding: Finding) -> str:
    return f"{pvalue(finding)} (the smallest possible)" if is_at_floor(finding) else pvalue(finding)


def quick_interval(finding: Finding) -> tuple[float, float] | None:
    """Return the 95% interval of the effect size, if there is one that a report can wait for."""
    interval = finding.details.interval
    if interval is None or not interval.is_quick:
        return None
    try:
        return interval.bounds(0.05)
    except NoIntervalError:
        return None


def interval(bounds: tuple[float, float]) -> str:
    """Give the width two digits."""
    low, high = bounds
    decimals = 2 if high <= low else min(9, max(2, 1 - math.floor(math.log10(high - low))))
    return f"{low:.{decimals}f} to {high:.{decimals}f}"


def width(value: Width) -> str:
    if value is None:
        return "none"
    if isinstance(value, tuple):
        return names([width(each) for each in value])
    return value if isinstance(value, str) else f"{value:.4g}"


def rows_unused(finding: Finding) -> list[str]:
    counts = {"dropped as missing": finding.nobs_dropped, "could not be moved": finding.nobs_fixed}
    return [f"{count:,} {fate}" for fate, count in counts.items() if count]
