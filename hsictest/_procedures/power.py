"""The power of a test, by simulation."""

import inspect
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._inference.settings import read_settings
from hsictest._nulls.seeds import Stream, generator, integer_seed
from hsictest._procedures.aggregated import hsic_aggregated_test
from hsictest._procedures.indep import hsic_indep_test
from hsictest._procedures.single import hsic_single_test
from hsictest._readers.simulated import Simulator, simulate_once
from hsictest._running.executors import sharing
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._typing import Seed
from hsictest._warnings import collect_warnings, warn, warn_once_for_each_kind

_Trial = tuple[int, int]
_Answer = tuple[float, list[Warning]]
_MOST_TASKS = 200


def hsic_power(
    simulate: Simulator,
    nobs: int | Iterable[int],
    *,
    test: Callable[..., Any] = hsic_indep_test,
    n_simulations: int = 1000,
    alpha: float = 0.05,
    confidence: float = 0.95,
    rng: Seed = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    executor: Any = None,
) -> pd.DataFrame:
    """Estimate how often a test rejects, for one or several sample sizes.

    To learn how many rows you need, pass several sizes and take the first whose ``ci_low`` reaches the
    power that you want.

    Parameters
    ----------
    simulate : callable
        ``(nobs, rng) -> (x, y)``, such as those of `hsictest.simulate`. It is only ever called on the
        calling thread, unless an executor is given.
    nobs : int or iterable of int
        The sample sizes.
    test : callable
        Called as ``test(x, y)``, with a seed if it takes `rng`. It returns a p-value, an object with a
        ``pvalue``, or a ``(statistic, pvalue)`` pair. Set its options with `functools.partial`.
    n_simulations : int
        The number of samples of each size. A seed gives the same samples whatever the test.
    alpha : float
        A p-value at or below this counts as a rejection.
    confidence : float
        The coverage of the Clopper-Pearson interval.
    rng, n_jobs, progress
        As in `hsic_indep_test`.
    executor : distributed.Client or concurrent.futures.Executor, optional
        Run there in place of local threads, with the same result.

    Returns
    -------
    pandas.DataFrame
        One row for each size: ``nobs``, ``power``, ``ci_low``, ``ci_high``, ``n_simulations`` and ``alpha``.
        ``attrs["seed"]`` repeats it.

    Examples
    --------
    >>> from hsictest import hsic_power, simulate
    >>> power = hsic_power(simulate.gaussian(0.8), [8, 60], n_simulations=40, rng=0)
    >>> power.loc[power["ci_low"] >= 0.8, "nobs"].tolist()
    [60]
    """
    from scipy.special import betaincinv

    for name, function in (("simulate", simulate), ("test", test)):
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {function!r}.")
    count = check.count("n_simulations", n_simulations)
    settings = read_settings(count, alpha, False, rng, n_jobs, progress)
    tail = (1 - check.number("confidence", confidence, 0, 1)) / 2
    sizes = [check.count("nobs", size) for size in (nobs if isinstance(nobs, Iterable) else [nobs])]
    if not sizes:
        raise ValueError("nobs is empty. Give at least one sample size.")
    study = _Study(simulate, test, settings.seed, settings.alpha)
    trials = [(size, k) for k in range(count) for size in sizes]
    with showing(settings.progress, "samples") as bar, ExitStack() as stack:
        bar.expect(len(trials))
        if executor is None:
            threads = settings.threads if study.is_thread_safe else 1
            jobs = ((1, study.job(trial, 1 if threads > 1 else settings.threads)) for trial in trials)
            answers = list(stack.enter_context(closing(in_order(jobs, threads, bar))))
        else:
            each = -(-len(trials) // _MOST_TASKS)
            tasks = [(len(run), run) for run in (trials[k : k + each] for k in range(0, len(trials), each))]
            parts = stack.enter_context(sharing(executor, study))(_run_trials, tasks, bar)
            answers = [answer for part in stack.enter_context(closing(parts)) for answer in part]
    pvalues = np.array([pvalue for pvalue, _ in answers]).reshape(count, len(sizes))
    warn_once_for_each_kind([found for _, found in answers], "{} of {} tests gave a warning. The first:")
    if np.isnan(pvalues).any():
        warn(f"The test gave {np.isnan(pvalues).sum()} NaN p-values, which count as not rejecting.")
    hits = (pvalues <= settings.alpha).sum(axis=0)
    frame = pd.DataFrame(
        {
            "nobs": sizes,
            "power": hits / count,
            "ci_low": np.where(hits > 0, betaincinv(np.maximum(hits, 1), count - hits + 1, tail), 0.0),
            "ci_high": np.where(
                hits < count, betaincinv(hits + 1, np.maximum(count - hits, 1), 1 - tail), 1.0
            ),
            "n_simulations": count,
            "alpha": settings.alpha,
        }
    )
    frame.attrs["seed"] = settings.seed
    return frame


@dataclass(frozen=True)
class _Study:
    simulate: Simulator
    test: Callable[..., Any]
    seed: int
    alpha: float

    @property
    def is_thread_safe(self) -> bool:
        """Only these are known never to call back into the user's code."""
        return getattr(self.test, "func", self.test) in (
            hsic_indep_test,
            hsic_single_test,
            hsic_aggregated_test,
        )

    def job(self, trial: _Trial, threads: int) -> Callable[[], _Answer]:
        """Draw now, on the caller's thread, and leave the test for later."""
        rng = generator(self.seed, Stream.SIMULATION, *trial)
        offered = {"rng": integer_seed(rng), "alpha": self.alpha, "n_jobs": threads, "progress": False}
        options = {name: value for name, value in offered.items() if name in self._open_parameters}
        # A simulator may reuse its arrays while a test is still reading them.
        x, y = (
            side.copy() if hasattr(side, "copy") else side
            for side in simulate_once(self.simulate, trial[0], rng)
        )
        return partial(_answer, partial(self.test, x, y, **options))

    @cached_property
    def _open_parameters(self) -> set[str]:
        try:
            names = set(inspect.signature(self.test).parameters) - set(getattr(self.test, "keywords", ()))
        except ValueError:
            return set()
        is_ours = getattr(getattr(self.test, "func", self.test), "__module__", "").startswith("hsictest.")
        return names if is_ours else names & {"rng"}


def _run_trials(study: _Study, trials: list[_Trial]) -> list[_Answer]:
    return [study.job(trial, 1)() for trial in trials]


def _answer(run: Callable[[], Any]) -> _Answer:
    with collect_warnings() as remarks:
        result = run()
    pvalue = getattr(result, "pvalue", result[1] if isinstance(result, tuple) and len(result) > 1 else result)
    values = np.asarray(pvalue)
    if values.size != 1 or values.dtype.kind not in "fiu" or values.item() < 0 or values.item() > 1:
        raise TypeError(
            "test must return a p-value, an object with a pvalue, or a (statistic, pvalue) pair, "
            f"not {result!r}."
        )
    return float(values.item()), remarks
