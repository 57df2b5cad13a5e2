"""The default test on many rows of one column a side, which permutes blocks of rows."""

from typing import Any

from hsictest._designs.dataset import Dataset
from hsictest._inference.settings import Settings
from hsictest._kernels.binned import MOST_BINS, BinnedColumn
from hsictest._kernels.default import default_description
from hsictest._kernels.default_on_bins import default_members_on_bins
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
        members = default_members_on_bins(dataset, x.margin, y.margin)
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
