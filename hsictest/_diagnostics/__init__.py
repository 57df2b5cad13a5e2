"""Checks for data and settings under which a p-value would mislead. None of them changes a number."""
