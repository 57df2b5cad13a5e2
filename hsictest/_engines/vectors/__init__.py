"""Helpers for compiled loops: the compile policy, explicit vectors, tiles, products and shuffles."""
