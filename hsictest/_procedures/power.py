"""The power of a test, by simulation."""

import inspect
import math
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hsictest import _validation as check
from hsictest._inference.settings import Settings, read_settings
from hsictest._language import in_language, literal
from hsictest._nulls.seeds import Stream, generator, integer_seed
from hsictest._procedures.aggregated import hsic_aggregated_test
from hsictest._procedures.indep import hsic_indep_test
from hsictest._procedures.single import hsic_single_test
from hsictest._readers.simulated import Simulator, simulate_once
from hsictest._running.executors import sharing
from hsictest._running.progress import showing
from hsictest._running.threads import in_order
from hsictest._typing import Array, Seed
from hsictest._warnings import collect_warnings, warn, warn_once_for_each_kind

# An executor is sent the trials in at most this many tasks.
_MOST_TASKS = 200
# Only these are known never to call back into the user's code.
_THREAD_SAFE_TESTS = (hsic_indep_test, hsic_single_test, hsic_aggregated_test)


class _Trial(NamedTuple):
    """One simulated sample, to be tested."""

    nobs: int
    replicate: int


class _Answer(NamedTuple):
    pvalue: float
    warnings: list[Warning]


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

    References
    ----------
    Clopper, C. J. and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in the
    case of the binomial. *Biometrika*, 26(4), 404–413.

    Examples
    --------
    >>> from hsictest import hsic_power, simulate
    >>> power = hsic_power(simulate.gaussian(0.8), [8, 60], n_simulations=40, rng=0)
    >>> power.loc[power["ci_low"] >= 0.8, "nobs"].tolist()
    [60]
    """
    for name, function in (("simulate", simulate), ("test", test)):
        if not callable(function):
            raise TypeError(f"{name} must be a function, not {literal(function)}.")
    n_simulations = check.count("n_simulations", n_simulations)
    settings = read_settings(
        n_simulations, alpha, early_stop=False, rng=rng, n_jobs=n_jobs, progress=progress
    )
    confidence = check.number("confidence", confidence, 0, 1)
    sizes = _read_sizes(nobs)

    study = _Study(simulate, test, settings.seed, settings.alpha)
    trials = [_Trial(size, replicate) for replicate in range(n_simulations) for size in sizes]
    answers = _run_study(study, trials, settings, executor)
    warn_once_for_each_kind(
        [answer.warnings for answer in answers], "{} of {} tests gave a warning. The first:"
    )
    pvalues = np.array([answer.pvalue for answer in answers]).reshape(n_simulations, len(sizes))
    if np.isnan(pvalues).any():
        warn(f"The test gave {np.isnan(pvalues).sum()} NaN p-values, which count as not rejecting.")

    rejections = (pvalues <= settings.alpha).sum(axis=0)
    ci_low, ci_high = _clopper_pearson(rejections, n_simulations, confidence)
    frame = pd.DataFrame(
        {
            "nobs": sizes,
            "power": rejections / n_simulations,
            "ci_low": ci_low,
            "ci_high": ci_high,
            "n_simulations": n_simulations,
            "alpha": settings.alpha,
        }
    )
    frame.attrs["seed"] = settings.seed
    return frame


def _read_sizes(nobs: int | Iterable[int]) -> list[int]:
    given = nobs if isinstance(nobs, Iterable) else [nobs]
    sizes = [check.count("nobs", size) for size in given]
    if not sizes:
        raise ValueError("nobs is empty. Give at least one sample size.")
    return sizes


def _clopper_pearson(successes: Array, n_trials: int, confidence: float) -> tuple[Array, Array]:
    from scipy.special import betaincinv

    tail = (1 - confidence) / 2
    failures = n_trials - successes
    low = betaincinv(np.maximum(successes, 1), failures + 1, tail)
    high = betaincinv(successes + 1, np.maximum(failures, 1), 1 - tail)
    return np.where(successes > 0, low, 0.0), np.where(failures > 0, high, 1.0)


@dataclass(frozen=True)
class _Study:
    simulate: Simulator
    test: Callable[..., Any]
    seed: int
    alpha: float

    @property
    def is_thread_safe(self) -> bool:
        return self._function in _THREAD_SAFE_TESTS

    def job(self, trial: _Trial, threads: int) -> Callable[[], _Answer]:
        """Draw now, on the caller's thread, and leave the test for later."""
        rng = generator(self.seed, Stream.SIMULATION, trial.nobs, trial.replicate)
        offered = {"rng": integer_seed(rng), "alpha": self.alpha, "n_jobs": threads, "progress": False}
        options = {name: value for name, value in offered.items() if name in self._open_parameters}
        x, y = simulate_once(self.simulate, trial.nobs, rng)
        # A simulator may reuse its arrays while a test is still reading them.
        return partial(_run_test, self.test, _copied(x), _copied(y), options)

    @property
    def _function(self) -> Callable[..., Any]:
        """The test, from inside any `functools.partial`."""
        return getattr(self.test, "func", self.test)

    @cached_property
    def _open_parameters(self) -> set[str]:
        """Those that the user has not set. Of a test from elsewhere, only `rng`."""
        try:
            parameters = set(inspect.signature(self.test).parameters)
        except ValueError:
            return set()
        unset = parameters - set(getattr(self.test, "keywords", ()))
        is_ours = getattr(self._function, "__module__", "").startswith("hsictest.")
        return unset if is_ours else unset & {"rng"}


def _run_study(study: _Study, trials: list[_Trial], settings: Settings, executor: Any) -> list[_Answer]:
    with showing(settings.progress, "samples") as bar:
        bar.expect(len(trials))
        if executor is None:
            # The threads go to several tests at once, or else to one test at a time.
            tests_at_once = settings.threads if study.is_thread_safe else 1
            threads_per_test = settings.threads // tests_at_once
            jobs = ((1, study.job(trial, threads_per_test)) for trial in trials)
            with closing(in_order(jobs, tests_at_once, bar)) as answers:
                return list(answers)
        step = math.ceil(len(trials) / _MOST_TASKS)
        batches = [trials[first : first + step] for first in range(0, len(trials), step)]
        tasks = [(len(batch), batch) for batch in batches]
        with sharing(executor, study) as runner, closing(runner(_run_trials, tasks, bar)) as parts:
            return [answer for part in parts for answer in part]


def _run_trials(study: _Study, trials: list[_Trial]) -> list[_Answer]:
    return [study.job(trial, threads=1)() for trial in trials]


def _run_test(test: Callable[..., Any], x: Any, y: Any, options: dict[str, Any]) -> _Answer:
    with collect_warnings() as warnings:
        result = test(x, y, **options)
    return _Answer(_pvalue_of(result), warnings)


def _pvalue_of(result: Any) -> float:
    """NaN is let through, and counts as not rejecting."""
    if hasattr(result, "pvalue"):
        pvalue = np.asarray(result.pvalue)
    elif isinstance(result, tuple) and len(result) > 1:
        pvalue = np.asarray(result[1])
    else:
        pvalue = np.asarray(result)
    is_one_number = pvalue.size == 1 and pvalue.dtype.kind in "fiu"
    if not is_one_number or pvalue.item() < 0 or pvalue.item() > 1:
        forms = in_language(
            python="a p-value, an object with a pvalue, or a (statistic, pvalue) pair",
            r="a p-value or an htest",
        )
        raise TypeError(f"test must return {forms}, not {literal(result)}.")
    return float(pvalue.item())


def _copied(side: Any) -> Any:
    return side.copy() if hasattr(side, "copy") else side
