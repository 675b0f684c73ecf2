"""The benchmarking harness."""
