"""The test of independence given covariates."""
