"""Tells which column of a trace is which."""

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from lacs.providers.traces.numbers import is_number
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.problems import FileProblem, listed, quoted
from lacs.providers.traces.stamps import has_offset, is_clock, is_date, is_stamp
from lacs.providers.traces.table import Table, words
from lacs.providers.traces.units import unit_in

_TIME = re.compile(r"time|date|stamp|zeit|datum|fecha|\b(from|start|period|hour|utc|epoch|unix|ts|t)\b")
_END = re.compile(r"\b(end|ending|to|until)\b")
_BOOKKEEPING = re.compile(r"creat|updat|generat|modif|issue|publish|fetch|export")
_INTENSITY = re.compile(r"intensi|[ma]oer|emissions? (factor|rate)")
_LOOSE = re.compile(r"co2|carbon|emission|\b(value|actual|rating|ci)\b")
_OTHER_QUANTITY = re.compile(
    r"%|percent|share|free|index|price|cost|temperature|demand|load|\b(id|unnamed|[kmg]wh?|tons?|tonnes?|kg|eur|usd|gbp)\b"
)
_PART_OF_THE_GRID = re.compile(r"production|import|export|discharge|exchange")
_FORECAST = re.compile(r"forecast|predict")
_LIFE_CYCLE = re.compile(r"\blca\b|life ?cycle")
_DIRECT = re.compile(r"\bdirect\b")
_ZONE_NAMES = (
    "zone id",
    "zone key",
    "zone",
    "zone name",
    "region",
    "region id",
    "regionid",
    "location",
    "ba",
    "country",
)

ValueChooser: TypeAlias = Callable[[Table, list[str], list[int], TraceOptions], int]
"""Is given every column's `words`, and the columns that hold no times."""


class Columns(NamedTuple):
    time: int
    clock: int | None
    """The time of day, where it has a column of its own."""
    value: int
    forecast: int | None
    zone: int | None
    unit: int | None


def is_known(name: str) -> bool:
    return any(pattern.search(name) for pattern in (_TIME, _INTENSITY)) or name in ("value", "actual", *_ZONE_NAMES)


def marks_period_end(name: str) -> bool:
    return bool(_END.search(words(name))) and not re.search("start|from|begin", words(name))


def basis_of(name: str) -> str:
    return "life-cycle" if _LIFE_CYCLE.search(words(name)) else "direct" if _DIRECT.search(words(name)) else ""


def choose_columns(table: Table, options: TraceOptions, value_column: ValueChooser | None = None) -> Columns:
    """`value_column` finds the values of a file that does not hold intensities."""
    names = [words(name) for name in table.names]
    time = _time_column(table, names, options)
    clock = _clock_column(table, time)
    free = [i for i in range(len(names)) if i not in (time, clock)]
    value = (value_column or _intensity_column)(table, names, free, options)
    if value not in free:
        raise FileProblem(f"{quoted(table.label(value))} holds the times. Set {options.setting('column')} to another.")
    free.remove(value)
    return Columns(
        time,
        clock,
        value,
        _forecast_column(table, names, free, options),
        next((i for name in _ZONE_NAMES for i in free if names[i] == name and table.examples(i)), None),
        next((i for i in free if names[i] in ("unit", "units")), None),
    )


def prefer(columns: list[int], wanted: Callable[[int], object]) -> list[int]:
    return [column for column in columns if wanted(column)] or columns


def _holds(table: Table, column: int, kind: Callable[[str], bool]) -> bool:
    examples = table.examples(column)[:20]
    return bool(examples) and 2 * sum(map(kind, examples)) >= len(examples)


def _time_column(table: Table, names: list[str], options: TraceOptions) -> int:
    setting = options.setting("time_column")
    if options.time_column:
        return table.find(options.time_column, setting)
    found = [
        i
        for i, name in enumerate(names)
        if _holds(table, i, is_stamp if _TIME.search(name) or (i == 0 and not name) else is_date)
    ]
    found = prefer(found, lambda i: not _BOOKKEEPING.search(names[i]))
    found = prefer(found, lambda i: not marks_period_end(names[i]))
    found = prefer(found, lambda i: _holds(table, i, is_date))
    found = prefer(found, lambda i: any(":" in text for text in table.examples(i)))
    found = prefer(found, lambda i: re.search("utc|gmt", names[i]) or _holds(table, i, has_offset))
    found = prefer(found, lambda i: re.search("utc|gmt", names[i]))
    if not found:
        raise FileProblem(f"no column holds times such as 2024-03-01T05:00:00Z. Add one, or set {setting}.")
    if len(found) > 1:
        raise FileProblem(f"the time could be any of {listed(map(table.label, found))}. Choose with {setting}.")
    return found[0]


def _clock_column(table: Table, time: int) -> int | None:
    if any(":" in text or not is_date(text) for text in table.examples(time)[:2]):
        return None
    found = [i for i in range(len(table.names)) if _holds(table, i, is_clock)]
    return next(iter(prefer(found, lambda i: not marks_period_end(table.names[i]))), None)


def _intensity_column(table: Table, names: list[str], free: list[int], options: TraceOptions) -> int:
    setting = options.setting("column")
    if options.column:
        # Exports spell the life-cycle column in several ways, and one flag must serve them all.
        same = [i for i in free if basis_of(names[i]) == basis_of(options.column) != ""]
        is_basis = _LIFE_CYCLE.fullmatch(words(options.column))
        return same[0] if is_basis and len(same) == 1 else table.find(options.column, setting)
    measured = [i for i in free if not _FORECAST.search(names[i])]
    plausible = [i for i in measured if unit_in(table.names[i]) or not _OTHER_QUANTITY.search(names[i])]
    numeric = [i for i in plausible if any(map(is_number, table.examples(i)))]
    found = [i for i in plausible if _INTENSITY.search(names[i]) or unit_in(table.names[i])]
    found = prefer(found, lambda i: i in numeric or not table.examples(i))
    found = found or [i for i in plausible if _LOOSE.search(names[i]) and (i in numeric or not table.examples(i))]
    found = found or [i for i in numeric if names[i] or not any(names)]
    found = prefer(found, lambda i: not _PART_OF_THE_GRID.search(names[i]))
    found = prefer(found, lambda i: not _DIRECT.search(names[i]))
    if not found:
        choices = listed(map(table.label, free), 12)
        raise FileProblem(f"no column looks like a measured carbon intensity. Choose with {setting} from {choices}.")
    if len(found) > 1:
        raise FileProblem(f"the intensity could be any of {listed(map(table.label, found))}. Choose with {setting}.")
    return found[0]


def _forecast_column(table: Table, names: list[str], free: list[int], options: TraceOptions) -> int | None:
    if options.forecast_column:
        if options.forecast_column.lower() == "none":
            return None
        return table.find(options.forecast_column, options.setting("forecast_column"))
    found = [
        i
        for i in free
        if _FORECAST.search(names[i])
        and (names[i] == "forecast" or _INTENSITY.search(names[i]) or unit_in(table.names[i]))
        and not _PART_OF_THE_GRID.search(names[i])
    ]
    return found[0] if len(found) == 1 else None
