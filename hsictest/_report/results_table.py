"""Several results, a screen or sensitivity indices as a table for a paper."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from hsictest._report.result import finding_of
from hsictest._report.results_frame import read_results
from hsictest._report.tables.several import ResultRow, grid_of_frame, grid_of_results

if TYPE_CHECKING:
    from hsictest._report.tables.summary import TableSummary


def results_table(results: Any) -> TableSummary:
    """Lay out results as one table for a paper, with rounded numbers, and cautions as footnotes.

    Parameters
    ----------
    results : TestResult, or a list, dict or Series of them; or DataFrame
        The keys of a dict, or the index of a Series, label the rows. A DataFrame is that of `hsic_screen`,
        `hsic_pairwise` or `hsic_sensitivity`, or some of its rows.

    Returns
    -------
    statsmodels.iolib.summary.Summary
        With ``as_text``, ``as_html``, ``as_latex``, ``as_markdown`` and ``as_csv``. Names are escaped in
        each. Results have their `TestResult.conf_int` where that is quick.

    See Also
    --------
    results_frame : The same results with their numbers in full, for further work.

    Examples
    --------
    >>> from statsmodels.datasets import stackloss
    >>> from hsictest import hsic_screen, results_table
    >>> screen = hsic_screen(stackloss.load_pandas().data, "STACKLOSS", rng=0)
    >>> print(results_table(screen).as_csv().splitlines()[0])
    "Variable","n","Effect size","p","Adjusted p","Seen","Note"
    """
    from hsictest._report.tables.summary import TableSummary

    if isinstance(results, pd.DataFrame):
        return TableSummary(grid_of_frame(results))
    items, index = read_results(results)
    if not items:
        raise ValueError("results is empty. Give it at least one result.")
    rows = [ResultRow.of(finding_of(item)) for item in items]
    return TableSummary(grid_of_results(rows, None if index is None else list(index)))
