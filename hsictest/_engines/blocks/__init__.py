"""Sums for permutations of blocks. Each is worked out once for every block of x with every block of y."""
