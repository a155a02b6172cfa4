"""Size and power studies. Usage: make studies, or python -m benchmarks.studies NAME."""
