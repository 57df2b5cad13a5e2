"""Words for the shape of a dependence, each checked against the data. Where no check passes, none is said."""

import enum
import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._findings.shape_checks import FALL, RISE, Checker, Shape

_MOST_COLUMN_PAIRS, _MOST_LABELS = 25, 12
# A shape of y along x, and one of level, are easier to read than their mirror images or one of spread.
_MIRROR_HANDICAP, _SPREAD_HANDICAP = 0.7, 0.5
# Spread is looked at second, and so must be somewhat clearer.
_SPREAD_CAUTION = 0.2

_TOO_MANY, NO_SHAPE, NOT_SOUGHT = NO_CLAIMS = (
    "too many columns to look for a shape", "no simple shape stands out", "this test looks for no shape",
)  # fmt: skip
_OF_LEVEL: dict[tuple[int, ...], str] = {
    (RISE,): "a monotone trend: {y} rises with {x}",
    (FALL,): "a monotone trend: {y} falls with {x}",
    (RISE, FALL): "an inverted U shape: {y} rises and then falls with {x}",
    (FALL, RISE): "a U shape: {y} falls and then rises with {x}",
}
_OF_PART: dict[tuple[int, ...], str] = {
    (RISE,): "{y} rises with {x} on the whole, but perhaps not throughout",
    (FALL,): "{y} falls with {x} on the whole, but perhaps not throughout",
}
_OF_CURVE = "{y} following a curve in {x}, up in places and down in others"
_OF_TREND = {RISE: "{y} rises with {x} on the whole", FALL: "{y} falls with {x} on the whole"}
#: For a trend and the two moves that it is made of.
_OF_TURN: dict[tuple[int, ...], str] = {
    (RISE, FALL, RISE): "after a fall at first",
    (RISE, RISE, FALL): "but falls at the end",
    (FALL, RISE, FALL): "after a rise at first",
    (FALL, FALL, RISE): "but rises at the end",
}
_OF_WIGGLES = "with ups and downs along the way"
_OF_SPREAD: dict[tuple[int, ...], str] = {
    (RISE,): "a fan: {y} varies more where {x} is high",
    (FALL,): "a fan: {y} varies more where {x} is low",
    (FALL, RISE): "extremes that come together: {y} varies more at both ends of {x}",
    (RISE, FALL): "extremes that avoid each other: {y} varies less at both ends of {x}",
}


class Aspect(enum.Enum):
    """What a claim is about: y's level or spread along x, or x along y."""

    LEVEL = enum.auto()
    SPREAD = enum.auto()
    MIRRORED = enum.auto()


@dataclass(frozen=True)
class _Claim:
    aspect: Aspect
    strength: float
    words: str


def describe(
    x: Sequence[Column], y: Sequence[Column], cells: Cells, aspects: Collection[Aspect] = tuple(Aspect)
) -> str:
    """Return the strongest claim that holds for any one column of x and one of y."""
    if x[0].is_matrix or y[0].is_matrix:
        return NOT_SOUGHT
    if len(x) * len(y) > _MOST_COLUMN_PAIRS:
        return _TOO_MANY
    checker, caution = Checker(cells), 0.2 * math.log(len(x) * len(y))
    claims = [claim for pair in itertools.product(x, y) for claim in _claims(checker, *pair, caution)]
    claims = [claim for claim in claims if claim.aspect in aspects]
    return max(claims, key=lambda claim: claim.strength).words if claims else NO_SHAPE


def changing_link(covariate: str) -> str:
    return f"a link that changes with {covariate}"


def _claims(checker: Checker, x: Column, y: Column, caution: float) -> Iterator[_Claim]:
    if x.is_numeric and y.is_numeric:
        return _of_numbers(checker, x, y, caution)
    if x.is_numeric or y.is_numeric:
        return _of_groups(checker, *((y, x) if x.is_numeric else (x, y)), caution)
    return _of_labels(checker, x, y, caution)


def _of_numbers(checker: Checker, x: Column, y: Column, caution: float) -> Iterator[_Claim]:
    level, spread = _shapes(checker, x, y, caution)
    mirror_level, mirror_spread = _shapes(checker, y, x, caution)
    names, mirrored = {"x": _name(x), "y": _name(y)}, {"x": _name(y), "y": _name(x)}
    if level.moves:
        yield _Claim(Aspect.LEVEL, level.strength, _level_words(level).format(**names))
    if spread.moves:
        yield _Claim(
            Aspect.SPREAD, spread.strength * _SPREAD_HANDICAP, _OF_SPREAD[spread.moves].format(**names)
        )
    if len(mirror_level.moves) > 1:
        words = _level_words(mirror_level).format(**mirrored)
        if len(spread.moves) == 1 and len(mirror_level.moves) == 2:
            # Ranks cannot tell a fan from a U on its side.
            words = f"{_OF_SPREAD[spread.moves].format(**names)}; or, seen the other way, {words}"
        yield _Claim(Aspect.MIRRORED, mirror_level.strength * _MIRROR_HANDICAP, words)
    if mirror_spread.moves:
        strength = mirror_spread.strength * _MIRROR_HANDICAP * _SPREAD_HANDICAP
        yield _Claim(Aspect.MIRRORED, strength, _OF_SPREAD[mirror_spread.moves].format(**mirrored))


def _shapes(checker: Checker, x: Column, y: Column, caution: float) -> tuple[Shape, Shape]:
    """Return how y's level moves along x, and how its spread does if there are words for that."""
    along, ranks = checker.ranks(x), checker.ranks(y)
    spread = checker.shape(along, checker.spread(ranks), caution + _SPREAD_CAUTION)
    has_words = _has_spread(y) and spread.is_whole and spread.moves in _OF_SPREAD
    return checker.shape(along, ranks, caution), spread if has_words else Shape()


def _level_words(shape: Shape) -> str:
    if shape.trend:
        turns = _OF_TURN.get((shape.trend, *shape.moves), _OF_WIGGLES) if shape.is_whole else _OF_WIGGLES
        return f"{_OF_TREND[shape.trend]}, {turns}"
    return (_OF_LEVEL if shape.is_whole else _OF_PART).get(shape.moves, _OF_CURVE)


def _of_groups(checker: Checker, groups: Column, number: Column, caution: float) -> Iterator[_Claim]:
    ranks, name = checker.ranks(number), _name(number)
    if found := checker.contrast(groups, ranks, caution):
        where = _where(groups, found.higher, found.lower)
        yield _Claim(Aspect.LEVEL, found.strength, f"groups that differ in level: {name} is higher {where}")
    if _has_spread(number) and (
        found := checker.contrast(groups, checker.spread(ranks), caution + _SPREAD_CAUTION)
    ):
        where = _where(groups, found.higher, found.lower)
        words = f"groups that differ in spread: {name} varies more {where}"
        yield _Claim(Aspect.SPREAD, found.strength * _SPREAD_HANDICAP, words)


def _of_labels(checker: Checker, x: Column, y: Column, caution: float) -> Iterator[_Claim]:
    codes, counts = np.unique(y.values.astype(np.intp), return_counts=True)
    # Of two labels, either says it all.
    codes = codes[1:] if len(codes) == 2 else codes[np.argsort(-counts, kind="stable")[:_MOST_LABELS]]
    for code in codes:
        if found := checker.contrast(x, checker.indicator(y, code), caution + 0.2 * math.log(len(codes))):
            words = f"{_name(y)} is more often {_label(y, code)} {_where(x, found.higher, found.lower)}"
            yield _Claim(Aspect.LEVEL, found.strength, f"labels that go together: {words}")


def _has_spread(column: Column) -> bool:
    """With two values, spread is only another name for level."""
    values = column.values
    return bool(((values > values.min()) & (values < values.max())).any())


def _where(groups: Column, higher: int, lower: int) -> str:
    return f"where {_name(groups)} is {_label(groups, higher)} than where it is {_label(groups, lower)}"


def _name(column: Column) -> str:
    return " ".join(str(column.name).splitlines())


def _label(column: Column, code: int) -> str:
    return " ".join(column.levels[code].split()) or "blank"
