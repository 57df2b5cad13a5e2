"""Keep every warning that a test gives in its result, so that no report or export loses it."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import ParamSpec

from hsictest._report.result import TestResult
from hsictest._warnings import Caution, ConstantInputWarning, overhear_warnings

Arguments = ParamSpec("Arguments")


def keeps_warnings(test: Callable[Arguments, TestResult]) -> Callable[Arguments, TestResult]:
    """Decorate a public test. The cause of each warning that it gives becomes a caution."""

    @functools.wraps(test)
    def keeping(*args: Arguments.args, **kwargs: Arguments.kwargs) -> TestResult:
        with overhear_warnings() as given:
            result = test(*args, **kwargs)
        further = [Caution.of(warning) for warning in given if not _is_kept(warning, result)]
        return replace(result, _cautions=(*dict.fromkeys(further), *result._cautions))

    return keeping


def _is_kept(warning: Warning, result: TestResult) -> bool:
    if isinstance(warning, ConstantInputWarning):
        return any(caution.category is ConstantInputWarning for caution in result._cautions)
    return any(caution.message == str(warning) for caution in result._cautions)
