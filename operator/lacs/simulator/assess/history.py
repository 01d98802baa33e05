"""Reads past runs from a CSV file or from `sacct`, as forgivingly as a trace is read."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from lacs.accounting.power import Requests, estimate_watts
from lacs.api.labels import DEADLINE_LABEL
from lacs.model.manifest import BATCH_JOB
from lacs.model.series import Floats
from lacs.model.times import DAY
from lacs.providers.traces.numbers import is_number
from lacs.providers.traces.options import DEFAULT_OPTIONS, TraceOptions
from lacs.providers.traces.problems import FileProblem, counted, listed, quoted
from lacs.providers.traces.stamps import is_stamp, read_stamps
from lacs.providers.traces.table import Cells, Table, open_table, words
from lacs.providers.traces.text import MIB, Allowance, count_lines, load
from lacs.simulator.assess import sacct
from lacs.simulator.assess.amounts import SECONDS_PER, WATTS_PER, read_amounts, read_seconds
from lacs.simulator.assess.series import Arrival, Found, JobSeries

MOST_RUNS = 200_000
ALLOWANCE = Allowance(64 * MIB, 4 * MOST_RUNS)
"""With room for sacct's job steps."""
LONGEST_SECONDS = 366 * DAY
MOST_WATTS = 1e9
DEFAULT_WATTS = estimate_watts(Requests())

_ZONE = r"( ?(at|on|time|date|timestamp))?( .*)?"
_UNIT = rf"( in)?( ?({'|'.join(SECONDS_PER)}))*"
# For each column, its names in order of preference.
_NAMES = {
    "name": ("name", "series", "(cron ?)?job ?name", "(cron ?)?job"),
    "submitted": (f"submitted{_ZONE}", f"submi(t|ssion){_ZONE}", f"creat(ed|ion){_ZONE}", f"start(ed)?{_ZONE}"),
    "duration_seconds": (f"duration{_UNIT}", "elapsed ?raw", f"(elapsed( time)?|run ?time|length){_UNIT}"),
    "namespace": ("namespace", "user"),
    "watts": (rf"(power )?({'|'.join(WATTS_PER)})( w| watts)?", "power"),
    "start": (f"start(ed)?{_ZONE}",),
    "end": (f"(end(ed)?|finish(ed)?|complet(ed|ion)){_ZONE}",),
    "state": ("state", "status"),
    "id": ("job ?id", "job ?id ?raw"),
    "joules": ("consumed ?energy ?raw",),
    "tres": ("alloc ?tres", "req ?tres"),
    "cpus": ("alloc ?cpus", "n?cpus"),
}
_NO_TIME = ("", "unknown", "none", "n/a", "-")
_TOTAL = re.compile(r"(?i)(grand |sub)?(total|sum|average|mean)s?:?")
_FAILED = re.compile(r"(?i)fail|cancel|time ?out|error|out.of.m|oom|node.fail|boot.fail|preempt|deadline|kill|abort")


def read_history(path: Path, deadline: str, options: TraceOptions = DEFAULT_OPTIONS) -> Found:
    """`deadline` is the value of the label that every run gets. `options` says how times and numbers are written."""
    try:
        data = load(path, ALLOWANCE)
        ALLOWANCE.check(len(data), count_lines(data))
        table = open_table(sacct.with_separators(data), _is_known)
        return _Reader(table, options).found(deadline)
    except FileProblem as problem:
        if "no row holds a time" in str(problem):
            problem = FileProblem(f"no row holds a time and a length. {_WANTED}")
        raise problem.located("InvalidHistory", str(path)) from None


_WANTED = (
    "It needs the header name,submitted,duration_seconds, and rows such as etl,2024-03-01T05:00:00Z,5400. "
    f"For Slurm, run: {sacct.COMMAND}"
)


def _is_known(name: str) -> bool:
    return any(re.fullmatch(pattern, name) for patterns in _NAMES.values() for pattern in patterns)


def _column(table: Table, key: str) -> int | None:
    for pattern in _NAMES[key]:
        found = [i for i, heading in enumerate(table.names) if re.fullmatch(pattern, words(heading))]
        if len(found) > 1 and key not in ("start", "end"):
            raise FileProblem(f"{key} could be any of {listed(map(table.label, found))}. Keep one.")
        if len(found) == 1:
            return found[0]
    return None


class _Reader:
    def __init__(self, table: Table, options: TraceOptions) -> None:
        self._table, self._options = table, options
        self._columns = {key: column for key in _NAMES if (column := _column(table, key)) is not None}
        self._timed = "duration_seconds" not in self._columns and {"start", "end"} <= self._columns.keys()
        needed = ("name", "submitted", *(() if self._timed else ("duration_seconds",)))
        if missing := [key for key in needed if key not in self._columns]:
            has = f"has {listed(table.names, 12)}, but" if any(table.names) else "is missing, so there is"
            raise FileProblem(f"the header {has} no {' or '.join(missing)}. {_WANTED}")
        self._cells: Cells = table.read(self._columns.values())
        self._notes: list[str] = []

    def found(self, deadline: str) -> Found:
        self._keep_finished_runs()
        submitted, seconds = self._times("submitted"), self._seconds()
        watts = self._watts(seconds)
        rows = zip(self._texts("namespace"), self._texts("name"), self._texts("state"), strict=True)
        arrivals = defaultdict(list)
        for order, (namespace, name, state) in enumerate(rows):
            if not name:
                raise FileProblem("the name is empty. Give runs that are alike one name.", self._cells.lines[order])
            figures = float(submitted[order]), float(seconds[order]), float(watts[order])
            arrivals[namespace, name].append(Arrival(name, *figures, order, succeeded=not _FAILED.match(state)))
        metadata = {"name": "run", "labels": {DEADLINE_LABEL: deadline}}
        job = {"apiVersion": BATCH_JOB.api_version, "kind": BATCH_JOB.name, "metadata": metadata}
        kind = "Slurm" if "id" in self._columns and words(self._heading("submitted")) == "submit" else ""
        series = [
            JobSeries(namespace=namespace, name=name, job=job, kind=kind, arrivals=tuple(runs))
            for (namespace, name), runs in arrivals.items()
        ]
        return Found(series, self._notes)

    def _texts(self, key: str) -> list[str]:
        return self._cells.columns[self._columns[key]] if key in self._columns else [""] * len(self._cells.lines)

    def _heading(self, key: str) -> str:
        return self._table.names[self._columns[key]]

    def _keep_finished_runs(self) -> None:
        length = "end" if self._timed else "duration_seconds"
        rows = zip(*map(self._texts, ("name", "submitted", length, "id")), strict=True)
        self._cells = self._cells.keep([_is_run(*row) and not sacct.is_step(job_id) for *row, job_id in rows])
        rows = zip(*map(self._texts, (length, "start" if self._timed else length, "state")), strict=True)
        ended = [
            end.lower() not in _NO_TIME and start.lower() not in _NO_TIME and state.upper() not in sacct.UNFINISHED
            for end, start, state in rows
        ]
        if not all(ended):
            count, first = counted(ended.count(False), "row"), self._cells.lines[ended.index(False)]
            self._notes.append(f"Skipped {count} with no length or not yet finished, the first on line {first}.")
        self._cells = self._cells.keep(ended)
        if not self._cells.lines:
            raise FileProblem(f"it lists no finished run. {_WANTED}")
        if len(self._cells.lines) > MOST_RUNS:
            raise FileProblem(f"it is past the limit of {MOST_RUNS:,} runs. Keep a shorter period.")

    def _times(self, key: str) -> Floats:
        heading, options = self._heading(key), self._options
        if re.search("utc|gmt", heading, re.I):
            options = replace(options, time_zone=None)
        stamps = read_stamps(self._texts(key), self._cells.lines, heading, options, repeats_hour=False)
        if stamps.assumed_utc and key == "submitted":
            self._notes.append("The history's times have no offset, and are read as UTC. --time-zone changes that.")
        return stamps.instants

    def _unit(self, key: str, units: dict[str, float]) -> float:
        return next((units[word] for word in words(self._heading(key)).split() if word in units), 1.0)

    def _seconds(self) -> Floats:
        key, lines = "end" if self._timed else "duration_seconds", self._cells.lines
        if self._timed:
            seconds = self._times("end") - self._times("start")
        else:
            unit = self._unit(key, SECONDS_PER)
            seconds = read_seconds(self._texts(key), lines, self._table.separator, self._options, unit)
        self._check(key, (seconds >= 0) & (seconds <= LONGEST_SECONDS), "a length from 0 to a year")
        return seconds

    def _watts(self, seconds: Floats) -> Floats:
        lines, separator = self._cells.lines, self._table.separator
        watts = np.full(len(lines), math.nan)
        if "watts" in self._columns:
            unit = self._unit("watts", WATTS_PER)
            watts = read_amounts(self._texts("watts"), lines, separator, self._options, WATTS_PER, unit)
            self._check("watts", ~((watts < 0) | (watts > MOST_WATTS)), f"from 0 to {MOST_WATTS:,.0f} W")
        estimated = 0
        for row, (joules, tres, cpus) in enumerate(zip(*map(self._texts, ("joules", "tres", "cpus")), strict=True)):
            if not math.isnan(watts[row]):
                continue
            if re.fullmatch(r"[1-9]\d{0,14}", joules) and seconds[row]:
                watts[row] = float(joules) / seconds[row]
            elif guess := sacct.watts_of(tres, cpus):
                watts[row], estimated = guess, estimated + 1
        if estimated:
            self._notes.append(f"The power of {counted(estimated, 'run')} is estimated from CPUs, memory and GPUs.")
        if (unknown := np.isnan(watts)).any():
            watts[unknown] = usual = DEFAULT_WATTS if unknown.all() else float(np.nanmedian(watts))
            self._notes.append(
                f"With no watts, {counted(int(unknown.sum()), 'run')} counted at {usual:g} W. "
                "Grams rest on that, and so does each series' weight in the total."
            )
        return watts

    def _check(self, key: str, right: np.typing.NDArray[np.bool_], wanted: str) -> None:
        for row in np.flatnonzero(~right)[:1]:
            raise FileProblem(
                f"{quoted(self._heading(key))} must give {wanted}, and is {quoted(self._texts(key)[row])}. Correct it.",
                self._cells.lines[row],
            )


def _is_run(name: str, submitted: str, length: str) -> bool:
    """False for a total, a comment, a footnote or the header again."""
    if name.startswith("#") or submitted.startswith("#"):
        return False
    if is_stamp(submitted):
        return True
    if not name or _TOTAL.fullmatch(submitted or name):
        return False
    return submitted[:1].isdigit() or is_number(length)
