"""The default test on a Saltelli design, whose rows reuse each other's values, and on its remedies."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import qmc

import hsictest
from benchmarks.markdown import table
from benchmarks.store import Rows, Study, seed, tally

INPUTS = ["x1", "x2", "x3", "inert"]
BLOCKS, SAMPLES = 64, 400
BLOCK_SIZE = 2 * len(INPUTS) + 2
#: The matrices A and B side by side, with one row for each block.
POINTS: dict[str, Callable[[np.random.Generator], np.ndarray]] = {
    "random": lambda rng: rng.random((BLOCKS, 2 * len(INPUTS))),
    "scrambled Sobol'": lambda rng: qmc.Sobol(2 * len(INPUTS), seed=rng).random(BLOCKS),
}
_BLOCK, _PLACE = np.divmod(np.arange(BLOCKS * BLOCK_SIZE), BLOCK_SIZE)
#: The rows that are tested, and their clusters.
WAYS = {
    "all rows, as they are": (slice(None), None),
    "all rows, blocks as clusters": (slice(None), _BLOCK),
    "the rows of A and B": (np.isin(_PLACE, [0, BLOCK_SIZE - 1]), None),
    "the rows of A": (_PLACE == 0, None),
}


def design(points: np.ndarray) -> pd.DataFrame:
    """Run Ishigami's function on SALib's layout: in each block A, then the mixtures of A and B, then B."""
    a, b = np.hsplit(np.pi * (2 * points - 1), 2)
    swaps = np.eye(len(INPUTS), dtype=bool)
    from_b = np.vstack([np.zeros_like(swaps[0]), swaps, ~swaps, np.ones_like(swaps[0])])
    runs = pd.DataFrame(np.where(from_b, b[:, None], a[:, None]).reshape(-1, len(INPUTS)), columns=INPUTS)
    return runs.assign(y=np.sin(runs["x1"]) * (1 + 0.1 * runs["x3"] ** 4) + 7 * np.sin(runs["x2"]) ** 2)


def run(study: Study) -> None:
    for points in POINTS:
        for way in WAYS:
            study.point("level_saltelli", {"points": points, "tested": way}, partial(_measure, points, way))


def markdown(study: Study) -> str:
    rows = study.read("level_saltelli").eval("rate = rejections / samples")
    wide = rows.pivot_table("rate", "tested", ["input", "points"]).loc[list(WAYS)]
    columns = {f"`{name}`, {points}": column.map("{:.1%}".format) for (name, points), column in wide.items()}
    return table({"Tested": wide.index, **columns})


def _measure(points: str, way: str) -> Rows:
    rng = np.random.default_rng(seed("Saltelli", points))
    kept, clusters = WAYS[way]
    designs = [design(POINTS[points](rng))[kept] for _ in range(SAMPLES)]
    test = partial(hsictest.hsic_indep_test, clusters=clusters, n_resamples=199, early_stop=True, n_jobs=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return [
            {"input": name, **tally([test(runs, name, "y", rng=k).pvalue for k, runs in enumerate(designs)])}
            for name in ("inert", "x3")
        ]
