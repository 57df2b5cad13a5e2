"""From a `Sample` and the user's choice of bandwidths to pairs of kernels."""
