"""One adapter for each kind of workload."""
