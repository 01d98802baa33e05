"""What the benchmarks of the running operator share."""
