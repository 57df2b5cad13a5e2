"""Every test in the comparison, as a function from a list of samples to their p-values."""

import subprocess
import tempfile
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hsictest
from benchmarks.store import Rows, tally
from benchmarks.study import own_rivals

Samples = list[tuple[Any, Any]]
DEFAULT, PAPER, MGC = "hsic_indep_test", "aggregated (paper)", "MGC"
_SAMPLES_PER_NULL, _MGC_PERMUTATIONS = 25, 4


@dataclass(frozen=True)
class Contender:
    pvalues: Callable[[Samples], Any]
    samples: int = 1000
    takes_several_columns: bool = True
    fewest_samples: int = 120

    def power(self, draw: Callable[[], Samples]) -> Rows:
        return [tally(self.pvalues(draw()))]


def each(test: Callable[[Any, Any, int], Any], samples: Samples) -> list[Any]:
    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(lambda k: test(*samples[k], k), range(len(samples))))


def ours(test: Callable[..., hsictest.TestResult], samples: Samples, **options: Any) -> list[float]:
    return each(lambda x, y, k: test(x, y, rng=k, n_jobs=1, **options).pvalue, samples)


def default(samples: Samples) -> list[float]:
    """Early stopping and a shared null give the decisions of `hsic_indep_test`, sooner."""
    if np.ndim(samples[0][0]) > 1 or isinstance(samples[0][0], pd.Categorical):
        return ours(hsictest.hsic_indep_test, samples, early_stop=True)
    pvalues: list[float] = []
    for first in range(0, len(samples), _SAMPLES_PER_NULL):
        table = pd.DataFrame(
            {k: x[np.argsort(y)] for k, (x, y) in enumerate(samples[first:][:_SAMPLES_PER_NULL])}
        )
        found = hsictest.hsic_screen(
            table.assign(y=table.index), "y", adjust=None, n_resamples=999, rng=first
        )
        pvalues += list(found.sort_values("x")["pvalue"])
    return pvalues


def as_numbers(samples: Samples) -> Samples:
    """Rivals take labels as indicator columns."""
    return [
        (np.eye(len(x.categories))[x.codes] if isinstance(x, pd.Categorical) else x, y) for x, y in samples
    ]


def _in_r(name: str, samples: Samples) -> list[float]:
    stack = np.array([np.column_stack(sample).T for sample in as_numbers(samples)])
    q = np.reshape(samples[0][1], (stack.shape[2], -1)).shape[1]
    with tempfile.NamedTemporaryFile() as file:
        stack.tofile(file.name)
        sizes = map(str, (len(stack), stack.shape[2], stack.shape[1] - q, q))
        command = ["Rscript", str(Path(__file__).with_name("rivals.R")), name, file.name, *sizes]
        return list(
            map(float, subprocess.run(command, check=True, capture_output=True, text=True).stdout.split())
        )


def _own(test: Callable[..., float], samples: Samples) -> list[float]:
    return each(lambda x, y, k: test(x, y, np.random.default_rng(k)), as_numbers(samples))


def _scipy(test: Callable[..., Any], samples: Samples) -> Any:
    x, y = map(np.array, zip(*samples, strict=True))
    return test(x, y, axis=1).pvalue


def mgc(samples: Samples) -> Any:
    """A few permutations of every sample are pooled into one null; 99 of each would take hours."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = [
            stats.multiscale_graphcorr(x, y, reps=_MGC_PERMUTATIONS, random_state=k, workers=1)
            for k, (x, y) in enumerate(as_numbers(samples))
        ]
    null = np.concatenate([each.mgc_dict["null_dist"] for each in found])
    return [(1 + np.sum(null >= each.statistic)) / (1 + len(null)) for each in found]


CONTENDERS = {
    DEFAULT: Contender(default, fewest_samples=300),
    PAPER: Contender(
        partial(ours, hsictest.hsic_aggregated_test, standardize=False, early_stop=True), fewest_samples=300
    ),
    "single HSIC": Contender(
        partial(ours, hsictest.hsic_single_test, bandwidth="median", standardize=False, early_stop=True), 500
    ),
    "distance covariance": Contender(partial(_in_r, "dcov"), 500),
    "HHG (ours)": Contender(partial(_own, own_rivals.hhg), 200),
    "MINT (ours)": Contender(partial(_own, own_rivals.mint), 200),
    MGC: Contender(mgc, 200),
    "BET (ours)": Contender(partial(_own, own_rivals.bet), takes_several_columns=False),
    "Hoeffding's D": Contender(partial(_in_r, "hoeffding"), 400, takes_several_columns=False),
    "Spearman": Contender(
        lambda samples: [stats.spearmanr(*s).pvalue for s in samples], takes_several_columns=False
    ),
    "Chatterjee's xi": Contender(
        lambda samples: _scipy(stats.chatterjeexi, samples), takes_several_columns=False
    ),
}


def contenders_for(x: Any) -> list[tuple[str, Contender]]:
    is_one_number = np.ndim(x) == 1 and not isinstance(x, pd.Categorical)
    return [(name, each) for name, each in CONTENDERS.items() if is_one_number or each.takes_several_columns]
