"""What is worked out from one kernel alone: its centring, row sums, invariants and forecasts."""
