"""Fitted models, each read as what it claims about its own errors."""
