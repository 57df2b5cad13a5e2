"""The rows of a test that took two series as they are."""

from dataclasses import dataclass
from functools import cached_property

from hsictest._report.description import NOT_SOUGHT, TestedData


@dataclass(frozen=True)
class UnfilteredData(TestedData):
    """The checks behind the words for a shape need independent rows, so none is claimed."""

    @cached_property
    def description(self) -> str:
        return NOT_SOUGHT

    def description_of(self, i: int, j: int) -> str:
        return NOT_SOUGHT

    @property
    def knows_chance(self) -> bool:
        return False
