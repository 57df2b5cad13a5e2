"""The class that causal-learn calls. Importing this imports causal-learn."""

import hashlib
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import pandas as pd
from causallearn.utils.cit import CIT_Base

import hsictest
from hsictest._typing import Array
from hsictest._warnings import collect_warnings

NAME = "hsictest"
# causal-learn does not tell a test its alpha. So a small p-value is found again, with more resamples.
_SMALL_PVALUE = 0.005
_MOST_RESAMPLES = 19_999
#: The options that cannot change a p-value.
_WITHOUT_BEARING = ("n_jobs", "progress", "executor")


class ColumnTest(CIT_Base):
    def __init__(self, data: Array, cache_path: str | None = None, **options: Any) -> None:
        super().__init__(data, cache_path)
        self.options: dict[str, Any] = {"rng": 0, "early_stop": True, "progress": False} | options
        self.fingerprint = _fingerprint(data, self.options)
        self.check_cache_method_consistent(NAME, self.fingerprint)

    def __call__(self, x: int, y: int, condition_set: Iterable[int] | None = None) -> float:
        xs, ys, given, columns = self.get_formatted_XYZ_and_cachekey(x, y, condition_set)
        # causal-learn's own checks let through a file from another method, other options or similar data.
        key = f"{self.fingerprint}:{columns}"
        if key not in self.pvalue_cache:
            self.pvalue_cache[key] = self._pvalue(self._test(xs, ys, given))
        return float(self.pvalue_cache[key])

    def _test(self, xs: list[int], ys: list[int], given: list[int]) -> Callable[..., hsictest.TestResult]:
        x = self._named(xs)
        y = self._named(ys)
        if given:
            return partial(hsictest.hsic_conditional_test, x, y, given=self._named(given))
        return partial(hsictest.hsic_indep_test, x, y)

    def _pvalue(self, test: Callable[..., hsictest.TestResult]) -> float:
        """The result is valid at any alpha, as both p-values are.

        To be at most an alpha below `_SMALL_PVALUE` the second p-value must be, and for any other the first.
        """
        first = test(**self.options).pvalue
        if first > _SMALL_PVALUE or "n_resamples" in self.options:
            return first
        # Any warnings have just been given.
        with collect_warnings():
            return test(**self.options, n_resamples=_MOST_RESAMPLES).pvalue

    def _named(self, positions: list[int]) -> dict[str, Array]:
        """Name the columns as causal-learn names its nodes, for the warnings."""
        return {f"X{k + 1}": self.data[:, k] for k in positions}


def _fingerprint(data: Array, options: dict[str, Any]) -> str:
    """Return a digest of all that a p-value depends on."""
    bearing = sorted((name, value) for name, value in options.items() if name not in _WITHOUT_BEARING)
    digest = hashlib.sha256(repr((NAME, hsictest.__version__, bearing, data.shape)).encode())
    row_hashes = pd.util.hash_pandas_object(pd.DataFrame(data))
    digest.update(row_hashes.to_numpy().tobytes())
    return digest.hexdigest()[:16]
