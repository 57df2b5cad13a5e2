"""The plot of a table of sensitivity indices."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._naming import names
from hsictest._report.plots.style import (
    BLUE,
    GREY,
    LITERAL,
    ORANGE,
    axes_or_new,
    legend_below,
    require_columns,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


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
    shown = indices.sort_values("r2_hsic", ascending=False, kind="stable").head(check.count("top", top))
    axes = axes_or_new(ax, (6.4, 2.0 + 0.3 * max(len(shown), 4)))
    rows, found = np.arange(len(shown)), shown["reject"].to_numpy(dtype=bool)
    for chosen, colour, label in ((found, BLUE, "significant"), (~found, GREY, "not significant")):
        if chosen.any():
            axes.barh(rows[chosen], shown["r2_hsic"][chosen], color=colour, label=label)
    marks = {name: mark for name, mark in (("first_order", "o"), ("total", "|")) if name in shown}
    for name, mark in marks.items():
        style = {"color": ORANGE, "markersize": 6 if mark == "o" else 14, "markeredgewidth": 2}
        axes.plot(shown[name], rows, mark, label=name.replace("_", " "), **style)
    ends = shown[["r2_hsic", *marks]].max(axis=1).clip(lower=0)
    for row, end, pvalue in zip(rows, ends, shown["pvalue_adjusted"], strict=True):
        axes.annotate(f"  p = {pvalue:.2g}", (end, row), va="center", fontsize="x-small")
    axes.set_yticks(rows, [names([name]) for name in shown["x"]], fontsize="small", **LITERAL)
    title = f"{indices['reject'].sum()} of {len(indices)} inputs significant"
    if "null_hypothesis" in indices.attrs:
        title += "\n" + textwrap.fill(f"Null: {indices.attrs['null_hypothesis']}", 70)
    axes.set_title(title, fontsize="medium", **LITERAL)
    axes.set(xlabel="R2-HSIC, with the adjusted p-value", ylim=(len(shown) - 0.4, -0.6))
    axes.margins(x=0.2)
    if len(shown):
        legend_below(axes, columns=4)
    return axes.figure
