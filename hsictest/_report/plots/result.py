"""The panels of `TestResult.plot`."""

from typing import Any

import numpy as np

from hsictest._report import pictures, wording
from hsictest._report.pictures import DependenceMap
from hsictest._report.plots.style import BLUE, DIVERGING, GREY, LITERAL, ORANGE, pyplot
from hsictest._report.result import TestResult

_MOST_LABELLED_PAIRS = 40


def plot_result(result: TestResult) -> Any:
    where, several = pictures.dependence_map(result), len(result._pairs) > 1
    widths = [4.0, *[4.0] * several, *[4.8] * (where is not None)]
    figure, axes = pyplot().subplots(
        1,
        len(widths),
        figsize=(max(sum(widths), 6), 4.4),
        width_ratios=widths,
        layout="constrained",
        squeeze=False,
    )
    figure.suptitle(f"{wording.sides(result)}: p = {wording.pvalue_with_floor(result)}", **LITERAL)
    _whether(result, axes[0, 0])
    if several:
        _at_what_scale(result, axes[0, 1])
    if where is not None:
        _where(result, where, axes[0, -1])
    return figure


def _whether(result: TestResult, ax: Any) -> None:
    best = result._outcome.best
    if result.n_resamples:
        ax.hist(result.null_distribution[:, best], bins=30, color=GREY, label="under independence")
        ax.set_ylabel("resamples")
    else:
        ax.plot([0, 0], [0, 1], color=GREY, label="mean under independence")
        ax.set(yticks=[], ylim=(0, 1))
    if np.isfinite(critical_value := result._pairs[best].critical_value):
        ax.axvline(critical_value, color="black", linestyle="--", linewidth=1, label="critical value")
    ax.axvline(result.statistic, color=ORANGE, linewidth=2, label="observed")
    ax.set(
        title="Is there dependence?",
        xlabel="HSIC" + " (best pair)" * (len(result._pairs) > 1),
    )
    ax.ticklabel_format(axis="x", scilimits=(-2, 3))
    ax.locator_params(axis="x", nbins=5)
    ax.legend(fontsize="small", loc="upper center", framealpha=0.9)


def _at_what_scale(result: TestResult, ax: Any) -> None:
    evidence = pictures.evidence(result)
    rows = np.arange(len(evidence))
    ax.barh(rows, evidence, color=np.where(evidence > 1, BLUE, GREY))
    ax.patches[result._outcome.best].set_color(ORANGE)
    ax.axvline(1, color="black", linestyle="--", linewidth=1)
    if len(rows) <= _MOST_LABELLED_PAIRS:
        ax.set_yticks(rows, pictures.pair_labels(result), fontsize="x-small")
    ax.set(
        title="At what scale?",
        xlabel="statistic as a multiple of its critical value",
        ylim=(len(rows) - 0.5, -0.5),
    )
    ax.set_ylabel("bandwidth (x; y)" if len(rows) <= _MOST_LABELLED_PAIRS else "row of summary_frame()")


def _where(result: TestResult, where: DependenceMap, ax: Any) -> None:
    limit = max(1.0 if not result.reject else 0.0, float(np.abs(where.log_ratio).max()))
    image = ax.imshow(
        where.log_ratio.T, origin="lower", extent=(0, 1, 0, 1), cmap=DIVERGING, vmin=-limit, vmax=limit,
        interpolation="bilinear", aspect="auto",
    )  # fmt: skip
    ax.scatter(where.x, where.y, s=3, color="black", alpha=0.5, linewidths=0)
    slant = {"rotation": 30, "ha": "right"} if sum(map(len, where.x_ticks.labels)) > 32 else {}
    ax.set_xticks(where.x_ticks.positions, where.x_ticks.labels, fontsize="small", **slant, **LITERAL)
    ax.set_yticks(where.y_ticks.positions, where.y_ticks.labels, fontsize="small", **LITERAL)
    ax.set_xlabel(f"{wording.names(result.x_names)} (rank scale)", **LITERAL)
    ax.set_ylabel(f"{wording.names(result.y_names)} (rank scale)", **LITERAL)
    ax.set_title("Where?" + " (strata pooled)" * result._data.has_strata)
    bar = ax.figure.colorbar(
        image, ax=ax, label="density over that of independence", ticks=np.linspace(-limit, limit, 5)
    )
    bar.ax.yaxis.set_major_formatter(lambda value, _: f"{2**value:.2g}×")
