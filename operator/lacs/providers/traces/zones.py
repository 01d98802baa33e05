"""Keeps the rows of one series, in a file that holds several."""

import unicodedata
from collections import Counter

from lacs.providers.traces.columns import Columns
from lacs.providers.traces.numbers import is_number
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.problems import FileProblem, listed, quoted
from lacs.providers.traces.table import Cells, Table

_SEVERAL_SERIES = 1.5
"""With this many values for each time, the repeats are no revisions."""
_MOST_COLUMNS_TRIED = 40


def zone_key(zone: str) -> str:
    return unicodedata.normalize("NFKC", zone).casefold().rstrip(".")


def one_zone(table: Table, cells: Cells, columns: Columns, options: TraceOptions) -> tuple[Cells, str]:
    """A column that is named for zones is tried first, and then any that tells series apart."""
    texts = [] if columns.zone is None else cells.columns[columns.zone]
    named = {zone_key(text) for text in set(texts) if text}
    if options.zone and zone_key(options.zone) not in named:
        others = _other_columns(table, cells, columns)
        holding = [other for other in others if zone_key(options.zone) in map(zone_key, set(other))]
        texts = _separating(holding, cells, columns) or next((it for it in holding if not is_number(it[0])), texts)
        if not holding and len(named) < 2:
            texts = _separating(others, cells, columns) or texts
    elif len(named) < 2 and _is_mixed(_times(cells, columns), cells.columns[columns.value]):
        texts = _separating(_other_columns(table, cells, columns), cells, columns) or texts
    return _keep(cells, texts, options)


def _times(cells: Cells, columns: Columns) -> list[str]:
    days = cells.columns[columns.time]
    return days if columns.clock is None else list(map(str.__add__, days, cells.columns[columns.clock]))


def _is_mixed(times: list[str], values: list[str]) -> bool:
    least = _SEVERAL_SERIES * len(set(times))
    return len(times) >= least and len(set(zip(times, values, strict=True))) >= least


def _other_columns(table: Table, cells: Cells, columns: Columns) -> list[list[str]]:
    read, lines = (
        table.read([i for i in range(len(table.names)) if i not in columns][:_MOST_COLUMNS_TRIED]),
        {*cells.lines},
    )
    return list(read.keep([line in lines for line in read.lines]).columns.values())


def _separating(candidates: list[list[str]], cells: Cells, columns: Columns) -> list[str]:
    """The column whose values each have most of the times. Empty if there is none."""
    times = _times(cells, columns)
    count = len(set(times))
    found = [it for it in candidates if _is_mixed(times, it) and len(set(it)) * count <= 2 * len(times)]
    return min(found, key=lambda it: (is_number(it[0]), len(set(it))), default=[])


def _keep(cells: Cells, texts: list[str], options: TraceOptions) -> tuple[Cells, str]:
    setting = options.setting("zone")
    if not texts:
        if options.zone:
            raise FileProblem(f"no column names a zone. Leave out {setting}, or use {options.setting('column')}.")
        return cells, ""
    keys = {text: zone_key(text) for text, _ in Counter(texts).most_common() if text}
    zones = {key: text for text, key in reversed(keys.items())}
    if len(zones) > 1 and len(texts) < 2 * len(zones):
        raise FileProblem(
            f"this is not a time series: it has {len(zones)} zones and about one row for each. "
            "Export one zone's hourly data instead."
        )
    if options.zone:
        wanted = zone_key(options.zone)
        if wanted not in zones:
            raise FileProblem(f"no row is for {quoted(options.zone)}. Set {setting} to {listed(sorted(keys))}.")
        return cells.keep([keys.get(text) == wanted for text in texts]), zones[wanted]
    if len(zones) > 1:
        raise FileProblem(f"it holds several zones: {listed(sorted(zones.values()))}. Choose with {setting}.")
    return cells, next(iter(zones.values()), "")
