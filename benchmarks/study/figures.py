"""The study's figures for the docs."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np

from benchmarks.harness.store import Store
from benchmarks.study.comparison import CURVES
from benchmarks.study.contenders import CONTENDERS, DEFAULT, MGC, PAPER
from benchmarks.study.powers import compared, relative_error, smallest_detectable, with_power

#: One for each contender.
_COLOURS = ["black", *(f"C{k}" for k in range(10))]
_MARKERS = "osv^<>hDPX*"


def draw(store: Store, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with plt.style.context("tableau-colorblind10"):
        for make in (power_curves, resamples, power_map, weights, adaptivity):
            make(store).savefig(folder / f"{make.__name__}.png", dpi=100)
    plt.close("all")


def _panels(count: int, height: float = 3.2) -> tuple[Any, Any]:
    figure, axes = plt.subplots(
        1, count, figsize=(3.6 * count, height), layout="constrained", squeeze=False, sharey=True
    )
    return figure, axes[0]


def _curve(ax: Any, x: Any, rows: Any, **style: Any) -> None:
    errors = np.maximum(0, [rows["power"] - rows["low"], rows["high"] - rows["power"]])
    ax.errorbar(x, rows["power"], errors, markersize=4, elinewidth=0.6, **style)


def power_curves(store: Store) -> Any:
    rows = compared(store)
    figure, axes = plt.subplots(2, 4, figsize=(13, 6.6), layout="constrained", sharey=True)
    for ax, case in zip(axes.flat, CURVES, strict=False):
        _one_case(ax, case, rows[rows["case"] == case])
    for ax in axes[:, 0]:
        ax.set_ylabel("power")
    axes[1, 3].axis("off")
    axes[1, 3].legend(*axes[0, 0].get_legend_handles_labels(), loc="center")
    return figure


def _one_case(ax: Any, case: str, rows: Any) -> None:
    for test, colour, marker in zip(CONTENDERS, _COLOURS, _MARKERS, strict=True):
        curve = rows[rows["test"] == test].sort_values("parameter")
        is_ours = test in (DEFAULT, PAPER)
        _curve(
            ax,
            curve["parameter"],
            curve,
            label=test,
            color=colour,
            marker=marker,
            linewidth=2.4 if is_ours else 1,
            zorder=3 if is_ours else 2,
            # A line through MGC's few points would claim powers between them.
            linestyle="none" if test == MGC else "-",
        )
    parameter = "l" if "sinusoid" in case or "circles" in case else "ρ"
    ax.set(title=case, xlabel=parameter, ylim=(0, 1.02))


def resamples(store: Store) -> Any:
    single = store.read("single_resamples")
    aggregated = store.read("aggregated_resamples")
    figure, axes = _panels(single["nobs"].nunique())
    for ax, nobs in zip(axes, single["nobs"].unique(), strict=True):
        for alpha, curve in single[single["nobs"] == nobs].groupby("alpha"):
            ax.semilogx(curve["resamples"], relative_error(curve), marker="o", label=f"single, α = {alpha}")
        for size, curve in aggregated[aggregated["nobs"] == nobs].groupby("grid"):
            ax.semilogx(curve["resamples"], relative_error(curve), marker="s", label=f"{size} × {size} grid")
        ax.axhline(0.1, color="black", linestyle=":")
        ax.set(title=f"n = {nobs}", xlabel="resamples")
    axes[0].set_ylabel("relative error in power")
    axes[-1].legend(fontsize="small")
    return figure


def power_map(store: Store) -> Any:
    rows = with_power(store.read("power_map"))
    figure, axes = _panels(rows["nobs"].nunique(), height=3.6)
    for ax, (nobs, part) in zip(axes, rows.groupby("nobs"), strict=True):
        grid = part.pivot(index="for_y", columns="for_x", values="power")
        image = ax.imshow(grid, origin="lower", vmin=0, vmax=1, cmap="cividis")
        labels = [f"{value:g}" if value >= 1 else f"1/{1 / value:g}" for value in grid.index]
        ax.set_xticks(range(len(labels)), labels, fontsize="small")
        ax.set_yticks(range(len(labels)), labels, fontsize="small")
        peak_y, peak_x = np.unravel_index(grid.to_numpy().argmax(), grid.shape)
        ax.plot(peak_x, peak_y, "x", color="#D55E00")
        ax.set(title=f"n = {nobs}", xlabel="bandwidth of x, in sds")
    axes[0].set_ylabel("bandwidth of y, in sds")
    figure.colorbar(image, ax=axes, label="power (× marks the peak)")
    return figure


def weights(store: Store) -> Any:
    rows = with_power(store.read("weights"))
    figure, axes = _panels(rows["nobs"].nunique())
    for ax, (nobs, part) in zip(axes, rows.groupby("nobs"), strict=True):
        for (name, curve), marker in zip(part.groupby("weights"), "os", strict=True):
            _curve(ax, curve["grid"], curve, label=name, marker=marker)
        ax.set(title=f"n = {nobs}", xlabel="bandwidths a side", ylim=(0, 1))
    axes[0].set_ylabel("power")
    axes[0].legend()
    return figure


def adaptivity(store: Store) -> Any:
    figure, ax = plt.subplots(figsize=(5.6, 3.8), layout="constrained")
    by_cells = smallest_detectable(store).groupby(level=0)
    for k, (cells, part) in enumerate(by_cells):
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
