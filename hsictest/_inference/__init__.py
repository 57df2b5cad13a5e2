"""From a statistic, a null and a correction to a p-value. Start at `run`."""
