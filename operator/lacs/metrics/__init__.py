"""Prometheus names, labels and export."""
