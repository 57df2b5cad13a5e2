"""A finding's numbers as text."""

import decimal

from hsictest._findings.finding import Finding
from hsictest._naming import names
from hsictest._typing import Width


def pvalue(finding: Finding) -> str:
    """Give three digits, or more where fewer would put the value on the wrong side of alpha."""
    digits = 3
    while (float(f"{finding.pvalue:.{digits}g}") <= finding.alpha) != finding.reject:
        digits += 1
    text = f"{finding.pvalue:.{digits}g}"
    # A short decimal such as 0.0005 begins like a rounded zero.
    return f"{decimal.Decimal(text):e}" if finding.pvalue < 0.001 else text


def is_at_floor(finding: Finding) -> bool:
    return finding.pvalue < 1 and finding.pvalue <= finding.smallest_pvalue * (1 + 1e-9)


def pvalue_with_floor(finding: Finding) -> str:
    return f"{pvalue(finding)} (the smallest possible)" if is_at_floor(finding) else pvalue(finding)


def width(value: Width) -> str:
    if value is None:
        return "none"
    if isinstance(value, tuple):
        return names([width(each) for each in value])
    return value if isinstance(value, str) else f"{value:.4g}"


def rows_unused(finding: Finding) -> list[str]:
    counts = {"dropped as missing": finding.nobs_dropped, "could not be moved": finding.nobs_fixed}
    return [f"{count:,} {fate}" for fate, count in counts.items() if count]
