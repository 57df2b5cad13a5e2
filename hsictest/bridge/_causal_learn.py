"""The class that causal-learn calls. Importing this imports causal-learn."""

from collections.abc import Iterable
from typing import Any

from causallearn.utils.cit import CIT_Base

import hsictest
from hsictest._typing import Array

NAME = "hsictest"


class ColumnTest(CIT_Base):
    def __init__(self, data: Array, cache_path: str | None = None, **options: Any) -> None:
        super().__init__(data, cache_path)
        self.options: dict[str, Any] = {"rng": 0, "early_stop": True, "progress": False} | options
        self.check_cache_method_consistent(NAME, repr(sorted(self.options.items())))

    def __call__(self, x: int, y: int, condition_set: Iterable[int] | None = None) -> float:
        xs, ys, given, key = self.get_formatted_XYZ_and_cachekey(x, y, condition_set)
        if key not in self.pvalue_cache:
            sides = self._named(xs), self._named(ys)
            if given:
                result = hsictest.hsic_conditional_test(*sides, given=self._named(given), **self.options)
            else:
                result = hsictest.hsic_indep_test(*sides, **self.options)
            self.pvalue_cache[key] = result.pvalue
        return float(self.pvalue_cache[key])

    def _named(self, positions: list[int]) -> dict[str, Array]:
        """Name the columns as causal-learn names its nodes, for the warnings."""
        return {f"X{k + 1}": self.data[:, k] for k in positions}
