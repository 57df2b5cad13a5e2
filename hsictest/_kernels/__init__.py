"""From a `Sample` and the user's choice of bandwidths to the kernels of each member."""
