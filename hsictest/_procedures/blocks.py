"""The default test on many rows of one column a side, which permutes blocks of rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from hsictest._designs.dataset import Dataset
from hsictest._inference.settings import Settings
from hsictest._kernels import shares
from hsictest._kernels.binned import MOST_BINS, NORMAL_SCORES, BinnedColumn, binned_kernels, described
from hsictest._kernels.columns import RARE, ColumnKernels, column_pair_members
from hsictest._kernels.default import default_description
from hsictest._kernels.members import Members, mixed
from hsictest._kernels.widths import WIDE
from hsictest._limits import check_table_size
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.two_sides import TwoSides
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import showing
from hsictest._statistics.block_sums import BlockSums

#: From so many rows, blocks are the faster.
FEWEST_ROWS = 5_000
# A row stays in place in a sixteenth of the draws. That costs power where a few rows hold all the evidence:
# where chance would give the rarest values of the two sides fewer rows in common than this.
_FEWEST_IN_COMMON = 25


def block_problem(dataset: Dataset, settings: Settings, fewest_rows: int = FEWEST_ROWS) -> Problem | None:
    """Return None where single rows must be permuted. That never depends on how the rows are paired."""
    if dataset.nobs < fewest_rows or dataset.n_column_pairs != 1 or dataset.has_matrix:
        return None
    x = BinnedColumn.of(dataset.x)
    y = BinnedColumn.of(dataset.y)
    has_too_many_labels = max(len(x.margin.counts), len(y.margin.counts)) > MOST_BINS
    if has_too_many_labels or x.rarest * y.rarest / dataset.nobs < _FEWEST_IN_COMMON:
        return None
    blocks = dataset.design.blocks(dataset, settings.seed)
    if blocks is None:
        return None

    with showing(settings.progress) as progress, one_blas_thread():
        members = _members(dataset, x, y)
        check_table_size(settings.n_resamples, len(members.weights))
        kernels: Any = members.kernels
        statistic = BlockSums(
            kernels,
            members.weights,
            dataset.pairing,
            blocks.dealt,
            blocks.left_over,
            settings.threads,
            progress,
        )
    return Problem(
        f"Aggregated HSIC test on ranks, {default_description(members)}",
        Resampling(statistic, blocks.null, blocks.null.observed),
        TwoSides(dataset, members),
    )


def _members(dataset: Dataset, x: BinnedColumn, y: BinnedColumn) -> Members:
    """Return those of the default test on fewer rows, with the same shares."""
    x_kernels = binned_kernels(x.margin)
    is_same = x.margin.is_ordered == y.margin.is_ordered and np.array_equal(x.margin.counts, y.margin.counts)
    y_kernels = x_kernels if is_same else binned_kernels(y.margin)
    of_x = described(dataset.x, x.margin, x_kernels)
    of_y = described(dataset.y, y.margin, y_kernels)
    star = list(column_pair_members([_without_rare(of_x)], [_without_rare(of_y)], shares.STAR))
    with_rare = column_pair_members(
        [_with_normal_scores(of_x)], [_with_normal_scores(of_y)], shares.DEFAULT_COLUMN_STAR
    )
    rare = [(on_x, on_y, share) for on_x, on_y, share in with_rare if on_x.is_rare or on_y.is_rare]
    return mixed((star, 1 - shares.DEFAULT_RARE_LABELS), (rare, shares.DEFAULT_RARE_LABELS))


def _without_rare(column: ColumnKernels) -> ColumnKernels:
    return replace(column, by_scale={scale: own for scale, own in column.by_scale.items() if scale != RARE})


def _with_normal_scores(column: ColumnKernels) -> ColumnKernels:
    if NORMAL_SCORES not in column.by_scale:
        return column
    return replace(column, by_scale=column.by_scale | {WIDE: column.by_scale[NORMAL_SCORES]})
