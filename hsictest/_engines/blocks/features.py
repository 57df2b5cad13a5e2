"""Kernels that weigh shared features. A draw's product of the two sides is the sum of those that it picks."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from hsictest._engines.blocks.picks import LEFT_OVER, Dealt
from hsictest._engines.shared_features import SharedFeatures
from hsictest._engines.vectors.compiling import jit
from hsictest._engines.vectors.cross_products import cross_products
from hsictest._kernels.features import FeatureKernel
from hsictest._running.progress import Progress
from hsictest._running.threads import in_order
from hsictest._typing import Array

# The products of one batch of draws take about this many bytes.
_BATCH_BYTES = 2**22


class FeaturesOfBlocks:
    def __init__(
        self,
        members: Sequence[tuple[FeatureKernel, FeatureKernel]],
        x: Dealt,
        y: Dealt,
        threads: int,
        progress: Progress,
    ) -> None:
        x_stack, y_stack, self.weighing = SharedFeatures(members, accuracy=0.0).stacked()
        self.products = _of_each_pick(x_stack.features, y_stack.features, x, y, threads, progress)
        self.diagonals = _of_each_pick(x_stack.diagonals, y_stack.diagonals, x, y, threads, progress)

    def __call__(self, picked: Array) -> Array:
        step = max(1, _BATCH_BYTES // (8 * self.products[0].size))
        batches = (picked[first : first + step] for first in range(0, len(picked), step))
        return np.concatenate(
            [self.weighing(_added(self.products, batch), _added(self.diagonals, batch)) for batch in batches]
        )


def _of_each_pick(of_x: Array, of_y: Array, x: Dealt, y: Dealt, threads: int, progress: Progress) -> Array:
    n_blocks = len(x.blocks)
    products = np.empty((n_blocks**2 + 1, of_x.shape[1], of_y.shape[1]), dtype=np.float32)
    y_blocks = np.ascontiguousarray(y.blocks)

    def fill(block: int) -> None:
        first = n_blocks * block
        products[first : first + n_blocks] = cross_products(of_x[x.blocks[block]], of_y, y_blocks)

    [products[LEFT_OVER]] = cross_products(of_x[x.left_over], of_y, y.left_over[None])
    list(in_order([(0, partial(fill, block)) for block in range(n_blocks)], threads, progress))
    return products


def _added(products: Array, picked: Array) -> Array:
    sums = np.zeros((len(picked), *products.shape[1:]))
    _add_picked(products.reshape(len(products), -1), picked, sums.reshape(len(sums), -1))
    return sums


@jit
def _add_picked(products: Array, picked: Array, out: Array) -> None:
    for draw in range(len(out)):
        sums = out[draw]
        for pick in picked[draw]:
            added = products[pick]
            for k in range(len(sums)):
                sums[k] += added[k]
