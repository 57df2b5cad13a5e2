"""A finding in sentences."""
