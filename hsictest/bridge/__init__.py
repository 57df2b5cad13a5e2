"""The way to and from R.

`to_r` is for users of rpy2. The R package calls the private module ``_reticulate``.
"""

from typing import Any

from hsictest._report.result import TestResult

__all__ = ["to_r"]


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
    return _serial.unserialize(_serial.serialize(_objects.htest(result)))
