"""The flags that say how to read a trace, for every command that takes one."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from lacs.providers.traces import TraceOptions
from lacs.providers.traces.numbers import DECIMAL_MARKS
from lacs.providers.traces.stamps import DATE_ORDERS

_FLAGS: dict[str, dict[str, Any]] = {
    "column": {"metavar": "NAME", "help": "The trace's intensity column: a name, part of one, or a number."},
    "time_column": {"metavar": "NAME", "help": "The trace's time column."},
    "forecast_column": {"metavar": "NAME", "help": "The trace's forecast column, or 'none' to ignore it."},
    "zone": {"metavar": "ZONE", "help": "The grid zone to keep, where the trace holds several."},
    "unit": {"metavar": "UNIT", "help": "The trace's unit, such as lb/MWh. Default: the header's, or g/kWh."},
    "time_zone": {"metavar": "ZONE", "help": "For times without an offset, such as Europe/Madrid. Default: UTC."},
    "date_order": {"type": click.Choice(DATE_ORDERS, case_sensitive=False), "help": "How to read 01/02/2024."},
    "decimal": {"type": click.Choice(list(DECIMAL_MARKS)), "help": "The decimal mark, where 1,234 leaves a doubt."},
}


def trace_options(function: Callable[..., None]) -> Callable[..., None]:
    """Adds the flags, and passes them on as one argument, `options`."""

    @wraps(function)
    def gathered(**arguments: Any) -> None:
        options = TraceOptions(**{name: arguments.pop(name) for name in _FLAGS})
        function(options=options, **arguments)

    for name, settings in reversed(_FLAGS.items()):
        click.option(TraceOptions().setting(name), name, **settings)(gathered)
    return gathered
