"""R's data frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from hsictest.bridge._serial import Attributed


def from_columns(columns: dict[str, Any], attributes: Mapping[str, Any] | None = None) -> Attributed:
    first_column = next(iter(columns.values()))
    row_names = np.arange(1, len(first_column) + 1)
    return Attributed(columns, {"class": "data.frame", "row.names": row_names, **(attributes or {})})


def from_pandas(table: pd.DataFrame) -> Attributed:
    columns = {name: _vector(column) for name, column in table.items()}
    attributes = {name: each if isinstance(each, str) else float(each) for name, each in table.attrs.items()}
    return from_columns(columns, attributes)


def _vector(column: pd.Series) -> Any:
    if column.dtype.kind in "bfi":
        return column.to_numpy()
    return [_text(label) for label in column]


def _text(label: Any) -> str:
    return ", ".join(label) if isinstance(label, tuple) else str(label)
