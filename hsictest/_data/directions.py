"""One number for each row, made from several columns of one side: a signed sum, or a radius."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from hsictest._naming import NAMES_SHOWN, names

_HAS_OPERATOR = re.compile(r"[-+−]")


@dataclass(frozen=True)
class Direction:
    """Its columns are taken as standardised normal scores, so that their units do not matter."""

    #: The positions of its columns in the side.
    positions: tuple[int, ...]
    #: For a sum, each column's sign, of which the first is positive. None for the radius.
    signs: tuple[int, ...] | None = None

    @property
    def is_radius(self) -> bool:
        return self.signs is None

    def name(self, of_columns: Sequence[Hashable]) -> str:
        own = [of_columns[position] for position in self.positions]
        if self.signs is None:
            return f"the radius of {names(own)}"
        terms = [_term(name) for name in own]
        # A true minus sign would stop pdflatex, and cannot be printed in every encoding.
        signed = [f"{'+' if sign > 0 else '-'} {term}" for sign, term in zip(self.signs, terms, strict=True)]
        if len(own) > NAMES_SHOWN:
            signed[NAMES_SHOWN - 1 :] = [f"± {len(own) - NAMES_SHOWN + 1} more"]
        return " ".join([terms[0], *signed[1:]])


def _term(name: Hashable) -> str:
    text = names([name])
    return f"({text})" if _HAS_OPERATOR.search(text) else text
