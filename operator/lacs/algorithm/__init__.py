"""The LACS paper's algorithms and our planners, importable alone."""
