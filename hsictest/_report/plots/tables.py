"""Plots of the tables that screening and power analysis return."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._naming import names
from hsictest._report.plots.style import (
    BLUE,
    GREY,
    LITERAL,
    SEQUENTIAL,
    axes_or_new,
    legend_below,
    pyplot,
    require_columns,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELLED_COLUMNS = 60


def plot_screen(screen: pd.DataFrame, *, top: int = 25, ax: Axes | None = None) -> Figure:
    """Draw the effect size and adjusted p-value of the most significant columns of a screen.

    Parameters
    ----------
    screen : pandas.DataFrame
        From `hsic_screen`.
    top : int
        The most columns to show.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    require_columns(screen, ["x", "y", "effect_size", "pvalue_adjusted", "reject"], "hsic_screen")
    tested = screen.dropna(subset="pvalue_adjusted")
    shown, one_target = tested.head(check.count("top", top)), screen["y"].nunique() == 1
    axes = axes_or_new(ax, (6.4, 1.7 + 0.25 * max(len(shown), 4)))
    rows, found = np.arange(len(shown)), shown["reject"].to_numpy(dtype=bool)
    for chosen, colour, label in ((found, BLUE, "significant"), (~found, GREY, "not significant")):
        if chosen.any():
            axes.barh(rows[chosen], shown["effect_size"][chosen], color=colour, label=label)
    for row, size, pvalue in zip(rows, shown["effect_size"], shown["pvalue_adjusted"], strict=True):
        axes.annotate(f" p = {pvalue:.2g}", (max(size, 0), row), va="center", fontsize="x-small")
    labels = [names([x] if one_target else [x, y]) for x, y in zip(shown["x"], shown["y"], strict=True)]
    axes.set_yticks(rows, labels, fontsize="small", **LITERAL)
    target = f" on {names([screen['y'].iloc[0]])}" if one_target else ""
    axes.set_title(f"Dependence{target}: {tested['reject'].sum()} of {len(tested)} significant", **LITERAL)
    axes.set(xlabel="effect size, with the adjusted p-value", ylim=(len(shown) - 0.4, -0.6))
    axes.margins(x=0.2)
    if len(shown):
        legend_below(axes)
    return axes.figure


def plot_pairwise(pairwise: pd.DataFrame, *, ax: Axes | None = None) -> Figure:
    """Draw the matrix of effect sizes, with a dot on each significant pair.

    Parameters
    ----------
    pairwise : pandas.DataFrame
        From `hsic_pairwise`. Columns are ordered by their most significant pair; untested pairs are grey.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    require_columns(pairwise, ["x", "y", "effect_size", "reject"], "hsic_pairwise")
    codes, columns = pd.factorize(pairwise[["x", "y"]].to_numpy(dtype=object).ravel())
    both_ways = np.concatenate([codes.reshape(-1, 2), codes.reshape(-1, 2)[:, ::-1]])
    sizes = np.full((len(columns),) * 2, np.nan)
    sizes[tuple(both_ways.T)] = np.tile(pairwise["effect_size"], 2)
    side = float(np.clip(2.5 + 0.25 * len(columns), 4.5, 12))
    axes = axes_or_new(ax, (side + 1.2, side))
    image = axes.imshow(sizes, cmap=pyplot().get_cmap(SEQUENTIAL).with_extremes(bad="#dddddd"), vmin=0)
    axes.figure.colorbar(image, ax=axes, label="effect size", shrink=0.8)
    dots = both_ways[np.tile(pairwise["reject"].to_numpy(dtype=bool), 2)]
    axes.scatter(
        *dots.T,
        s=min(30, (120 / max(len(columns), 1)) ** 2),
        color="white",
        edgecolors="black",
        linewidths=0.6,
    )
    if len(columns) <= _MOST_LABELLED_COLUMNS:
        labels = [names([column]) for column in columns]
        axes.set_xticks(range(len(labels)), labels, rotation=45, ha="right", fontsize="small", **LITERAL)
        axes.set_yticks(range(len(labels)), labels, fontsize="small", **LITERAL)
    axes.set_title("Pairwise dependence (dots: significant)")
    return axes.figure


def plot_power(power: pd.DataFrame, *, label: str | None = None, ax: Axes | None = None) -> Figure:
    """Draw power against the number of rows, with its confidence band.

    Parameters
    ----------
    power : pandas.DataFrame
        From `hsic_power`.
    label : str, optional
        The curve's name in the legend, for several curves on one `ax`.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
    """
    require_columns(power, ["nobs", "power", "ci_low", "ci_high", "alpha"], "hsic_power")
    axes, curve = axes_or_new(ax, (5.6, 4)), power.sort_values("nobs")
    earlier = sum(line.get_gid() == "power" for line in axes.lines)
    colour = (BLUE, "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")[earlier % 6]
    axes.plot(
        curve["nobs"], curve["power"], marker="osD^vP"[earlier % 6], color=colour, label=label, gid="power"
    )
    axes.fill_between(curve["nobs"], curve["ci_low"], curve["ci_high"], color=colour, alpha=0.2, linewidth=0)
    axes.vlines(curve["nobs"], curve["ci_low"], curve["ci_high"], color=colour, linewidth=1)
    for alpha in curve["alpha"].unique():
        axes.axhline(alpha, color=GREY, linestyle=":")
    axes.set(xlabel="rows", ylabel="power", ylim=(0, 1.02))
    axes.grid(True, axis="y", alpha=0.3)
    if label is not None:
        for text in axes.legend(loc="best").get_texts():
            text.set(**LITERAL)
    return axes.figure
