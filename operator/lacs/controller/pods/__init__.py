"""Follows the pods of steered workloads, and only those."""
