"""Parts of a survey's population, and how heavy the rows are that stand for each."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hsictest._data.columns import Column
from hsictest._data.ranks import combined_codes, weighted_centred_ranks
from hsictest._typing import Array

# A number is cut into so many zones. Of several columns, up to so many are each cut in two, and crossed.
_ZONES = 5
_MOST_CROSSED = 3


def zones_of(columns: Sequence[Column], weights: Array) -> Array:
    """Number a few parts of the population that differ in these columns."""
    most = _ZONES if len(columns) == 1 else 2
    zones = combined_codes([_in_zones(column, weights, most) for column in columns[:_MOST_CROSSED]])
    assert zones is not None
    return zones


def _in_zones(column: Column, weights: Array, most: int) -> Column:
    _, codes, counts = np.unique(column.values, return_inverse=True, return_counts=True)
    if column.is_numeric and len(counts) > most:
        ranks = weighted_centred_ranks(column.values, np.zeros_like(codes), weights)
        return replace(column, values=np.floor((ranks + 0.5) * most).clip(max=most - 1))
    places = np.argsort(np.argsort(-counts, kind="stable"))
    return replace(column, values=places.clip(max=2 * most)[codes])


def usual_weights(x_zones: Array, y_zones: Array, weights: Array) -> Array:
    """For each zone of x and of y, return the weight that a member of the population there would get.

    The heaviest row counts twice, as its like may have been missed. An empty zone gets the largest weight.
    """
    shape = x_zones.max() + 1, y_zones.max() + 1
    cells = x_zones * shape[1] + y_zones
    heaviest = np.zeros(shape[0] * shape[1])
    np.maximum.at(heaviest, cells, weights)
    heaviest[heaviest == 0] = weights.max()
    squares = np.bincount(cells, weights**2, len(heaviest)) + heaviest**2
    return (squares / (np.bincount(cells, weights, len(heaviest)) + heaviest)).reshape(shape)
