"""The default test on two columns with few values each, which draws tables of counts in place of rows."""

from dataclasses import dataclass
from typing import Any

from hsictest._data.ranks import cross_table
from hsictest._designs.dataset import Dataset
from hsictest._kernels.binned import FEW_BINS, binned_margin
from hsictest._kernels.default_on_bins import default_members_on_bins
from hsictest._kernels.margins import Margin
from hsictest._kernels.members import Members
from hsictest._nulls.tables import RandomTables
from hsictest._problems.problem import Resampling
from hsictest._running.blas import one_blas_thread
from hsictest._statistics.table_sums import TableSums
from hsictest._typing import Array

# On fewer rows than this, permuting them is about as fast.
_FEWEST_ROWS = 300


@dataclass(frozen=True)
class FewValues:
    x: Margin
    y: Margin
    null: RandomTables

    @classmethod
    def of(cls, dataset: Dataset) -> "FewValues | None":
        """Return None where rows must be permuted. That never depends on how they are paired."""
        if dataset.nobs < _FEWEST_ROWS or dataset.n_column_pairs != 1 or dataset.has_matrix:
            return None
        x = binned_margin(dataset.x)
        y = binned_margin(dataset.y)
        if max(len(x.counts), len(y.counts)) > FEW_BINS:
            return None
        null = dataset.design.random_tables(dataset, x, y)
        return None if null is None else cls(x, y, null)

    def table(self, dataset: Dataset) -> Array:
        """Return the observed draw of any dataset with these margins."""
        return cross_table(self.x.values_of_rows, self.y.values_of_rows[dataset.pairing])

    def members_and_resampling(self, dataset: Dataset) -> tuple[Members, Resampling]:
        with one_blas_thread():
            members = default_members_on_bins(dataset, self.x, self.y)
            kernels: Any = members.kernels
            statistic = TableSums(kernels, members.weights, batch=self.null.together)
        return members, Resampling(statistic, self.null, self.table(dataset))
