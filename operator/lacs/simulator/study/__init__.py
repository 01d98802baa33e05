"""The LACS paper's experiments, on any trace."""
