"""The default test on a Saltelli design, whose rows reuse each other's values, and on its remedies."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.stats import qmc

import hsictest
from benchmarks.harness.aliases import Array, Rng, Rows
from benchmarks.harness.rejections import ignoring, seed, tally
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, grid
from benchmarks.harness.tables import formatted, table, with_rate

INPUTS = ["x1", "x2", "x3", "inert"]
BLOCKS = 64
BLOCK_SIZE = 2 * len(INPUTS) + 2
#: The matrices A and B side by side, with one row for each block.
POINTS: dict[str, Callable[[Rng], Array]] = {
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


def design(points: Array) -> pd.DataFrame:
    """Run Ishigami's function on SALib's layout: in each block A, then the mixtures of A and B, then B."""
    a, b = np.hsplit(np.pi * (2 * points - 1), 2)
    one_input = np.eye(len(INPUTS), dtype=bool)
    no_input = np.zeros(len(INPUTS), dtype=bool)
    is_from_b = np.vstack([no_input, one_input, ~one_input, ~no_input])
    blocks = np.where(is_from_b, b[:, None], a[:, None])
    runs = pd.DataFrame(blocks.reshape(-1, len(INPUTS)), columns=INPUTS)
    return runs.assign(y=np.sin(runs["x1"]) * (1 + 0.1 * runs["x3"] ** 4) + 7 * np.sin(runs["x2"]) ** 2)


def measure(points: str, tested: str, samples: int) -> Rows:
    rng = np.random.default_rng(seed("Saltelli", points))
    kept, clusters = WAYS[tested]
    designs = [design(POINTS[points](rng))[kept] for _ in range(samples)]
    test = partial(hsictest.hsic_indep_test, clusters=clusters, n_resamples=199, early_stop=True, n_jobs=1)
    rows = []
    for name in ("inert", "x3"):
        with ignoring(UserWarning):
            pvalues = [test(runs, name, "y", rng=k).pvalue for k, runs in enumerate(designs)]
        rows.append({"input": name, **tally(pvalues)})
    return rows


PART = Points(measure, grid(points=POINTS, tested=WAYS, samples=[400]))


def markdown(store: Store) -> str:
    rows = with_rate(store.read("level_saltelli"))
    rates = rows.pivot_table("rate", index="tested", columns=["input", "points"]).loc[list(WAYS)]
    columns = {"Tested": rates.index}
    for (name, points), column in rates.items():
        columns[f"`{name}`, {points}"] = formatted(column, "{:.1%}")
    return table(columns)
