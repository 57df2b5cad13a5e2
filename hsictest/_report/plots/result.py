"""The panels of `TestResult.plot`."""

import textwrap
from typing import Any

import numpy as np

from hsictest._findings.finding import Finding
from hsictest._report.plots import pictures
from hsictest._report.plots.dependence_map import DependenceMap, dependence_map
from hsictest._report.plots.pictures import Bars
from hsictest._report.plots.style import BLUE, DIVERGING, GREY, LITERAL, ORANGE, legend_below, pyplot

_TITLE_LETTERS_AN_INCH, _LABEL_LETTERS = 10, 44


def plot_result(finding: Finding) -> Any:
    bars, where = pictures.bars(finding), dependence_map(finding)
    widths = [3.8, *[3.6] * (bars is not None), *[5.2] * (where is not None)]
    figure, [axes] = pyplot().subplots(
        1, len(widths), figsize=(sum(widths), 4.7), width_ratios=widths, layout="constrained", squeeze=False
    )
    title, room = pictures.title(finding), int(_TITLE_LETTERS_AN_INCH * sum(widths))
    headline, _, pvalue = title.rpartition(": ")
    figure.suptitle(title if len(title) <= room else f"{textwrap.fill(headline, room)}\n{pvalue}", **LITERAL)
    _whether(finding, axes[0])
    if bars is not None:
        _of_what_kind(bars, axes[1])
    if where is not None:
        _where(where, axes[-1])
    return figure


def _whether(finding: Finding, ax: Any) -> None:
    best = finding.best
    if finding.n_resamples:
        # Without an edge, bars far from the observed value can be thinner than a pixel.
        ax.hist(finding.null_distribution[:, best], bins=30, color=GREY, edgecolor=GREY, label="by chance")
        ax.set_ylabel("resamples")
    else:
        ax.plot([0, 0], [0, 1], color=GREY, label="mean by chance")
        ax.set(yticks=[], ylim=(0, 1))
    if np.isfinite(critical_value := finding.rows[best].critical_value):
        ax.axvline(critical_value, color="black", linestyle="--", linewidth=1, label="threshold")
    ax.axvline(finding.statistic, color=ORANGE, linewidth=2, label="observed")
    ax.set(title="Is there dependence?", xlabel=finding.words.statistic_name)
    ax.ticklabel_format(axis="x", scilimits=(-2, 3))
    ax.locator_params(axis="x", nbins=5)
    legend_below(ax)


def _of_what_kind(bars: Bars, ax: Any) -> None:
    rows, passes = np.arange(len(bars.labels)), bars.evidence > 1
    for chosen, colour, label in (
        (bars.is_reported, ORANGE, "reported"),
        (passes & ~bars.is_reported, BLUE, "significant"),
        (~passes & ~bars.is_reported, GREY, "not significant"),
    ):
        if chosen.any():
            ax.barh(rows[chosen], bars.evidence[chosen], height=0.7, color=colour, label=label)
    ax.axvline(1, color="black", linestyle="--", linewidth=1)
    ax.set_yticks(rows, bars.labels, fontsize="small" if len(rows) > 4 else "medium")
    ax.set(title=bars.title, xlabel="evidence (1 is the threshold)", ylim=(len(rows) - 0.4, -0.6))
    ax.set_xlim(0, 1.08 * max(1, bars.evidence.max()))
    legend_below(ax)


def _where(where: DependenceMap, ax: Any) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    x, y, limit = where.x, where.y, where.limit
    colours = LinearSegmentedColormap.from_list("", DIVERGING, N=255)
    mesh = ax.pcolormesh(
        x.edges, y.edges, where.shade.T, cmap=colours, vmin=-limit, vmax=limit, rasterized=True
    )
    ax.scatter(x.places[where.points], y.places[where.points], s=4, color="black", alpha=0.5, linewidths=0)
    for axis, rule in ((x, ax.axvline), (y, ax.axhline)):
        for edge in axis.edges[1:-1] if axis.is_banded else ():
            rule(edge, color=GREY, linewidth=0.6)
    ax.set_xticks(x.tick_positions, x.tick_labels, fontsize="small", **_slant(where), **LITERAL)
    ax.set_yticks(y.tick_positions, y.tick_labels, fontsize="small", **LITERAL)
    ax.set_xlabel(textwrap.fill(where.x_label, _LABEL_LETTERS), **LITERAL)
    ax.set_ylabel(textwrap.fill(where.y_label, _LABEL_LETTERS), **LITERAL)
    ax.set(title=where.title, xlim=(0, 1), ylim=(0, 1))
    label = "rows seen over rows expected\n(faded where chance could explain it)"
    bar = ax.figure.colorbar(mesh, ax=ax, label=label, ticks=np.linspace(-limit, limit, 5))
    bar.ax.yaxis.set_major_formatter(lambda value, _: f"{2**value:.2g}×")


def _slant(where: DependenceMap) -> dict[str, Any]:
    """Turn the x labels if they would touch; about 48 letters fit across the panel."""
    letters, gaps = np.array(list(map(len, where.x.tick_labels))), np.diff(where.x.tick_positions)
    fit = ((letters[1:] + letters[:-1]) / 2 + 1 <= 48 * gaps).all()
    return {} if fit else {"rotation": 50, "ha": "right", "rotation_mode": "anchor"}
