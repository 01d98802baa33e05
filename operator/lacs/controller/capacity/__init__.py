"""Keeps jobs within ResourceQuotas and CarbonPools. `sharing.py` is what a job's reconcile calls."""
