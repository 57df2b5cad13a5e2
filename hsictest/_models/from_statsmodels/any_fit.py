"""What every kind of fit says in the same way."""

from typing import Any

import numpy as np
import pandas as pd

from hsictest._models.base import ModelFrame
from hsictest._readers.index import read_hints
from hsictest._readers.terms import factors_of, terms_of, variables_of
from hsictest._tables.table import as_table
from hsictest._typing import Array


def read_frame(model: Any) -> ModelFrame:
    nobs = len(model.endog)
    exog = np.empty((nobs, 0)) if model.exog is None else np.asarray(model.exog, dtype=float)
    terms = terms_of(model)
    labels = model.data.row_labels
    if labels is not None:
        labels = labels[-nobs:]
    table = getattr(model.data, "frame", None)
    data = as_table(table)
    dropped = getattr(model.data, "missing_row_idx", None) or _rows_not_among(labels, table)
    positions = np.delete(np.arange(nobs + len(dropped)), dropped)
    return ModelFrame(
        response=str(model.endog_names[0] if isinstance(model.endog_names, list) else model.endog_names),
        names=list(model.exog_names or [])[: exog.shape[1]],
        exog=exog,
        nobs_dropped=len(dropped),
        hints=read_hints(labels),
        terms=terms,
        factors=factors_of(model, terms, positions),
        variables=variables_of(terms, data),
        data=data,
        positions=positions,
        labels=labels,
    )


def _rows_not_among(labels: Any, table: Any) -> list[int]:
    """A GEE keeps its whole table, but no list of the rows that it dropped."""
    if labels is None or not isinstance(table, pd.DataFrame) or not table.index.is_unique:
        return []
    dropped = np.flatnonzero(~table.index.isin(labels)).tolist()
    return dropped if len(dropped) + len(labels) == len(table) else []


def response_of(model: Any) -> Array:
    return np.asarray(model.endog, dtype=float)


def of_any_fit(fit: Any, **own: Any) -> dict[str, Any]:
    """`own` overrides what most fits say."""
    cov_type = getattr(fit, "cov_type", "nonrobust")
    return {
        "frame": read_frame(fit.model),
        "cov_type": cov_type,
        "groups": cluster_codes(fit.cov_kwds["groups"]) if cov_type == "cluster" else None,
        "converged": _has_converged(fit),
        **own,
    }


def _has_converged(fit: Any) -> bool:
    # A constrained fit is copied from another, which did the iterations.
    fit = getattr(fit, "results_constrained", fit)
    said = getattr(fit, "mle_retvals", None) or {}
    return bool(said.get("converged", getattr(fit, "converged", True)))


def cluster_codes(groups: Any) -> Array | None:
    """Return None for two ways of clustering, which no one set of clusters stands for."""
    values = np.asarray(groups).squeeze()
    return pd.factorize(values)[0] if values.ndim == 1 else None
