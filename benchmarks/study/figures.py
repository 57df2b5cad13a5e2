"""The study's figures for the docs."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.store import Study
from benchmarks.study import tables
from benchmarks.study.comparison import CURVES
from benchmarks.study.contenders import CONTENDERS, DEFAULT, MGC, PAPER
from benchmarks.study.tables import with_power


def draw(study: Study, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with plt.style.context("tableau-colorblind10"):
        for make in (power_curves, resamples, power_map, weights, adaptivity):
            make(study).savefig(folder / f"{make.__name__}.png", dpi=100)
    plt.close("all")


def _panels(count: int, height: float = 3.2) -> tuple[Any, Any]:
    figure, axes = plt.subplots(
        1, count, figsize=(3.6 * count, height), layout="constrained", squeeze=False, sharey=True
    )
    return figure, axes[0]


def _curve(ax: Any, x: Any, rows: Any, **style: Any) -> None:
    errors = np.maximum(0, [rows["power"] - rows["low"], rows["high"] - rows["power"]])
    ax.errorbar(x, rows["power"], errors, markersize=4, elinewidth=0.6, **style)


def power_curves(study: Study) -> Any:
    rows = tables.comparison(study)
    figure, axes = plt.subplots(2, 4, figsize=(13, 6.6), layout="constrained", sharey=True)
    colours = ["black", *(f"C{k}" for k in range(10))]
    for ax, case in zip(axes.flat, CURVES, strict=False):
        for k, test in enumerate(CONTENDERS):
            curve = rows[(rows["case"] == case) & (rows["test"] == test)].sort_values("parameter")
            is_ours = test in (DEFAULT, PAPER)
            style: dict[str, Any] = {"linewidth": 2.4 if is_ours else 1, "zorder": 3 if is_ours else 2}
            # A line through MGC's few points would claim powers between them.
            style["linestyle"] = "none" if test == MGC else "-"
            _curve(
                ax, curve["parameter"], curve, label=test, color=colours[k], marker="osv^<>hDPX*"[k], **style
            )
        ax.set(title=case, xlabel="l" if "sinusoid" in case or "circles" in case else "ρ", ylim=(0, 1.02))
    for ax in axes[:, 0]:
        ax.set_ylabel("power")
    axes[1, 3].axis("off")
    axes[1, 3].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
    return figure


def resamples(study: Study) -> Any:
    single, aggregated = study.read("single_resamples"), study.read("aggregated_resamples")
    figure, axes = _panels(single["nobs"].nunique())
    for ax, nobs in zip(axes, single["nobs"].unique(), strict=True):
        for rows, by, label in ((single, "alpha", "single, α = {0}"), (aggregated, "grid", "{0} × {0} grid")):
            for value, curve in rows[rows["nobs"] == nobs].groupby(by):
                error = (curve["rejections"] / curve["theoretical"] - 1).abs()
                ax.semilogx(
                    curve["resamples"], error, marker="o" if by == "alpha" else "s", label=label.format(value)
                )
        ax.axhline(0.1, color="black", linestyle=":")
        ax.set(title=f"n = {nobs}", xlabel="resamples")
    axes[0].set_ylabel("relative error in power")
    axes[-1].legend(fontsize="small")
    return figure


def power_map(study: Study) -> Any:
    rows = with_power(study.read("power_map"))
    figure, axes = _panels(rows["nobs"].nunique(), 3.6)
    for ax, (nobs, part) in zip(axes, rows.groupby("nobs"), strict=True):
        grid = part.pivot(index="for_y", columns="for_x", values="power")
        image = ax.imshow(grid, origin="lower", vmin=0, vmax=1, cmap="cividis")
        labels = [f"{value:g}" if value >= 1 else f"1/{1 / value:g}" for value in grid.index]
        ax.set_xticks(range(len(labels)), labels, fontsize="small")
        ax.set_yticks(range(len(labels)), labels, fontsize="small")
        ax.plot(*np.unravel_index(grid.to_numpy().argmax(), grid.shape)[::-1], "x", color="#D55E00")
        ax.set(title=f"n = {nobs}", xlabel="bandwidth of x, in sds")
    axes[0].set_ylabel("bandwidth of y, in sds")
    figure.colorbar(image, ax=axes, label="power (× marks the peak)")
    return figure


def weights(study: Study) -> Any:
    rows = with_power(study.read("weights"))
    figure, axes = _panels(rows["nobs"].nunique())
    for ax, (nobs, part) in zip(axes, rows.groupby("nobs"), strict=True):
        for (name, curve), marker in zip(part.groupby("weights"), "os", strict=True):
            _curve(ax, curve["grid"], curve, label=name, marker=marker)
        ax.set(title=f"n = {nobs}", xlabel="bandwidths a side", ylim=(0, 1))
    axes[0].set_ylabel("power")
    axes[0].legend()
    return figure


def adaptivity(study: Study) -> Any:
    figure, ax = plt.subplots(figsize=(5.6, 3.8), layout="constrained")
    for k, (cells, part) in enumerate(tables.smallest_detectable(study).groupby(level=0)):
        sizes = part.index.get_level_values(1)
        ax.plot(sizes, part["aggregated"], "o-", color=f"C{k}", label=f"{cells} × {cells} cells, aggregated")
        ax.plot(sizes, part["best single"], "s--", color=f"C{k}", label="best single bandwidth")
    ax.set(
        xlim=(200, 2500),
        ylim=(0.1, 1.1),
        xscale="log",
        yscale="log",
        xlabel="rows",
        ylabel="amplitude detected with power 0.8",
    )
    ax.legend(fontsize="x-small")
    return figure
