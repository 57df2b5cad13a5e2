"""Kernels and permutations in, statistics out. All numba code lives here."""
