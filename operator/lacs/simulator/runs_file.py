"""Reads the runs to replay from a CSV file, as forgivingly as a trace is read."""

import math
import re
from dataclasses import replace
from pathlib import Path

from lacs.model.times import HOUR
from lacs.providers.traces import TraceOptions
from lacs.providers.traces.numbers import is_number, read_numbers, unit_beside
from lacs.providers.traces.options import DEFAULT_OPTIONS
from lacs.providers.traces.problems import FileProblem, listed, quoted
from lacs.providers.traces.stamps import read_stamps
from lacs.providers.traces.table import Cells, Table, open_table, words
from lacs.providers.traces.text import MIB, Allowance, count_lines, load
from lacs.simulator.trials import Trial

MOST_RUNS = 100_000
ALLOWANCE = Allowance(16 * MIB, MOST_RUNS + 1000)
"""With room for a header, titles and footnotes."""
_NAMES = {
    "start": re.compile(r"start( time)?( (utc|gmt).*)?"),
    "length_hours": re.compile(r"length ?hours( h| hours)?"),
    "prediction_hours": re.compile(r"prediction ?hours( h| hours)?"),
    "job": re.compile("job"),
}
_HOURS = ("h", "hr", "hrs", "hours")


def read_runs(path: Path, options: TraceOptions = DEFAULT_OPTIONS) -> list[Trial]:
    """`options` says how times and numbers are written."""
    try:
        data = load(path, ALLOWANCE)
        ALLOWANCE.check(len(data), count_lines(data))
        table = open_table(data, lambda name: any(pattern.fullmatch(name) for pattern in _NAMES.values()))
        return _trials(table, options)
    except FileProblem as problem:
        raise problem.located("InvalidRuns", str(path)) from None


def _trials(table: Table, options: TraceOptions) -> list[Trial]:
    start, length, prediction, job = (_column(table, name) for name in _NAMES)
    # A misspelt prediction column must not pass for a file without predictions.
    misspelt = prediction is None and any("predict" in words(name) for name in table.names)
    if start is None or length is None or misspelt:
        raise FileProblem(
            f"the header must name start, length_hours and optionally prediction_hours; it has {listed(table.names)}."
        )
    cells = table.read(column for column in (start, length, prediction, job) if column is not None)
    cells = cells.keep([_is_run(*row) for row in zip(cells.columns[start], cells.columns[length], strict=True)])
    if not cells.lines:
        raise FileProblem("it lists no run. Add rows such as 2024-03-01T05:00:00Z,12.5,14")
    if len(cells.lines) > MOST_RUNS:
        raise FileProblem(f"it is past the limit of {MOST_RUNS:,} runs. Keep only those that you need.")
    if re.search("utc|gmt", table.names[start], re.I):
        options = replace(options, time_zone=None)
    starts = read_stamps(cells.columns[start], cells.lines, table.names[start], options, repeats_hour=False).instants
    lengths = _seconds(table, cells, length, options)
    if None in lengths:
        raise FileProblem(
            "length_hours is empty. Give the hours of work on one replica.", cells.lines[lengths.index(None)]
        )
    predictions = [None] * len(lengths) if prediction is None else _seconds(table, cells, prediction, options)
    jobs = [""] * len(lengths) if job is None else cells.columns[job]
    runs = zip(starts.tolist(), filter(None, lengths), predictions, jobs, strict=True)
    return [Trial(*run, row) for row, run in enumerate(runs)]


def _column(table: Table, name: str) -> int | None:
    found = [i for i, heading in enumerate(table.names) if _NAMES[name].fullmatch(words(heading))]
    if len(found) > 1:
        raise FileProblem(f"{len(found)} columns are named {name}. Keep one.")
    return found[0] if found else None


def _is_run(start: str, length: str) -> bool:
    """False for a total or a footnote."""
    if start.startswith("#") or re.match("(?i)total|sum|average|mean", start):
        return False
    return start[:1].isdigit() or is_number(length)


def _seconds(table: Table, cells: Cells, column: int, options: TraceOptions) -> list[float | None]:
    texts = cells.columns[column]
    beside = unit_beside(texts[0])
    hours = read_numbers(texts, cells.lines, table.separator, options, beside if beside in _HOURS else "").tolist()
    for text, line, value in zip(texts, cells.lines, hours, strict=True):
        if not 0 < value * HOUR < math.inf and text.lower() not in ("", "-", "na", "n/a", "nan", "none", "null"):
            raise FileProblem(f"{quoted(table.label(column))} must be hours above 0, not {quoted(text)}.", line)
    return [None if math.isnan(value) else value * HOUR for value in hours]
