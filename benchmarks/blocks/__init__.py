"""Permuted blocks beside permuted rows in the default test: their level, their power and their time."""
