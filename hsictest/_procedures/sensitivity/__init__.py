"""HSIC indices of the inputs of a simulation model."""
