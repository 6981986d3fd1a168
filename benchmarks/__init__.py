"""Measurements of accuracy and speed. `python -m benchmarks DATA` runs them all."""
