"""The conditional test's level, power and speed, beside causal-learn's KCI and RCIT."""
