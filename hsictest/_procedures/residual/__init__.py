"""The test of a fitted model's errors against its regressors."""
