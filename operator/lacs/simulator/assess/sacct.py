"""Reads the output of Slurm's `sacct`: in aligned columns, or with -p, -P and --delimiter."""

import re
from itertools import islice

from lacs.accounting.gpus import UNKNOWN_CARD, card_named
from lacs.accounting.power import Requests, estimate_watts
from lacs.tables.options import TraceOptions
from lacs.tables.table import HEAD_LINES, Table
from lacs.tables.text import decode
from lacs.tables.unquoted import Layout

COMMAND = "sacct -a -X -P -S 2024-01-01 -o JobID,User,JobName,Submit,ElapsedRaw,State,AllocTRES"
HEADINGS = {
    "id": ("job ?id", "job ?id ?raw"),
    "submitted": ("submit", "start"),
    "duration_seconds": ("elapsed ?raw", "elapsed"),
    "start": ("start",),
    "end": ("end",),
    "jobs_only": ("user", "partition"),
}
"""`jobs_only` is a column that sacct leaves blank for a step."""

_JOB = {"jobid", "jobidraw", "jobname"}
_TELLING = {"submit", "elapsed", "elapsedraw", "alloccpus", "alloctres", "ncpus"}
LAYOUT = Layout(
    is_header=lambda keys: bool(keys & _JOB) and (bool(keys & _TELLING) or {"jobid", "start", "end"} <= keys),
    shapes={
        **dict.fromkeys(("jobid", "jobidraw"), r"\d\S*"),
        **dict.fromkeys(("submit", "eligible", "start", "end"), r"\d[\d/.:T -]{7,}(?:[AP]M)?|Unknown|None"),
        **dict.fromkeys(("elapsed", "elapsedraw", "alloccpus", "ncpus", "consumedenergyraw"), r"[\d:-]*|INVALID"),
        **dict.fromkeys(("alloctres", "reqtres"), r"(?:[\w/:.-]+=[\w.]*+,?)*+"),
        "state": r"[A-Z_]+(?: by \d+)?",
    },
    texts=("jobname", "constraints", "workdir", "stdout", "stderr", "alloctres", "reqtres", "nodelist"),
    scripts=("submitline", "comment", "admincomment", "systemcomment", "extra"),
)

_RULE = re.compile(r"\s*-{2,}( +-{2,})+\s*")
_CUT_CHARACTER = re.compile(rb"(?:[\xc2-\xdf]|[\xe0-\xef][\x80-\xbf]?|[\xf0-\xf4][\x80-\xbf]{0,2})(?=\+ )")
_STEP_NAMES = ("batch", "extern", "interactive", "interacti+")
_GIB_PER = {"K": 2**-20, "M": 2**-10, "G": 1.0, "T": 2**10, "P": 2**20}


def open_aligned(data: bytes, options: TraceOptions) -> Table | None:
    """None unless a row of dashes shows the widths of the columns."""
    head = list(islice(decode(data), HEAD_LINES))
    rule = next((number for number, line in enumerate(head) if number and _RULE.fullmatch(line)), None)
    if rule is None:
        return None
    # sacct counts bytes, so it may cut a character in two, which would pass for another encoding.
    lines = decode(_CUT_CHARACTER.sub(lambda cut: b"?" * len(cut[0]), data))
    widths = [len(dashes) for dashes in re.findall(" *-+", head[rule])]
    names = head[rule - 1].split()
    names = names if len(names) == len(widths) else _cells(head[rule - 1], widths)
    below, header = islice(enumerate(lines, 1), rule + 1, None), head[rule - 1 : rule + 1]
    rows = [(number, _cells(line, widths)) for number, line in below if line.strip() and line not in header]
    table = Table(names, lambda: iter(rows), options, " ")
    for column, name in enumerate(names):
        if name in ("JobName", "User", "AllocTRES") and any(cells[column].endswith("+") for _, cells in rows):
            harm = "power may be too low" if name == "AllocTRES" else "different jobs may be merged into one"
            table.notes.append(f"sacct cut {name} short where it ends in +, so {harm}. sacct -P cuts nothing.")
    return table


def _cells(line: str, widths: list[int]) -> list[str]:
    """Widths are in bytes. sacct cuts only text: a number, or a length of ten days, pushes the rest of the row on."""
    data, start, cells = line.rstrip().encode(), 0, []
    for width in widths:
        end = data.find(b" ", start + width)
        end = len(data) if end < 0 else end
        cells.append(data[start:end].decode().strip())
        start = end
    return cells


def keep_jobs(table: Table) -> None:
    """Leaves out steps, such as 1234.batch. A step's time is part of its job's."""
    blank_is_step = any(table["jobs_only"].texts)
    jobs, last_id, last_name = [], "", ""
    for job_id, name, jobs_only in table.cells("id", "name", "jobs_only"):
        if job_id.endswith(".0") and job_id[:-2] != last_id:
            job_id = job_id[:-2]  # With no job above, it is an ID that was saved as a decimal number.
        if re.match(r"\d[\d_+]*\.", job_id) or (blank_is_step and not jobs_only):
            is_step = True
        elif blank_is_step or (job_id and not job_id.endswith("+")):
            is_step = False
        else:
            # Steps follow their job. The next task of an array whose IDs are all cut has its name too.
            follows = bool(job_id) and last_id.startswith(job_id[:-1]) and (last_id, last_name) != (job_id, name)
            is_step = follows or name in _STEP_NAMES
        jobs.append(not is_step)
        if not is_step:
            last_id, last_name = job_id, name
    table.keep(jobs, "Left out {rows} of job steps")
    table.replace("start", [_start(*row) for row in table.cells("start", "end", "duration_seconds", "state")])
    # A cut ID does not tell that a job is listed twice.
    table.replace("id", ["" if job_id.endswith("+") else job_id for job_id in table["id"].texts])


def _start(start: str, end: str, elapsed: str, state: str) -> str:
    """For a job cancelled in the queue, Slurm gives None. Older versions give its End, and no time elapsed."""
    took_no_time = not elapsed.strip("0:") if elapsed else start == end
    return "None" if state.startswith("CANCELLED") and took_no_time else start


def watts_of(tres: str, cpus: str) -> float | None:
    """From a list such as `cpu=8,gres/gpu=2,mem=64G`, or else from a count of CPUs."""
    found = re.findall(r"(?:^|,)(cpu|mem|gres/gpu)(:[^=,]*)?=(\d{1,12}(?:\.\d{1,6})?)([KMGTP]?)(?=,|$)", tres)
    amounts = {name: float(n) * (_GIB_PER[unit or "M"] if name == "mem" else 1) for name, _, n, unit in found}
    # GPUs are listed in all, by their model, or both.
    gpus = [(model, float(n)) for name, model, n, _ in found if name == "gres/gpu"]
    if re.fullmatch(r"\d{1,9}", cpus):
        amounts["cpu"] = float(cpus)
    if not amounts:
        return None
    count = dict(gpus).get("", sum(n for _, n in gpus))
    rated = [((card_named(model) or UNKNOWN_CARD).watts, n) for model, n in gpus if model and n]
    each = sum(watts * n for watts, n in rated) / sum(n for _, n in rated) if rated else UNKNOWN_CARD.watts
    return estimate_watts(Requests(amounts.get("cpu", 0.0), amounts.get("mem", 0.0), count, each))
