"""Words for the shape of a dependence, each checked against the data. Where no check passes, none is said."""

import enum
import itertools
import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hsictest._data.cells import Cells
from hsictest._data.columns import Column
from hsictest._findings.shape_checks import FALL, RISE, Contrast, Shape, ShapeFinder
from hsictest._findings.weighted_shapes import WeightedShapeFinder
from hsictest._typing import Array

_MOST_COLUMN_PAIRS = 25
# Of a y with more labels than this, only the most frequent are checked.
_MOST_LABELS = 12
# A shape of y along x, and one of level, are easier to read than their mirror images or one of spread.
# So the strength of those is multiplied by these.
_MIRROR_DISCOUNT = 0.7
_SPREAD_DISCOUNT = 0.5
# Spread is looked at second, and so must be clearer by this many standard errors.
_SPREAD_EXTRA_Z = 0.2

NO_SHAPE = "no simple shape stands out"
NOT_SOUGHT = "this test looks for no shape"
_TOO_MANY = "too many columns to look for a shape"
NO_CLAIMS = (_TOO_MANY, NO_SHAPE, NOT_SOUGHT)

#: For the moves of y's level, if there is no sign of others.
_OF_LEVEL: dict[tuple[int, ...], str] = {
    (RISE,): "a monotone trend: {y} rises with {x}",
    (FALL,): "a monotone trend: {y} falls with {x}",
    (RISE, FALL): "an inverted U shape: {y} rises and then falls with {x}",
    (FALL, RISE): "a U shape: {y} falls and then rises with {x}",
}
#: For one move, if there may be others.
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
#: For the moves of y's spread.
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
    #: The share of the variance that it accounts for, after any discount.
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
    finder = ShapeFinder(cells) if cells.weights is None else WeightedShapeFinder(cells)
    extra_z = _extra_z_for(len(x) * len(y))
    claims = [
        claim
        for x_column, y_column in itertools.product(x, y)
        for claim in _claims(finder, x_column, y_column, extra_z)
        if claim.aspect in aspects
    ]
    if not claims:
        return NO_SHAPE
    return max(claims, key=lambda claim: claim.strength).words


def changing_link(covariate: str) -> str:
    return f"a link that changes with {covariate}"


def _extra_z_for(n_comparisons: int) -> float:
    """Return the standard errors by which to raise every threshold, to allow for multiple comparisons."""
    return 0.2 * math.log(n_comparisons)


def _claims(finder: ShapeFinder, x: Column, y: Column, extra_z: float) -> Iterator[_Claim]:
    if x.is_numeric and y.is_numeric:
        return _of_numbers(finder, x, y, extra_z)
    if x.is_numeric:
        return _of_groups(finder, groups=y, number=x, extra_z=extra_z)
    if y.is_numeric:
        return _of_groups(finder, groups=x, number=y, extra_z=extra_z)
    return _of_labels(finder, x, y, extra_z)


def _of_numbers(finder: ShapeFinder, x: Column, y: Column, extra_z: float) -> Iterator[_Claim]:
    level, spread = _level_and_spread(finder, x, y, extra_z)
    if level.moves:
        yield _Claim(Aspect.LEVEL, level.r_squared, _level_words(level, x, y))
    if spread.moves:
        yield _Claim(Aspect.SPREAD, spread.r_squared * _SPREAD_DISCOUNT, _spread_words(spread, x, y))

    mirror_level, mirror_spread = _level_and_spread(finder, y, x, extra_z)
    if len(mirror_level.moves) > 1:
        words = _level_words(mirror_level, y, x)
        if len(spread.moves) == 1 and len(mirror_level.moves) == 2:
            # Ranks cannot tell a fan from a U on its side.
            words = f"{_spread_words(spread, x, y)}; or, seen the other way, {words}"
        yield _Claim(Aspect.MIRRORED, mirror_level.r_squared * _MIRROR_DISCOUNT, words)
    if mirror_spread.moves:
        strength = mirror_spread.r_squared * _MIRROR_DISCOUNT * _SPREAD_DISCOUNT
        yield _Claim(Aspect.MIRRORED, strength, _spread_words(mirror_spread, y, x))


def _level_and_spread(finder: ShapeFinder, x: Column, y: Column, extra_z: float) -> tuple[Shape, Shape]:
    """Return how y's level moves along x, and how its spread does if there are words for that."""
    x_ranks = finder.ranks(x)
    y_ranks = finder.ranks(y)
    level = finder.shape(x_ranks, y_ranks, extra_z)
    spread = finder.shape(x_ranks, finder.spread(y_ranks), extra_z + _SPREAD_EXTRA_Z)
    if _has_spread(y) and spread.is_whole and spread.moves in _OF_SPREAD:
        return level, spread
    return level, Shape()


def _level_words(shape: Shape, x: Column, y: Column) -> str:
    if shape.trend and shape.is_whole:
        turns = _OF_TURN.get((shape.trend, *shape.moves), _OF_WIGGLES)
        template = f"{_OF_TREND[shape.trend]}, {turns}"
    elif shape.trend:
        template = f"{_OF_TREND[shape.trend]}, {_OF_WIGGLES}"
    elif shape.is_whole:
        template = _OF_LEVEL.get(shape.moves, _OF_CURVE)
    else:
        template = _OF_PART.get(shape.moves, _OF_CURVE)
    return template.format(x=_name(x), y=_name(y))


def _spread_words(shape: Shape, x: Column, y: Column) -> str:
    return _OF_SPREAD[shape.moves].format(x=_name(x), y=_name(y))


def _of_groups(finder: ShapeFinder, groups: Column, number: Column, extra_z: float) -> Iterator[_Claim]:
    ranks = finder.ranks(number)
    level = finder.contrast(groups, ranks, extra_z)
    if level is not None:
        words = f"groups that differ in level: {_name(number)} is higher {_where(groups, level)}"
        yield _Claim(Aspect.LEVEL, level.r_squared, words)
    if not _has_spread(number):
        return
    spread = finder.contrast(groups, finder.spread(ranks), extra_z + _SPREAD_EXTRA_Z)
    if spread is not None:
        words = f"groups that differ in spread: {_name(number)} varies more {_where(groups, spread)}"
        yield _Claim(Aspect.SPREAD, spread.r_squared * _SPREAD_DISCOUNT, words)


def _of_labels(finder: ShapeFinder, x: Column, y: Column, extra_z: float) -> Iterator[_Claim]:
    codes = _labels_to_check(finder.frequencies(y))
    extra_z += _extra_z_for(len(codes))
    for code in codes:
        contrast = finder.contrast(x, finder.indicator(y, code), extra_z)
        if contrast is not None:
            words = f"{_name(y)} is more often {_label(y, code)} {_where(x, contrast)}"
            yield _Claim(Aspect.LEVEL, contrast.r_squared, f"labels that go together: {words}")


def _labels_to_check(frequencies: Array) -> list[int]:
    codes = np.flatnonzero(frequencies)
    if len(codes) == 2:
        # Of two labels, either says it all.
        return [int(codes[1])]
    most_frequent = np.argsort(-frequencies[codes], kind="stable")[:_MOST_LABELS]
    return codes[most_frequent].tolist()


def _has_spread(column: Column) -> bool:
    """With two values, spread is only another name for level."""
    values = column.values
    is_between = (values > values.min()) & (values < values.max())
    return bool(is_between.any())


def _where(groups: Column, contrast: Contrast) -> str:
    higher = _label(groups, contrast.higher)
    lower = _label(groups, contrast.lower)
    return f"where {_name(groups)} is {higher} than where it is {lower}"


def _name(column: Column) -> str:
    return " ".join(str(column.name).splitlines())


def _label(column: Column, code: int) -> str:
    return " ".join(column.levels[code].split()) or "blank"
