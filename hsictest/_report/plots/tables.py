"""Plots of the tables that screening and power analysis return."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._naming import names
from hsictest._report.plots.style import (
    CURVE_COLOURS,
    GREY,
    LITERAL,
    SEQUENTIAL,
    axes_or_new,
    draw_bars,
    legend_below,
    pyplot,
    require_columns,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LABELLED_COLUMNS = 60
# One for each of `CURVE_COLOURS`.
_CURVE_MARKERS = "osD^vP"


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
    shown = tested.head(check.count("top", top))
    rows = np.arange(len(shown))
    axes = axes_or_new(ax, (6.4, 1.7 + 0.25 * max(len(shown), 4)))

    draw_bars(axes, shown["effect_size"], shown["reject"])
    for row, size, pvalue in zip(rows, shown["effect_size"], shown["pvalue_adjusted"], strict=True):
        axes.annotate(f" p = {pvalue:.2g}", (max(size, 0), row), va="center", fontsize="x-small")

    if screen["y"].nunique() == 1:
        labels = [names([x]) for x in shown["x"]]
        subject = f"Dependence on {names([screen['y'].iloc[0]])}"
    else:
        labels = [names([x, y]) for x, y in zip(shown["x"], shown["y"], strict=True)]
        subject = "Dependence"
    axes.set_yticks(rows, labels, fontsize="small", **LITERAL)
    axes.set_xlabel("effect size, with the adjusted p-value")
    axes.set_title(f"{subject}: {tested['reject'].sum()} of {len(tested)} significant", **LITERAL)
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
    pairs = codes.reshape(-1, 2)
    first, second = pairs.T
    effect_sizes = np.full((len(columns), len(columns)), np.nan)
    effect_sizes[first, second] = pairwise["effect_size"]
    effect_sizes[second, first] = pairwise["effect_size"]

    inches = float(np.clip(2.5 + 0.25 * len(columns), 4.5, 12))
    axes = axes_or_new(ax, (inches + 1.2, inches))
    colours = pyplot().get_cmap(SEQUENTIAL).with_extremes(bad="#dddddd")
    image = axes.imshow(effect_sizes, cmap=colours, vmin=0)
    axes.figure.colorbar(image, ax=axes, label="effect size", shrink=0.8)

    significant = pairs[pairwise["reject"].to_numpy(dtype=bool)]
    dots = np.concatenate([significant, significant[:, ::-1]])
    dot_area = min(30, (120 / max(len(columns), 1)) ** 2)
    axes.scatter(dots[:, 0], dots[:, 1], s=dot_area, color="white", edgecolors="black", linewidths=0.6)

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
    curve = power.sort_values("nobs")
    axes = axes_or_new(ax, (5.6, 4))
    n_earlier_curves = sum(line.get_gid() == "power" for line in axes.lines)
    style = n_earlier_curves % len(CURVE_COLOURS)
    colour = CURVE_COLOURS[style]
    marker = _CURVE_MARKERS[style]

    axes.plot(curve["nobs"], curve["power"], marker=marker, color=colour, label=label, gid="power")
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
