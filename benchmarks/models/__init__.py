"""The residual test beyond least squares: its level, its power beside named tests, and its time."""
