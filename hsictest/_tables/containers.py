"""Recognise other libraries' containers without importing them, and refuse those that cannot be read."""

from collections.abc import Iterator, MappingView, Set
from typing import Any

import pandas as pd

_ARROW_IN_MEMORY = ("Table", "RecordBatch", "Array", "ChunkedArray")
_ARROW_LOADERS = ("to_table", "read_all", "read")


def is_from(value: Any, package: str, *class_names: str) -> bool:
    """Whether the value's class, or a base of it, is from `package` and has one of any names given."""
    for kind in type(value).__mro__:
        is_in_package = f"{kind.__module__}.".startswith(f"{package}.")
        if is_in_package and (not class_names or kind.__name__ in class_names):
            return True
    return False


def library_of(value: Any) -> str:
    """Return the top-level package of the value's own class, whatever its bases."""
    return type(value).__module__.partition(".")[0]


def is_dask(value: Any) -> bool:
    # An xarray has Dask's methods even when its values are in memory.
    if is_from(value, "xarray"):
        return False
    return hasattr(type(value), "__dask_graph__") and hasattr(type(value), "compute")


def is_skbio_matrix(value: Any) -> bool:
    return is_from(value, "skbio", "DistanceMatrix", "DissimilarityMatrix", "PairwiseMatrix")


def row_labels(values: Any) -> pd.Index | None:
    """Return the index of a pandas object or of one like it, or the first coordinate of an xarray."""
    if is_from(values, "xarray", "DataArray"):
        return values.indexes.get(values.dims[0]) if values.dims else None
    index = getattr(values, "index", None)
    return index if isinstance(index, pd.Index) else None


def check_loaded(values: Any, subject: str) -> None:
    """Refuse a table or array that is lazy, sparse or grouped."""
    if problem := _why_not_loaded(values):
        raise TypeError(f"{subject} is {problem}.")


def check_in_order(values: Any, subject: str) -> None:
    """Refuse a collection whose values have no row numbers."""
    kind = type(values).__name__
    if isinstance(values, Iterator | MappingView):
        raise TypeError(f"{subject} is a {kind} object, which has no rows yet. Call list() on it first.")
    if isinstance(values, Set):
        raise TypeError(
            f"{subject} is a {kind}, which keeps neither the order of the rows nor repeated values. "
            "Pass the values that it was made from, as a list."
        )


def _why_not_loaded(values: Any) -> str | None:
    kind = type(values).__name__
    if is_from(values, "scipy.sparse"):
        return f"a SciPy sparse matrix ({kind}), and the tests need every value. Call .toarray() on it first"
    if is_skbio_matrix(values):
        return (
            f"a scikit-bio {kind}, which only hsic, hsic_indep_test, hsic_single_test and "
            "hsic_aggregated_test take, as a whole side. Pass principal coordinates here"
        )
    if is_dask(values):
        return f"a Dask {kind}, which has no values yet. Call .compute() on it first"
    if is_from(values, "polars", "LazyFrame"):
        return "a polars LazyFrame, which has no values yet. Call .collect() on it first"
    if is_from(values, "polars", "Expr"):
        return "a polars expression, which has no values yet. Evaluate it with df.select(...) first"
    if kind.endswith("GroupBy"):
        return (
            f"a {kind}, which holds groups and not rows. Pass the ungrouped values. To test within the "
            "groups, give hsic_indep_test or hsic_screen the column that they are grouped by as strata"
        )
    if is_from(values, "pyarrow") and not is_from(values, "pyarrow", *_ARROW_IN_MEMORY):
        for loader in _ARROW_LOADERS:
            if hasattr(values, loader):
                return f"a pyarrow {kind}, which has no values yet. Call .{loader}() on it first"
    if is_from(values, "pandas.io") and isinstance(values, Iterator):
        return f"a {kind}, which reads a file in chunks. Join them with pd.concat() first"
    return None
