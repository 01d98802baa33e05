"""One parser for each source of carbon or power data."""
