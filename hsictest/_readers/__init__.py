"""From tables and arguments to clean columns."""
