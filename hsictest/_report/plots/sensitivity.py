"""The plot of a table of sensitivity indices."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._naming import names
from hsictest._report.plots.style import (
    LITERAL,
    ORANGE,
    axes_or_new,
    draw_bars,
    legend_below,
    require_columns,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

#: The marker of each further index, and its size.
_MARKERS = {"first_order": ("o", 6), "total": ("|", 14)}


def plot_sensitivity(indices: pd.DataFrame, *, top: int = 25, ax: Axes | None = None) -> Figure:
    """Draw each input's R2-HSIC and adjusted p-value, with any first-order and total indices.

    Parameters
    ----------
    indices : pandas.DataFrame
        From `hsic_sensitivity`.
    top : int
        The most inputs to show, the largest first.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    require_columns(indices, ["x", "r2_hsic", "pvalue_adjusted", "reject"], "hsic_sensitivity")
    top = check.count("top", top)
    shown = indices.sort_values("r2_hsic", ascending=False, kind="stable").head(top)
    rows = np.arange(len(shown))
    axes = axes_or_new(ax, (6.4, 2.0 + 0.3 * max(len(shown), 4)))

    draw_bars(axes, shown["r2_hsic"], shown["reject"])
    further = [name for name in _MARKERS if name in shown]
    for name in further:
        marker, size = _MARKERS[name]
        label = name.replace("_", " ")
        axes.plot(shown[name], rows, marker, label=label, color=ORANGE, markersize=size, markeredgewidth=2)
    ends = shown[["r2_hsic", *further]].max(axis=1).clip(lower=0)
    for row, end, pvalue in zip(rows, ends, shown["pvalue_adjusted"], strict=True):
        axes.annotate(f"  p = {pvalue:.2g}", (end, row), va="center", fontsize="x-small")

    axes.set_yticks(rows, [names([name]) for name in shown["x"]], fontsize="small", **LITERAL)
    axes.set_xlabel("R2-HSIC, with the adjusted p-value")
    axes.set_title(_title(indices), fontsize="medium", **LITERAL)
    if len(shown):
        legend_below(axes, columns=4)
    return axes.figure


def _title(indices: pd.DataFrame) -> str:
    title = f"{indices['reject'].sum()} of {len(indices)} inputs significant"
    if "null_hypothesis" in indices.attrs:
        title += "\n" + textwrap.fill(f"Null: {indices.attrs['null_hypothesis']}", 70)
    return title
