"""The former home of `benchmarks.harness.bounds`."""

from benchmarks.harness.bounds import LEVEL, bound

__all__ = ["LEVEL", "bound"]
