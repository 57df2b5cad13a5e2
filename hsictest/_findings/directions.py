"""A direction that carries the evidence, as a column of which the words and the plot can speak."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.directions import Direction
from hsictest._findings.scales import Scale
from hsictest._findings.shapes import NO_CLAIMS
from hsictest._findings.tested_data import TestedData
from hsictest._kernels.directions import direction_values
from hsictest._kernels.margins import margin_of
from hsictest._kernels.widths import SPREAD
from hsictest._naming import listed, names
from hsictest._typing import Array

# Sums that agree to so many decimals are tied.
_DECIMALS = 9


@dataclass(frozen=True)
class DirectionSeen:
    original: TestedData
    #: What the strongest member looks at. At least one of the two has a direction.
    x: Scale
    y: Scale
    #: Whether it is a pair's sum or difference, and the other of the two shows the dependence too.
    is_interaction: bool

    @cached_property
    def data(self) -> TestedData:
        """A side that has a direction has that as its one column."""
        weights = self.original.cells.weights
        return TestedData(
            _columns(self.x.direction, self.original.x_columns, weights),
            _columns(self.y.direction, self.original.y_columns, weights),
            self.original.cells,
        )

    @property
    def in_words(self) -> str:
        """Name the directions, and say what is needed to read them."""
        radii = []
        for scale, columns in ((self.x, self.original.x_columns), (self.y, self.original.y_columns)):
            if scale.direction is None:
                continue
            if scale.direction.is_radius:
                radii.append(_name(scale, columns))
            elif self.is_interaction:
                pair = listed([names([columns[position].name]) for position in scale.direction.positions])
                return f"both the sum and the difference of {pair}, as when the two interact"
            else:
                return f"{_name(scale, columns)}, with those columns put on one scale"
        return f"{listed(radii)}, where a radius is a row's distance from the centre"

    @property
    def shape(self) -> str:
        """The checks of a shape are stricter than the test, whose own member has found a bend."""
        if self.data.shape not in NO_CLAIMS:
            return self.data.shape
        x_name = _name(self.x, self.original.x_columns)
        y_name = _name(self.y, self.original.y_columns)
        if _is_bend(self.x, self.y, self.data.y_columns):
            return f"{y_name} bends with {x_name}"
        if _is_bend(self.y, self.x, self.data.x_columns):
            return f"{x_name} bends with {y_name}"
        return self.data.shape


def _is_bend(along: Scale, other: Scale, other_columns: tuple[Column, ...]) -> bool:
    is_sum = along.direction is not None and not along.direction.is_radius
    is_one_number = len(other_columns) == 1 and other_columns[0].is_numeric
    return is_sum and along.multiple == SPREAD and other.is_wide and is_one_number


def _name(scale: Scale, columns: tuple[Column, ...]) -> str:
    labels = [column.name for column in columns]
    return names(labels) if scale.direction is None else scale.direction.name(labels)


def _columns(
    direction: Direction | None, columns: tuple[Column, ...], weights: Array | None
) -> tuple[Column, ...]:
    if direction is None:
        return columns
    scores = np.array([_normal_scores(columns[position], weights) for position in direction.positions])
    name = direction.name([column.name for column in columns])
    return (Column(name, direction_values(direction, scores).round(_DECIMALS)),)


def _normal_scores(column: Column, weights: Array | None) -> Array:
    margin, places = margin_of(column.values, is_numeric=True)
    if weights is not None:
        margin = replace(margin, counts=np.bincount(places, weights))
    return margin.trend()[places, 0]
