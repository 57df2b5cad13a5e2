"""Drawing permutations, and turning resampled statistics into p-values."""
