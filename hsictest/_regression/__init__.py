"""Flexible regressions on covariates, which take their effects out of a side."""
