"""The way to and from other software.

`to_r` is for users of rpy2. The R package calls the private module ``_reticulate``.
"""

from typing import Any

from hsictest._language import Language, speaking
from hsictest._report.result import TestResult

__all__ = ["register_with_causal_learn", "to_r"]


def to_r(result: TestResult) -> Any:
    """Convert a result to the ``htest`` list that the R package would give.

    This needs R and the ``r`` extra, but not the R package.

    Parameters
    ----------
    result : TestResult

    Returns
    -------
    rpy2.robjects.vectors.ListVector
    """
    from hsictest.bridge import _objects, _serial

    if not isinstance(result, TestResult):
        raise TypeError(f"result must be a TestResult, not a {type(result).__name__}.")
    try:
        import rpy2.robjects  # noqa: F401
    except ImportError as error:
        raise ImportError('to_r needs rpy2. In the hsictest checkout, run: pip install ".[r]"') from error
    with speaking(Language.R):
        htest = _objects.htest(result)
    return _serial.unserialize(_serial.serialize(htest))


def register_with_causal_learn() -> str:
    """Offer our tests to causal-learn, and return the name to pass as its ``indep_test``.

    This needs the ``causal`` extra. With nothing given, causal-learn then calls `hsic_indep_test`, and
    otherwise `hsic_conditional_test`. Further arguments of ``pc`` go to those, with ``rng=0`` and
    ``early_stop=True`` by default. A small p-value is found again with 19,999 resamples, so alpha may be as
    low as 0.00005. Passing ``n_resamples`` fixes their number instead.

    Returns
    -------
    str
    """
    try:
        from causallearn.utils.cit import register_ci_test
    except ImportError as error:
        raise ImportError(
            'This needs causal-learn. In the hsictest checkout, run: pip install ".[causal]"'
        ) from error
    from hsictest.bridge._causal_learn import NAME, ColumnTest

    register_ci_test(NAME, ColumnTest)
    return NAME
