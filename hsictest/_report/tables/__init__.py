"""A finding as tables, in each format."""
