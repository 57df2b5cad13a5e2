"""Colours and helpers that all plots share."""

from typing import Any

import pandas as pd

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#999999"
DIVERGING, SEQUENTIAL = "PuOr_r", "Blues"
#: Text properties under which a user's dollar signs and backslashes are only characters.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def pyplot() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError as error:
        raise ImportError("Plots need matplotlib. Install it with: pip install matplotlib") from error
    return matplotlib.pyplot


def axes_or_new(ax: Any, size: tuple[float, float]) -> Any:
    return pyplot().subplots(figsize=size, layout="constrained")[1] if ax is None else ax


def require_columns(frame: Any, columns: list[str], source: str) -> None:
    if not isinstance(frame, pd.DataFrame) or not set(columns) <= set(frame.columns):
        raise TypeError(f"Pass the DataFrame that {source} returns; it must have the columns {columns}.")
