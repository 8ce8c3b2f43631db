"""The work behind scripts/: the built-in scenarios, the benchmarks and the paper's experiments."""
