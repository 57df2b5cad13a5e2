"""HSIC tests of independence: are these two things related, in any way at all?

Start with `hsic_indep_test`.
"""

from hsictest import bandwidths, simulate
from hsictest._nulls.simulated.calibration import NullCalibration
from hsictest._procedures.aggregated import hsic_aggregated_test
from hsictest._procedures.calibrate import calibrate_null
from hsictest._procedures.conditional.function import hsic_conditional_test
from hsictest._procedures.indep import hsic_indep_test
from hsictest._procedures.joint.function import hsic_joint_test
from hsictest._procedures.power import hsic_power
from hsictest._procedures.residual.function import hsic_residual_test
from hsictest._procedures.screening.functions import hsic_pairwise, hsic_screen
from hsictest._procedures.screening.scores import hsic_scores
from hsictest._procedures.sensitivity.function import hsic_sensitivity
from hsictest._procedures.series.function import hsic_series_test
from hsictest._procedures.single import hsic_single_test
from hsictest._procedures.statistic import hsic
from hsictest._procedures.theoretical.function import hsic_theoretical_test
from hsictest._readers.matrices import Distances, Gram
from hsictest._readers.weights import Survey
from hsictest._report.plots.sensitivity import plot_sensitivity
from hsictest._report.plots.tables import plot_pairwise, plot_power, plot_screen
from hsictest._report.result import TestResult
from hsictest._report.results_frame import results_frame
from hsictest._report.results_table import results_table
from hsictest._version import __version__
from hsictest._warnings import (
    ConstantInputWarning,
    InexactLevelWarning,
    SerialDependenceWarning,
    SuspectInputWarning,
    UnreachableAlphaWarning,
)

__all__ = [
    "ConstantInputWarning",
    "Distances",
    "Gram",
    "InexactLevelWarning",
    "NullCalibration",
    "SerialDependenceWarning",
    "Survey",
    "SuspectInputWarning",
    "TestResult",
    "UnreachableAlphaWarning",
    "__version__",
    "bandwidths",
    "calibrate_null",
    "hsic",
    "hsic_aggregated_test",
    "hsic_conditional_test",
    "hsic_indep_test",
    "hsic_joint_test",
    "hsic_pairwise",
    "hsic_power",
    "hsic_residual_test",
    "hsic_scores",
    "hsic_screen",
    "hsic_sensitivity",
    "hsic_series_test",
    "hsic_single_test",
    "hsic_theoretical_test",
    "plot_pairwise",
    "plot_power",
    "plot_screen",
    "plot_sensitivity",
    "results_frame",
    "results_table",
    "simulate",
]
