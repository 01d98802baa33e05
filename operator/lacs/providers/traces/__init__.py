"""Reads carbon-intensity traces from CSV files, as providers export them and as spreadsheets save them again."""

from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.read import parse_trace, read_trace
from lacs.providers.traces.trace import Trace

__all__ = ["Trace", "TraceOptions", "parse_trace", "read_trace"]
