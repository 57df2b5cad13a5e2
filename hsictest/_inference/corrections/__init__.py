"""Ways to turn the statistics of several members into one p-value."""
