"""The simulated null of the theoretical test: making it, checking data against it, and storing it."""
