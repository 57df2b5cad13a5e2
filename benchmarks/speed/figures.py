"""Time against the number of rows, as the docs show it."""

from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd


def draw_scaling(rows: pd.DataFrame, path: Path) -> None:
    curves = rows.groupby("tool", sort=False)
    with plt.style.context("tableau-colorblind10"):
        figure, ax = plt.subplots(figsize=(6.4, 4.2), layout="constrained")
        for (tool, curve), marker in zip(curves, "v^<>sDo", strict=True):
            width = 2 if "hsic_" in tool else 1
            ax.loglog(curve["nobs"], curve["seconds"], marker=marker, label=tool, linewidth=width)
    ax.set(xlabel="rows", ylabel="seconds for 999 resamples")
    ax.grid(alpha=0.3)
    ax.legend(fontsize="small", loc="lower right")
    figure.savefig(path, dpi=110)
