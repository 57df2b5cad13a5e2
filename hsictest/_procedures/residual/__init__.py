"""The test of a regression's residuals against its regressors."""
