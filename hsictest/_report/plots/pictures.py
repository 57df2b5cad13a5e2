"""The title and the bars of a result's plot, which Python and R both draw."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hsictest._findings.evidence import Breakdown, evidence_of
from hsictest._findings.finding import Finding, Member
from hsictest._kernels.widths import SPREAD
from hsictest._report.words import numbers, wording
from hsictest._typing import Array

#: In the order of their bars.
_KINDS = (
    "trend",
    "curve",
    "fine pattern",
    "extremes",
    "level",
    "distribution",
    "spread",
    "common labels",
    "rare labels",
    "changing link",
)
_SCOPES = ("all columns", "best pair", "best direction")


@dataclass(frozen=True)
class Bars:
    labels: list[str]
    evidence: Array
    #: Marks the bar of the most significant member, if the test rejects.
    is_reported: Array
    title: str


class _Bar(NamedTuple):
    """The bar that a member counts toward. These sort in the order in which they are drawn."""

    #: Positions in `_SCOPES` and in `_KINDS`.
    scope: int
    kind: int


def title(finding: Finding) -> str:
    level = ", approximate level" if finding.words.has_approximate_level else ""
    return f"{wording.headline(finding)}: p = {numbers.pvalue_with_floor(finding)}{level}"


def evidence(finding: Finding) -> Array:
    statistics = np.array([row.statistic for row in finding.rows])
    critical_values = np.array([row.critical_value for row in finding.rows])
    return evidence_of(statistics, critical_values, finding.null_distribution)


def bars(finding: Finding) -> Bars | None:
    """Return None if there would be only one, and so nothing to compare."""
    breakdown = finding.details.breakdown or _by_kind(finding)
    if len(breakdown.labels) < 2:
        return None
    is_strongest = np.arange(len(breakdown.labels)) == breakdown.strongest
    return Bars(breakdown.labels, breakdown.evidence, is_strongest & finding.reject, breakdown.title)


def _by_kind(finding: Finding) -> Breakdown:
    has_several_pairs = len(finding.x_names) * len(finding.y_names) > 1
    bar_of_member = [
        _Bar(_SCOPES.index(_scope(member)) if has_several_pairs else 0, _KINDS.index(_kind(member)))
        for member in finding.members
    ]
    shown = sorted(set(bar_of_member))
    has_several_scopes = any(bar.scope for bar in shown)

    of_members = evidence(finding)
    labels = []
    lengths = []
    for bar in shown:
        label = _KINDS[bar.kind]
        if has_several_scopes:
            label += f"\n{_SCOPES[bar.scope]}"
        labels.append(label)
        is_in_bar = [own == bar for own in bar_of_member]
        lengths.append(of_members[is_in_bar].max())
    strongest = shown.index(bar_of_member[finding.best])
    return Breakdown("Of what kind?", labels, np.array(lengths), strongest)


def _scope(member: Member) -> str:
    if member.x.direction is not None or member.y.direction is not None:
        return "best direction"
    return "all columns" if member.x.column is None else "best pair"


def _kind(member: Member) -> str:
    x = member.x
    y = member.y
    if x.moderator is not None:
        return "changing link"
    if x.multiple is None and y.multiple is None:
        return "rare labels" if x.is_rare or y.is_rare else "common labels"
    if x.multiple is None or y.multiple is None:
        return y.aspect if x.multiple is None else x.aspect
    if y.multiple == SPREAD:
        return "extremes"
    if x.is_wide or y.is_wide:
        return "trend" if x.is_wide and y.is_wide else "curve"
    return "fine pattern" if x.is_fine or y.is_fine else "curve"
