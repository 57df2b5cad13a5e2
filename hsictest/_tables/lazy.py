"""Load from a Dask frame or a polars LazyFrame only the columns that a call names."""

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import Any

from hsictest._tables.containers import is_dask, is_from
from hsictest._tables.named_columns import NamedColumns


def is_lazy(data: Any) -> bool:
    if is_from(data, "polars", "LazyFrame"):
        return True
    return is_dask(data) and type(data).__name__ == "DataFrame"


def load(data: Any, selections: Sequence[Any] | None) -> NamedColumns:
    """`selections` are the arguments that may name columns. With None, all columns are loaded.

    They are loaded in one query, as a join or a shuffle may give its rows in another order each time.
    """
    is_polars = is_from(data, "polars")
    labels = data.collect_schema().names() if is_polars else list(data.columns)
    # The rows must be counted even if all values were passed apart from the table.
    positions = _named(labels, selections) or list(range(len(labels)))[:1]
    if is_polars:
        import polars

        # By name, polars would read "*" or "^a$" as a pattern.
        columns = data.select(polars.nth(positions)).collect().get_columns()
    else:
        columns = [column for _, column in _dask_columns(data, positions).compute().items()]
    loaded = dict(zip(positions, columns, strict=True))
    return NamedColumns(labels, loaded.__getitem__, first_at_hand=min(positions, default=0))


def _dask_columns(data: Any, positions: list[int]) -> Any:
    if not data.columns.is_unique:
        return data.iloc[:, positions]
    # Dask 2024.2 reads the whole file unless columns are picked by name.
    return data[list(data.columns[positions])]


def _named(labels: list[Hashable], selections: Sequence[Any] | None) -> list[int]:
    # Looking into an iterator would use it up.
    if selections is None or any(isinstance(selection, Iterator) for selection in selections):
        return list(range(len(labels)))
    items = list(selections)
    for selection in selections:
        may_be_names = isinstance(selection, Collection) and not (
            isinstance(selection, str) or is_dask(selection)
        )
        if may_be_names and getattr(selection, "ndim", 1) == 1 and len(selection) <= len(labels):
            items.extend(selection)
    wanted = {item for item in items if _can_be_label(item)}
    return [position for position, label in enumerate(labels) if label in wanted]


def _can_be_label(item: Any) -> bool:
    if is_dask(item):
        return False
    try:
        hash(item)
    except TypeError:
        return False
    return True
