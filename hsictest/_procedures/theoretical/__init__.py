"""The test against a simulated null."""
