"""The benchmarks of `tests/bench`."""
