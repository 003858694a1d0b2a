"""Benchmarks of sidings beside the published methods; run `python -m benchmarks`."""
