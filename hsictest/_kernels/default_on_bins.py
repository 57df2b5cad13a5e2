"""The default test's members for one column a side, on kernels that see only the bin that each row is in."""

from dataclasses import replace

import numpy as np

from hsictest._data.sample import Sample
from hsictest._kernels import shares
from hsictest._kernels.binned import NORMAL_SCORES, binned_kernels, described
from hsictest._kernels.columns import RARE, ColumnKernels, column_pair_members
from hsictest._kernels.margins import Margin
from hsictest._kernels.members import Members, mixed
from hsictest._kernels.widths import WIDE


def default_members_on_bins(sample: Sample, x: Margin, y: Margin) -> Members:
    """They have the same shares as those on rows. Call this under `one_blas_thread`."""
    x_kernels = binned_kernels(x)
    is_same = x.is_ordered == y.is_ordered and np.array_equal(x.counts, y.counts)
    y_kernels = x_kernels if is_same else binned_kernels(y)
    of_x = described(sample.x, x, x_kernels)
    of_y = described(sample.y, y, y_kernels)
    star = column_pair_members([_without_rare(of_x)], [_without_rare(of_y)], shares.STAR).listed()
    with_rare = column_pair_members(
        [_with_normal_scores(of_x)], [_with_normal_scores(of_y)], shares.DEFAULT_COLUMN_STAR
    )
    rare = [(on_x, on_y, share) for on_x, on_y, share in with_rare.listed() if on_x.is_rare or on_y.is_rare]
    return mixed((star, 1 - shares.DEFAULT_RARE_LABELS), (rare, shares.DEFAULT_RARE_LABELS))


def _without_rare(column: ColumnKernels) -> ColumnKernels:
    return replace(column, by_scale={scale: own for scale, own in column.by_scale.items() if scale != RARE})


def _with_normal_scores(column: ColumnKernels) -> ColumnKernels:
    if NORMAL_SCORES not in column.by_scale:
        return column
    return replace(column, by_scale=column.by_scale | {WIDE: column.by_scale[NORMAL_SCORES]})
