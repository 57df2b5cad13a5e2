"""The test against a simulated null."""

from hsictest._procedures.theoretical.function import hsic_theoretical_test

__all__ = ["hsic_theoretical_test"]
