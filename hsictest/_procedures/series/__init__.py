"""The test of independence of two time series."""
