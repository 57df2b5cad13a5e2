"""Notice input that can be read, but may not mean what it seems to."""
