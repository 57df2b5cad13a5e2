"""The test of several variables."""
