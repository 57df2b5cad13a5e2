"""The panels of `TestResult.plot`."""

import textwrap
from typing import Any

import numpy as np

from hsictest._findings.finding import Finding
from hsictest._report.plots import pictures
from hsictest._report.plots.dependence_map import DependenceMap, dependence_map
from hsictest._report.plots.map_axes import MapAxis
from hsictest._report.plots.pictures import Bars
from hsictest._report.plots.residual_band import ResidualBand, residual_band
from hsictest._report.plots.style import BLUE, DIVERGING, GREY, LITERAL, ORANGE, legend_below, pyplot

# In inches.
_HEIGHT = 4.7
_NULL_WIDTH = 3.8
_BARS_WIDTH = 3.6
_MAP_WIDTH = 5.2
# About how many letters fit: in an inch of the title, on a line of an axis label, and along the map's ticks.
_TITLE_LETTERS_AN_INCH = 10
_LABEL_LETTERS = 44
_TICK_LETTERS = 48


def plot_result(finding: Finding) -> Any:
    bars = pictures.bars(finding)
    where = dependence_map(finding)
    widths = [_NULL_WIDTH]
    if bars is not None:
        widths.append(_BARS_WIDTH)
    residuals = finding.details.residuals
    if where is not None or residuals is not None:
        widths.append(_MAP_WIDTH)
    figure, grid = pyplot().subplots(
        ncols=len(widths),
        figsize=(sum(widths), _HEIGHT),
        width_ratios=widths,
        layout="constrained",
        squeeze=False,
    )
    panels = grid[0]

    figure.suptitle(_wrapped_title(finding, inches=sum(widths)), **LITERAL)
    _draw_null_distribution(finding, panels[0])
    if bars is not None:
        _draw_evidence(bars, panels[1])
    if where is not None:
        _draw_map(where, panels[-1])
    if residuals is not None:
        _draw_residuals(residual_band(residuals), panels[-1])
    return figure


def _wrapped_title(finding: Finding, inches: float) -> str:
    """If it is too long for one line, the p-value gets a line of its own."""
    title = pictures.title(finding)
    letters = int(_TITLE_LETTERS_AN_INCH * inches)
    if len(title) <= letters:
        return title
    headline, _, pvalue = title.rpartition(": ")
    return f"{textwrap.fill(headline, letters)}\n{pvalue}"


def _draw_null_distribution(finding: Finding, ax: Any) -> None:
    best = finding.best
    if finding.n_resamples:
        # Without an edge, bars far from the observed value can be thinner than a pixel.
        ax.hist(finding.null_distribution[:, best], bins=30, color=GREY, edgecolor=GREY, label="by chance")
        ax.set_ylabel("resamples")
    else:
        ax.plot([0, 0], [0, 1], color=GREY, label="mean by chance")
        ax.set(yticks=[], ylim=(0, 1))
    critical_value = finding.rows[best].critical_value
    if np.isfinite(critical_value):
        ax.axvline(critical_value, color="black", linestyle="--", linewidth=1, label="threshold")
    ax.axvline(finding.statistic, color=ORANGE, linewidth=2, label="observed")
    ax.set(title=f"Is there {finding.words.topic}?", xlabel=finding.words.statistic_name)
    ax.ticklabel_format(axis="x", scilimits=(-2, 3))
    ax.locator_params(axis="x", nbins=5)
    legend_below(ax)


def _draw_evidence(bars: Bars, ax: Any) -> None:
    rows = np.arange(len(bars.labels))
    passes = bars.evidence > 1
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


def _draw_map(where: DependenceMap, ax: Any) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    x = where.x
    y = where.y
    limit = where.limit
    colours = LinearSegmentedColormap.from_list("", DIVERGING, N=255)
    mesh = ax.pcolormesh(
        x.edges, y.edges, where.shade.T, cmap=colours, vmin=-limit, vmax=limit, rasterized=True
    )
    ax.scatter(x.places[where.points], y.places[where.points], s=4, color="black", alpha=0.5, linewidths=0)
    if x.is_banded:
        for edge in x.edges[1:-1]:
            ax.axvline(edge, color=GREY, linewidth=0.6)
    if y.is_banded:
        for edge in y.edges[1:-1]:
            ax.axhline(edge, color=GREY, linewidth=0.6)

    ax.set_xticks(x.tick_positions, x.tick_labels, fontsize="small", **_slant(x), **LITERAL)
    ax.set_yticks(y.tick_positions, y.tick_labels, fontsize="small", **LITERAL)
    ax.set_xlabel(textwrap.fill(where.x_label, _LABEL_LETTERS), **LITERAL)
    ax.set_ylabel(textwrap.fill(where.y_label, _LABEL_LETTERS), **LITERAL)
    ax.set(title=where.title, xlim=(0, 1), ylim=(0, 1))

    label = "rows seen over rows expected\n(faded where chance could explain it)"
    colour_bar = ax.figure.colorbar(mesh, ax=ax, label=label, ticks=np.linspace(-limit, limit, 5))
    colour_bar.ax.yaxis.set_major_formatter(lambda log_ratio, _: _times(2**log_ratio))


def _times(ratio: float) -> str:
    return f"{ratio:.2g}×" if ratio < 10 else f"{ratio:,.0f}×"


def _draw_residuals(band: ResidualBand, ax: Any) -> None:
    axis = band.axis
    ax.scatter(axis.places[band.points], band.heights, s=4, color="black", alpha=0.3, linewidths=0)
    ax.stairs(band.high, band.edges, baseline=band.low, fill=True, color=GREY, alpha=0.4, label="by chance")
    ax.axhline(band.expected, color="black", linestyle="--", linewidth=1)
    middles = (band.edges[1:] + band.edges[:-1]) / 2
    ax.plot(middles, band.means, "o" if axis.is_banded else "o-", color=ORANGE, label="mean")
    ax.set_xticks(axis.tick_positions, axis.tick_labels, fontsize="small", **_slant(axis), **LITERAL)
    ax.set_xlabel(textwrap.fill(band.x_label, _LABEL_LETTERS), **LITERAL)
    ax.set(title="Where?", ylabel=band.y_label, xlim=(0, 1), ylim=band.limits)
    legend_below(ax)


def _slant(axis: MapAxis) -> dict[str, Any]:
    """Return the text properties that turn the tick labels, if they would touch."""
    letters = np.array([len(label) for label in axis.tick_labels])
    letters_needed = (letters[1:] + letters[:-1]) / 2 + 1
    letters_available = _TICK_LETTERS * np.diff(axis.tick_positions)
    if (letters_needed <= letters_available).all():
        return {}
    return {"rotation": 50, "ha": "right", "rotation_mode": "anchor"}
