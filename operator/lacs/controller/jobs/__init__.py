"""CarbonScaledJob: observe, step, patch, report."""

from lacs.controller.jobs.reconciler import Jobs

__all__ = ["Jobs"]
