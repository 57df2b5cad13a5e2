"""Counts, surveys and panels: their level, their power beside the survey package, and their time."""
