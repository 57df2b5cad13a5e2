"""Keep every warning that a test gives in its result, so that no report or export loses it."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import ParamSpec

from hsictest._findings.finding import Finding
from hsictest._report.result import TestResult, finding_of, result_of
from hsictest._warnings import Caution, ConstantInputWarning, overhear_warnings

Arguments = ParamSpec("Arguments")


def keeps_warnings(test: Callable[Arguments, TestResult]) -> Callable[Arguments, TestResult]:
    """Decorate a public test. The cause of each warning that it gives becomes a caution."""

    @functools.wraps(test)
    def keeping(*args: Arguments.args, **kwargs: Arguments.kwargs) -> TestResult:
        with overhear_warnings() as given:
            finding = finding_of(test(*args, **kwargs))
        further = [Caution.of(warning) for warning in given if not _is_kept(warning, finding)]
        return result_of(replace(finding, cautions=(*dict.fromkeys(further), *finding.cautions)))

    return keeping


def _is_kept(warning: Warning, finding: Finding) -> bool:
    if isinstance(warning, ConstantInputWarning):
        return any(caution.category is ConstantInputWarning for caution in finding.cautions)
    return any(caution.message == str(warning) for caution in finding.cautions)
