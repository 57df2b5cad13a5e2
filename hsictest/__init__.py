"""HSIC tests of independence: are these two things related, in any way at all?

Start with `hsic_indep_test`.
"""

from hsictest import bandwidths
from hsictest._procedures.aggregated import hsic_aggregated_test
from hsictest._procedures.indep import hsic_indep_test
from hsictest._procedures.single import hsic_single_test
from hsictest._procedures.statistic import hsic
from hsictest._report.result import TestResult
from hsictest._version import __version__
from hsictest._warnings import ConstantInputWarning

__all__ = [
    "ConstantInputWarning",
    "TestResult",
    "__version__",
    "bandwidths",
    "hsic",
    "hsic_aggregated_test",
    "hsic_indep_test",
    "hsic_single_test",
]
