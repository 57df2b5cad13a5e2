"""Colours and helpers that all plots share."""

from typing import Any

import numpy as np
import pandas as pd

# From Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE = "#0072B2"
ORANGE = "#D55E00"
CURVE_COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")

GREY = "#999999"
#: From fewer rows than expected to more.
DIVERGING = ("#5E3C99", "white", "#E66101")
SEQUENTIAL = "Blues"
#: Text properties under which a user's dollar signs and backslashes are only characters.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}


def pyplot() -> Any:
    try:
        import matplotlib.pyplot
    except ImportError as error:
        raise ImportError("Plots need matplotlib. Install it with: pip install matplotlib") from error
    return matplotlib.pyplot


def axes_or_new(ax: Any, size: tuple[float, float]) -> Any:
    if ax is None:
        _, ax = pyplot().subplots(figsize=size, layout="constrained")
    return ax


def draw_bars(ax: Any, lengths: pd.Series, significant: pd.Series) -> None:
    """Draw a bar for each row of a table, the first at the top, with room at its end for a p-value."""
    rows = np.arange(len(lengths))
    is_significant = significant.to_numpy(dtype=bool)
    for chosen, colour, label in (
        (is_significant, BLUE, "significant"),
        (~is_significant, GREY, "not significant"),
    ):
        if chosen.any():
            ax.barh(rows[chosen], lengths[chosen], color=colour, label=label)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.margins(x=0.2)


def legend_below(ax: Any, columns: int = 3) -> None:
    """Outside the axes it can cover nothing. The gap, in lines of its text, clears the axis label."""
    ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.6,
        ncols=columns,
        fontsize="small",
        frameon=False,
        columnspacing=1,
        handlelength=1.4,
    )


def require_columns(frame: Any, columns: list[str], source: str) -> None:
    if not isinstance(frame, pd.DataFrame) or not set(columns) <= set(frame.columns):
        raise TypeError(f"Pass the DataFrame that {source} returns; it must have the columns {columns}.")
