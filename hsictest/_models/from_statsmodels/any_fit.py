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
    dropped = getattr(model.data, "missing_row_idx", None) or []
    terms = terms_of(model)
    labels = model.data.row_labels
    if labels is not None:
        labels = labels[-nobs:]
    return ModelFrame(
        response=str(model.endog_names[0] if isinstance(model.endog_names, list) else model.endog_names),
        names=list(model.exog_names or [])[: exog.shape[1]],
        exog=exog,
        nobs_dropped=len(dropped),
        hints=read_hints(labels),
        terms=terms,
        factors=factors_of(model, terms),
        variables=variables_of(terms),
        data=as_table(getattr(model.data, "frame", None)),
        positions=np.delete(np.arange(nobs + len(dropped)), dropped),
        labels=labels,
    )


def response_of(model: Any) -> Array:
    return np.asarray(model.endog, dtype=float)


def of_any_fit(fit: Any, **own: Any) -> dict[str, Any]:
    """`own` overrides what most fits say."""
    cov_type = getattr(fit, "cov_type", "nonrobust")
    said = getattr(fit, "mle_retvals", None) or {}
    return {
        "frame": read_frame(fit.model),
        "cov_type": cov_type,
        "groups": cluster_codes(fit.cov_kwds["groups"]) if cov_type == "cluster" else None,
        "converged": bool(said.get("converged", getattr(fit, "converged", True))),
        **own,
    }


def cluster_codes(groups: Any) -> Array | None:
    """Return None for two ways of clustering, which no one set of clusters stands for."""
    values = np.asarray(groups).squeeze()
    return pd.factorize(values)[0] if values.ndim == 1 else None
