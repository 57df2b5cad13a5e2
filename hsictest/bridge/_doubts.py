"""Keep the doubts that arise on R's side of the bridge with the result."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from hsictest._checks.counts import warn_if_counts
from hsictest._report.result import TestResult, finding_of, result_of
from hsictest._warnings import Caution, SuspectInputWarning, overhear_warnings
from hsictest.bridge._decoding import decode


def as_caution(cause: str, advice: str) -> Caution:
    """`cause` is one sentence without its full stop, and never starts with a bare name."""
    brief = cause[0].lower() + cause[1:]
    return Caution(SuspectInputWarning, f"{cause}. {advice}", brief, cuts_both_ways=True)


def about_source(table: dict[str, Any], chosen: Sequence[int], *, takes_weights: bool) -> list[Caution]:
    """Check the table that the sides came from, which R sends beside their values."""
    source = decode(table)
    with overhear_warnings() as heard:
        warn_if_counts(source, [source.at(position) for position in chosen], takes_weights=takes_weights)
    return [Caution.of(warning) for warning in heard]


def with_cautions(value: Any, cautions: Sequence[Caution]) -> Any:
    """Add them to a result's own, or to the notes of a table. Any other value has no place for them."""
    if isinstance(value, TestResult):
        finding = finding_of(value)
        return result_of(replace(finding, cautions=(*cautions, *finding.cautions)))
    if isinstance(value, pd.DataFrame) and "note" in value:
        messages = [caution.message for caution in cautions]
        value["note"] = [" ".join([note, *messages]).strip() for note in value["note"]]
    return value
