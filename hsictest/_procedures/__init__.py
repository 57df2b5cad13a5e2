"""The public functions: validate, compute, decide, build the result."""
