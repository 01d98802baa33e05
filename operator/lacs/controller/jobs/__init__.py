"""CarbonScaledJob: observe.py reads a snapshot, plan.py turns it into a plan, and apply.py carries that out."""
