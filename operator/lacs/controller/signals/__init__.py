"""CarbonSignals: fetch, remember, report."""

from lacs.controller.signals.registry import Signals

__all__ = ["Signals"]
