"""Colours and helpers that all plots share."""

from typing import Any

import pandas as pd

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREY = "#0072B2", "#D55E00", "#999999"
DIVERGING, SEQUENTIAL = ("#5E3C99", "white", "#E66101"), "Blues"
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


def legend_below(ax: Any, columns: int = 3) -> None:
    """Outside the axes it can cover nothing. The gap, in lines of its text, clears the axis label."""
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 4.6}
    ax.legend(**place, ncols=columns, fontsize="small", frameon=False, columnspacing=1, handlelength=1.4)


def require_columns(frame: Any, columns: list[str], source: str) -> None:
    if not isinstance(frame, pd.DataFrame) or not set(columns) <= set(frame.columns):
        raise TypeError(f"Pass the DataFrame that {source} returns; it must have the columns {columns}.")
