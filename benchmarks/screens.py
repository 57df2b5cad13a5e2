"""A screen's error rates and discoveries when its tests end early, beside those of the full run."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

import hsictest
from benchmarks.harness.aliases import Array, Pages, Rng, Row, Rows
from benchmarks.harness.rejections import ALPHA, generators, ignoring
from benchmarks.harness.store import Store
from benchmarks.harness.suite import Points, Suite, grid
from benchmarks.harness.tables import formatted, table

#: A table, and for each column the trait that it measures. Columns of different traits are independent.
Traits = tuple[pd.DataFrame, Array]
_ADJUSTMENTS = ["fdr_bh", "holm"]


def _of_traits(nobs: int, sizes: list[int], loadings: tuple[float, float], rng: Rng) -> Traits:
    traits = np.repeat(np.arange(len(sizes)), sizes)
    shared = rng.normal(size=(nobs, len(sizes)))[:, traits]
    return pd.DataFrame(rng.uniform(*loadings, len(traits)) * shared + rng.normal(size=shared.shape)), traits


def _questionnaire(rng: Rng) -> Traits:
    values, traits = _of_traits(330, [6, 4, 1, 1], (0.2, 1.0), rng)
    return values.round().clip(-1, 1).mask(rng.random(values.shape) < 0.02), traits


TABLES: dict[str, Callable[[Rng], Traits]] = {
    "12 items with gaps, two traits": _questionnaire,
    "30 columns, many related": lambda rng: _of_traits(60, [10, 8, 4, *[1] * 8], (0.5, 2.0), rng),
    "60 columns, five pairs related": lambda rng: _of_traits(40, [2] * 5 + [1] * 50, (1.2, 1.8), rng),
    "60 columns, none related": lambda rng: _of_traits(40, [1] * 60, (0.0, 0.0), rng),
}


def _counts(found: pd.DataFrame, is_rejected: Array, traits: Array) -> Row:
    is_null = traits[found["x"]] != traits[found["y"]]
    n_false = np.sum(is_rejected & is_null)
    return {
        "false_share": n_false / max(1, is_rejected.sum()),
        "any_false": int(n_false > 0),
        "true_discoveries": np.sum(is_rejected & ~is_null),
        "null_pairs": is_null.sum(),
        "null_pairs_at_finest": np.sum(found["pvalue"][is_null] <= 0.001),
    }


def _pairwise(data: pd.DataFrame, **options: Any) -> pd.DataFrame:
    with ignoring(UserWarning):
        return hsictest.hsic_pairwise(data, n_jobs=1, **options)


def ending_early(case: str, adjust: str, samples: int) -> Row:
    """Return sums over the samples."""
    rows = []
    for k, rng in enumerate(generators(samples, case)):
        data, traits = TABLES[case](rng)
        found = _pairwise(data, adjust=adjust, rng=k)
        rows.append(_counts(found, found["reject"].to_numpy(), traits))
    return {"samples": samples, **pd.DataFrame(rows).sum()}


def in_full(case: str, samples: int) -> Rows:
    """The same with the default number of resamples given, so that one run serves every adjustment."""
    rows = []
    for k, rng in enumerate(generators(samples, case)):
        data, traits = TABLES[case](rng)
        found = _pairwise(data, n_resamples=80 * math.comb(len(traits), 2) - 1, rng=k)
        for adjust in _ADJUSTMENTS:
            is_rejected = multipletests(found["pvalue"], ALPHA, adjust)[0]
            rows.append({"adjust": adjust, "samples": 1, **_counts(found, is_rejected, traits)})
    return pd.DataFrame(rows).groupby("adjust", as_index=False).sum().to_dict("records")


def tables(store: Store) -> Pages:
    early = store.read("ending_early").set_index(["case", "adjust"])
    full = store.read("in_full").set_index(["case", "adjust"]).reindex(early.index)
    adjustments = early.index.get_level_values("adjust")
    error = early["any_false"].where(adjustments == "holm", early["false_share"]) / early["samples"]
    columns = {
        "Table": early.index.get_level_values("case"),
        "`adjust`": adjustments,
        "Error rate": formatted(error, "{:.3f}"),
        "Unrelated pairs at p ≤ 0.001": formatted(
            early["null_pairs_at_finest"] / early["null_pairs"], "{:.4f}"
        ),
        "True discoveries": formatted(early["true_discoveries"] / early["samples"], "{:.2f}"),
        "In the full run": formatted(full["true_discoveries"] / full["samples"], "{:.2f}"),
    }
    return {"evidence/level.md": {"screens": table(columns)}}


PARTS = {
    "ending_early": Points(ending_early, grid(case=TABLES, adjust=_ADJUSTMENTS, samples=[200])),
    "in_full": Points(in_full, grid(case=list(TABLES)[:-1], samples=[200])),
}
SUITE = Suite("screens", PARTS, tables)

if __name__ == "__main__":
    SUITE.main()
