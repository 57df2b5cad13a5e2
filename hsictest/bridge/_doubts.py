"""Keep the doubts that arise on R's side of the bridge with the result, and word Python's own for R."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hsictest._report.result import TestResult, finding_of, result_of
from hsictest._warnings import Caution, SuspectInputWarning
from hsictest.bridge._messages import for_r


def with_doubts(value: Any, doubts: Sequence[str]) -> Any:
    """`doubts` are whole warnings, already in R's words."""
    if isinstance(value, TestResult):
        further = [Caution.of(SuspectInputWarning(doubt)) for doubt in doubts]
        finding = finding_of(value)
        return result_of(replace(finding, cautions=(*further, *map(_reworded, finding.cautions))))
    if isinstance(value, pd.DataFrame) and "note" in value:
        value["note"] = [" ".join([for_r(note), *doubts]).strip() for note in value["note"]]
    return value


def _reworded(caution: Caution) -> Caution:
    # Only a brief that was cut from a warning has the user's names in quotes, where rewording spares them.
    return replace(caution, brief=for_r(caution.brief)) if caution.cuts_both_ways else caution
