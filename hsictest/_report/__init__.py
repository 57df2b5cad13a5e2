"""The result object, and its tables, sentences and plots."""
