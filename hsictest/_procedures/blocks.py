"""The default test on many rows, which permutes blocks of rows."""

from typing import Any

import numpy as np

from hsictest._data.side import Side
from hsictest._designs.dataset import Dataset
from hsictest._inference.settings import Settings
from hsictest._kernels.binned import MOST_BINS, binned_margin
from hsictest._kernels.default import default_description, default_stand_ins, has_very_many_columns
from hsictest._kernels.default_on_bins import default_members_on_bins
from hsictest._kernels.members import Members
from hsictest._nulls.blocks import Blocks
from hsictest._problems.column_pairs import by_column_pairs
from hsictest._problems.problem import Problem, Resampling
from hsictest._problems.two_sides import SampledSides, TwoSides
from hsictest._procedures.permutation import check_size, column_tests_for_later
from hsictest._running.blas import one_blas_thread
from hsictest._running.progress import Progress, showing
from hsictest._statistics.base import Statistic
from hsictest._statistics.block_products import BlockProducts
from hsictest._statistics.block_sums import BlockSums

#: From so many rows, blocks are the faster: with one column a side, and with several.
FEWEST_ROWS = 5_000
FEWEST_ROWS_OF_SEVERAL_COLUMNS = 2_000
# A row stays in place in a sixteenth of the draws. That costs power where a few rows hold all the evidence:
# where chance would give the rarest values of the two sides fewer rows in common than this.
_FEWEST_IN_COMMON = 25


def block_problem(
    dataset: Dataset, settings: Settings, times_the_threshold: int = 1
) -> Problem[TwoSides] | None:
    """Return None where single rows must be permuted. That never depends on how the rows are paired."""
    has_one_column_a_side = dataset.n_column_pairs == 1
    threshold = FEWEST_ROWS if has_one_column_a_side else FEWEST_ROWS_OF_SEVERAL_COLUMNS
    if dataset.nobs < times_the_threshold * threshold or dataset.has_matrix or dataset.has_constant_side:
        return None
    blocks = dataset.design.blocks(dataset, settings.seed)
    if blocks is None or not _suits_blocks(dataset):
        return None

    on_columns = _on_one_column_a_side if has_one_column_a_side else _on_several_columns
    with showing(settings.progress) as progress:
        members, statistic = on_columns(dataset, blocks, settings, progress)
    return Problem(
        f"Aggregated HSIC test on ranks, {default_description(members)}",
        by_column_pairs(Resampling(statistic, blocks.null, blocks.null.observed), members),
        SampledSides(dataset, members, column_tests_for_later(dataset, settings)),
    )


def _suits_blocks(dataset: Dataset) -> bool:
    if _rarest(dataset.x) * _rarest(dataset.y) / dataset.nobs < _FEWEST_IN_COMMON:
        return False
    if dataset.n_column_pairs > 1:
        return not has_very_many_columns(dataset)
    return all(side.codes is None or side.codes.max() < MOST_BINS for side in dataset.sides)


def _rarest(side: Side) -> int:
    """Count the rows of the rarest label; for numbers, those that do not have the commonest value."""
    nobs = len(side.order)
    rarest = nobs
    for position in side.varying_positions:
        counts = side.counts(position)
        if side.columns[position].is_numeric:
            rarest = min(rarest, nobs - counts.max())
        else:
            # A label with one row can agree with no other, and so is no evidence.
            rarest = np.min(counts[counts > 1], initial=rarest)
    return int(rarest)


def _on_one_column_a_side(
    dataset: Dataset, blocks: Blocks, settings: Settings, progress: Progress
) -> tuple[Members, Statistic]:
    with one_blas_thread():
        members = default_members_on_bins(dataset, binned_margin(dataset.x), binned_margin(dataset.y))
        check_size(members, settings.n_resamples)
        kernels: Any = members.kernels
        y = blocks.dealt.partners(dataset.pairing)
        return members, BlockSums(kernels, members.weights, blocks.dealt, y, settings.threads, progress)


def _on_several_columns(
    dataset: Dataset, blocks: Blocks, settings: Settings, progress: Progress
) -> tuple[Members, Statistic]:
    members = default_stand_ins(dataset)
    check_size(members, settings.n_resamples)
    y = blocks.dealt.partners(dataset.pairing)
    return members, BlockProducts(
        members.kernels, members.weights, blocks.dealt, y, settings.threads, progress
    )
