"""Speed benchmarks and size and power studies. Run one with ``python -m benchmarks.NAME``."""
