"""Labelled Jobs, CronJobs and other workloads: a CarbonScaledJob for each run, and the lengths of each series."""
