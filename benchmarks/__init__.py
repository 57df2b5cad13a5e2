"""Speed benchmarks and the simulation study. Run them from the project's root with ``python -m``."""
