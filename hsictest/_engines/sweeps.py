"""Least squares on a matrix of cross products, for choosing regressors a stretch at a time."""

import math

from hsictest._engines.vectors.compiling import jit
from hsictest._typing import Array

#: A column of length 1 counts as spanned by others once its squared distance from them is below this.
SPANNED = 1e-5


@jit
def sweep(products: Array, columns: Array, pivot: Array, is_new: Array) -> None:
    """Take each of `columns` out of all the others in turn, and mark those that were not yet spanned."""
    for k in range(len(columns)):
        column = columns[k]
        is_new[k] = products[column, column] > SPANNED
        if is_new[k]:
            scale = 1 / math.sqrt(products[column, column])
            for i in range(len(pivot)):
                pivot[i] = products[column, i] * scale
            for i in range(len(pivot)):
                row = products[i]
                factor = pivot[i]
                for j in range(len(pivot)):
                    row[j] -= factor * pivot[j]


@jit
def look_ahead(
    products: Array,
    columns: Array,
    starts: Array,
    n_responses: int,
    factors: Array,
    explained: Array,
    added: Array,
) -> None:
    """For each sequence up to each of its columns, find the squares that it would explain, and its rank.

    The responses are the last rows of `products`, and `starts` cuts `columns` into the sequences.
    `factors` is scratch space for the rows of a sequence's Cholesky factor.
    """
    first_response = len(products) - n_responses
    for sequence in range(len(starts) - 1):
        start = starts[sequence]
        length = starts[sequence + 1] - start
        rank = 0
        for k in range(length):
            own = products[columns[start + k]]
            row = factors[rank]
            for j in range(k, length):
                row[j] = own[columns[start + j]]
            for r in range(n_responses):
                row[length + r] = own[first_response + r]
            for earlier in range(rank):
                done = factors[earlier]
                factor = factors[earlier, k]
                for j in range(k, length + n_responses):
                    row[j] -= factor * done[j]
            is_new = row[k] > SPANNED
            scale = 1 / math.sqrt(row[k]) if is_new else 0.0
            for j in range(k, length + n_responses):
                row[j] *= scale
            rank += is_new
            added[start + k] = rank
            for r in range(n_responses):
                before = explained[start + k - 1, r] if k else 0.0
                explained[start + k, r] = row[length + r] ** 2 + before


@jit
def gram_schmidt(products: Array, limit: float, mixing: Array, overlaps: Array) -> None:
    """Fill row k of `mixing`, all zeros, with the coefficients of the kth orthonormal column.

    The row stays 0 if its norm would pass `limit`, as that norm is what magnifies rounding error. A column's
    own distance from the earlier ones does not show this: each of many can be far while they all but cancel.
    """
    for k in range(len(products)):
        row = mixing[k]
        squared_distance = products[k, k]
        for earlier in range(k):
            overlaps[earlier] = 0.0
            for j in range(earlier + 1):
                overlaps[earlier] += mixing[earlier, j] * products[k, j]
            squared_distance -= overlaps[earlier] ** 2
        row[k] = 1.0
        for earlier in range(k):
            for j in range(earlier + 1):
                row[j] -= overlaps[earlier] * mixing[earlier, j]
        squared_norm = 0.0
        for j in range(k + 1):
            squared_norm += row[j] ** 2
        scale = 1 / math.sqrt(squared_distance) if squared_norm < limit**2 * squared_distance else 0.0
        for j in range(k + 1):
            row[j] *= scale
