"""The former name of `benchmarks.harness.store.Store`."""

from benchmarks.harness.store import Store as Study

__all__ = ["Study"]
