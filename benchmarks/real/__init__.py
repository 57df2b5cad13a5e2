"""The level of the approximate tests, and of the plain one, on nulls made from real data."""
