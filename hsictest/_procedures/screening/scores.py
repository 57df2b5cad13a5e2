"""The screen as a score function for scikit-learn's feature selectors."""

from dataclasses import replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from hsictest._language import literal
from hsictest._limits import check_test_count
from hsictest._procedures.screening.candidates import Candidate, read_candidate, read_target
from hsictest._procedures.screening.preparation import prepare, read_screen_settings
from hsictest._procedures.screening.screen import screen
from hsictest._tables.containers import is_from
from hsictest._tables.table import RawColumn, Table, as_table, raw_columns
from hsictest._typing import Array, Seed
from hsictest._warnings import SuspectInputWarning, warn

# statsmodels' name for the method.
_BONFERRONI = "b"


def hsic_scores(
    X: Any,
    y: Any,
    *,
    n_resamples: int | None = None,
    alpha: float = 0.05,
    missing: Literal["drop", "raise"] = "drop",
    strata: Any = None,
    clusters: Any = None,
    rng: Seed = 0,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> tuple[Array, Array]:
    """Score each column of X by the evidence that it is related to y.

    This is a ``score_func`` for scikit-learn's ``SelectKBest``, ``SelectFdr`` and their relatives. Set its
    options with `functools.partial`. The tests are those of `hsic_screen`.

    Parameters
    ----------
    X : array, sparse matrix, DataFrame or other table
        One column for each feature. A column that cannot be tested scores 0, with a warning.
    y : array or Series
        One column or several. Classes coded as integers are read as ordered numbers; text is read as labels.
    n_resamples : int, optional
        The most permutations for one column. By default, enough to pass Bonferroni's adjustment at `alpha`;
        a column that has passed it, or cannot, may then end early with an upper bound for its p-value.
    alpha : float
        The selector's level, which sets the default `n_resamples`.
    missing, n_jobs, progress
        As in `hsic_screen`.
    strata, clusters : array, optional
        The group of each row, as in `hsic_indep_test`.
    rng : int, numpy.random.Generator or None
        Fixed by default, so that fitting again selects the same columns.

    Returns
    -------
    scores : numpy.ndarray
        In column order: −log10 of the p-value. Columns that share the smallest p-value get more on top, by
        how many standard deviations their statistic is above chance.
    pvalues : numpy.ndarray
        In column order, and not adjusted for their number, which is the selector's job.

    References
    ----------
    Albert, M., Laurent, B., Marrel, A. and Meynaoui, A. (2022). Adaptive test of independence based on HSIC
    measures. *The Annals of Statistics*, 50(2), 858–879.

    Examples
    --------
    >>> import numpy as np
    >>> from hsictest import hsic_scores
    >>> X = np.random.default_rng(0).normal(size=(100, 4))
    >>> scores, pvalues = hsic_scores(X, X[:, 2] ** 2)
    >>> int(scores.argmax())
    2
    """
    table = _features(X)
    check_test_count(len(table.labels))
    candidates = [read_candidate(table, position) for position in range(len(table.labels))]
    if not candidates:
        raise ValueError("X has no columns. Give it at least one.")
    if isinstance(y, str) or y is None:
        raise TypeError(
            f"y must hold one value for each row of X, not {literal(y)}. "
            "To name a column, use hsic_screen(data, y)."
        )
    target = read_target([_as_classes(column) for column in raw_columns(y, "y")])
    sides = [*candidates, target]
    tests = [(k, len(candidates)) for k in range(len(candidates))]

    settings = read_screen_settings(
        n_resamples, alpha, early_stop=True, rng=rng, n_jobs=n_jobs, progress=progress
    )
    workload = prepare(
        table, sides, settings, strata=strata, clusters=clusters, missing=missing, takes_weights=False
    )
    frame = screen(sides, tests, workload, _BONFERRONI, choose_resamples=n_resamples is None, executor=None)
    _warn_of_notes(frame, candidates)
    pvalues = frame["pvalue"].fillna(1.0).to_numpy(copy=True)
    return _scores(pvalues, frame), pvalues


def _warn_of_notes(frame: pd.DataFrame, candidates: list[Candidate]) -> None:
    """A selector never shows the table, so its notes become warnings."""
    untested = frame["pvalue"].isna()
    if untested.any():
        cause = frame["note"][untested].iloc[0]
        warn(f"{untested.sum()} column(s) could not be tested, and score 0. {cause}", SuspectInputWarning)
    for candidate in candidates:
        if candidate.columns:
            for note in candidate.notes:
                warn(note, SuspectInputWarning)


def _scores(pvalues: Array, frame: pd.DataFrame) -> Array:
    effect_sizes = frame["effect_size"].fillna(0.0).clip(lower=0)
    # Under independence, an effect size has a standard deviation of about √2 / n at any bandwidth.
    z_scores = (effect_sizes * frame["nobs"]).to_numpy() / np.sqrt(2)
    is_smallest = (pvalues == pvalues.min()) & (pvalues < 1)
    tie_breaker = np.where(is_smallest, np.log10(1 + z_scores), 0.0)
    return np.log10(1 / pvalues) + tie_breaker


def _with_its_index(column: RawColumn) -> Any:
    return column.values.array if column.index is None else column.values.set_axis(column.index)


def _as_classes(column: RawColumn) -> RawColumn:
    """scikit-learn hands on a category as plain text, so classes such as "1" and "2" must count as labels."""
    values = column.values
    is_text = pd.api.types.infer_dtype(values) == "string"
    if is_text and 2 * values.nunique() <= len(values):
        return replace(column, values=values.astype("category"))
    return column


def _features(values: Any) -> Table:
    if is_from(values, "scipy.sparse"):
        matrix = values.tocsc()
        return Table(list(range(matrix.shape[1])), lambda k: matrix[:, [k]].toarray().ravel())
    table = as_table(values)
    if table is None:
        columns = raw_columns(values, "X")
        return Table(list(range(len(columns))), lambda k: _with_its_index(columns[k]))
    has_repeated_labels = len(set(table.labels)) < len(table.labels)
    if has_repeated_labels:
        return Table(list(range(len(table.labels))), table.fetch)
    return table
