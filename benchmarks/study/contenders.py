"""Every test in the comparison, as a function from a list of samples to their p-values."""

import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import hsictest
from benchmarks.harness.aliases import Array, Row
from benchmarks.harness.rejections import ignoring, tally
from benchmarks.harness.without_directions import without_directions
from benchmarks.study import own_rivals

Samples = list[tuple[Any, Any]]
DEFAULT = "hsic_indep_test"
PAPER = "aggregated (paper)"
MGC = "MGC"
#: Not a rival: it shows what the default test's directions gain and cost.
WITHOUT_DIRECTIONS = "without directions"
#: The samples that share one null of the default test.
_SAMPLES_PER_NULL = 25
#: The permutations that each sample adds to MGC's pooled null.
_MGC_PERMUTATIONS = 4
#: A fifth of hyppo's default, which would take hours.
_KMERF_TREES = 100


@dataclass(frozen=True)
class Contender:
    pvalues: Callable[[Samples], Any]
    #: Slow tests get fewer.
    samples: int = 1000
    takes_several_columns: bool = True
    #: The samples at the points that matter least.
    fewest_samples: int = 120

    def power(self, draw: Callable[[], Samples]) -> Row:
        return tally(self.pvalues(draw()))


def each(test: Callable[[Any, Any, int], Any], samples: Samples) -> list[Any]:
    """Call the test with each sample's x, y and number, on two threads."""

    def on_sample(k: int) -> Any:
        x, y = samples[k]
        return test(x, y, k)

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(on_sample, range(len(samples))))


def each_by_key(test: Callable[[Any, Any, int], dict[Any, Any]], samples: Samples) -> dict[Any, Array]:
    """For a test that returns a dictionary, gather each key's values over the samples."""
    found = each(test, samples)
    return {key: np.array([one[key] for one in found]) for key in found[0]}


def ours(test: Callable[..., hsictest.TestResult], samples: Samples, **options: Any) -> list[float]:
    return each(lambda x, y, k: test(x, y, rng=k, n_jobs=1, **options).pvalue, samples)


def default(samples: Samples) -> list[float]:
    """Early stopping and a shared null give the decisions of `hsic_indep_test`, sooner."""
    x, _ = samples[0]
    if not _is_one_number(x):
        return each(_decided_early, samples)
    pvalues = []
    for first in range(0, len(samples), _SAMPLES_PER_NULL):
        pvalues += _screened(samples[first : first + _SAMPLES_PER_NULL], rng=first)
    return pvalues


def _decided_early(x: Any, y: Any, seed: int) -> float:
    """Under one test in a million is not reached in its first 199 resamples, and yet not rejected."""
    test = partial(hsictest.hsic_indep_test, x, y, early_stop=True, rng=seed, n_jobs=1)
    first = test(n_resamples=199)
    is_decided = first.pvalue == 1 / 200 or first.n_resamples < 199
    return first.pvalue if is_decided else test().pvalue


def _screened(samples: Samples, rng: int) -> list[float]:
    """The test sees only ranks, so samples sorted by y have the same y, and one screen tests them all."""
    table = pd.DataFrame({k: x[np.argsort(y)] for k, (x, y) in enumerate(samples)})
    table["y"] = table.index
    found = hsictest.hsic_screen(table, "y", adjust=None, n_resamples=999, rng=rng)
    return list(found.sort_values("x")["pvalue"])


def _is_one_number(x: Any) -> bool:
    return np.ndim(x) == 1 and not isinstance(x, pd.Categorical)


def as_numbers(samples: Samples) -> Samples:
    """Rivals take labels as indicator columns."""
    return [(_indicators(x), y) for x, y in samples]


def _indicators(x: Any) -> Array:
    if isinstance(x, pd.Categorical):
        return np.eye(len(x.categories))[x.codes]
    return x


def _in_r(name: str, samples: Samples) -> list[float]:
    stack = np.array([np.column_stack(sample).T for sample in as_numbers(samples)])
    count, columns, nobs = stack.shape
    _, y = samples[0]
    y_columns = np.size(y) // nobs
    sizes = [count, nobs, columns - y_columns, y_columns]
    script = Path(__file__).with_name("rivals.R")
    with tempfile.NamedTemporaryFile() as file:
        stack.tofile(file.name)
        command = ["Rscript", str(script), name, file.name, *map(str, sizes)]
        done = subprocess.run(command, check=True, capture_output=True, text=True)
    return [float(word) for word in done.stdout.split()]


def _own(test: Callable[..., float], samples: Samples) -> list[float]:
    return each(lambda x, y, k: test(x, y, np.random.default_rng(k)), as_numbers(samples))


def spearman(samples: Samples) -> list[float]:
    return [stats.spearmanr(x, y).pvalue for x, y in samples]


def chatterjee(samples: Samples) -> Array:
    xs = np.array([x for x, _ in samples])
    ys = np.array([y for _, y in samples])
    return stats.chatterjeexi(xs, ys, axis=1).pvalue


def mgc(samples: Samples) -> Any:
    """A few permutations of every sample are pooled into one null; 99 of each would take hours."""
    with ignoring():
        found = [
            stats.multiscale_graphcorr(x, y, reps=_MGC_PERMUTATIONS, random_state=k, workers=1)
            for k, (x, y) in enumerate(as_numbers(samples))
        ]
    null = np.concatenate([result.mgc_dict["null_dist"] for result in found])
    return _against_pooled_null([result.statistic for result in found], null)


def kmerf(samples: Samples) -> list[float]:
    """The forest is fitted to y, so it is grown again for a null: on one permutation of every sample."""
    import sklearn
    from hyppo.independence import KMERF

    observed = []
    null = []
    with ignoring(), sklearn.config_context(skip_parameter_validation=True):
        for k, sample in enumerate(as_numbers(samples)):
            x, y = (side.reshape(len(side), -1) for side in sample)
            statistic = KMERF(ntrees=_KMERF_TREES, random_state=k).statistic
            observed.append(statistic(x, y))
            null.append(statistic(x, np.random.default_rng(k).permutation(y)))
    return _against_pooled_null(observed, np.array(null))


def _against_pooled_null(observed: list[float], null: Array) -> list[float]:
    return [(1 + np.sum(null >= statistic)) / (1 + len(null)) for statistic in observed]


CONTENDERS = {
    DEFAULT: Contender(default, fewest_samples=300),
    PAPER: Contender(
        partial(ours, hsictest.hsic_aggregated_test, standardize=False, early_stop=True), fewest_samples=300
    ),
    "single HSIC": Contender(
        partial(ours, hsictest.hsic_single_test, bandwidth="median", standardize=False, early_stop=True),
        samples=500,
    ),
    "distance covariance": Contender(partial(_in_r, "dcov"), samples=500),
    "HHG (ours)": Contender(partial(_own, own_rivals.hhg), samples=200),
    "MINT (ours)": Contender(partial(_own, own_rivals.mint), samples=200),
    MGC: Contender(mgc, samples=200),
    "BET (ours)": Contender(partial(_own, own_rivals.bet), takes_several_columns=False),
    "Hoeffding's D": Contender(partial(_in_r, "hoeffding"), samples=400, takes_several_columns=False),
    "Spearman": Contender(spearman, takes_several_columns=False),
    "Chatterjee's xi": Contender(chatterjee, takes_several_columns=False),
}


def contenders_for(simulator: Callable[..., tuple[Any, Any]], nobs: int) -> dict[str, Contender]:
    """Return those that take this simulator's samples."""
    x, _ = simulator(nobs, np.random.default_rng(0))
    if _is_one_number(x):
        return CONTENDERS
    chosen = {name: contender for name, contender in CONTENDERS.items() if contender.takes_several_columns}
    if np.ndim(x) > 1:
        chosen[WITHOUT_DIRECTIONS] = replace(CONTENDERS[DEFAULT], pvalues=without_directions()(default))
    return chosen
