"""`lacs report`: energy, emissions, savings and deadlines, by job and in total."""

import csv
import sys
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import click

from lacs.api.job_status import JobStatus
from lacs.cli.kubectl import Scope, with_cluster
from lacs.cli.terminal import format_grams, format_kwh, printable, table
from lacs.model.errors import LacsError
from lacs.model.manifest import SCALED_JOB, Manifest, Ref, dig

TOTAL = "TOTAL"  # No object can have this name.


class Row(NamedTuple):
    """The fields are the columns of the CSV."""

    namespace: str
    name: str
    phase: str = ""
    signal: str = ""
    dry_run: bool | None = None
    deadline_time: str | None = None
    completion_time: str | None = None
    deadline_met: bool | None = None
    power_source: str | None = None
    energy_kwh: float | None = None
    emissions_grams: float | None = None
    baseline_emissions_grams: float | None = None
    saved_grams: float | None = None
    estimated_saved_grams: float | None = None


_SUMMED = Row._fields[Row._fields.index("energy_kwh") :]


@click.command("report")
@with_cluster(many=True)
@click.option("-o", "--output", type=click.Choice(["table", "csv"]), default="table", help="csv has exact figures.")
async def command(scope: Scope, output: str) -> None:
    """Sum up energy, emissions, savings and deadlines.

    It covers the CarbonScaledJobs that exist now. What a dry run would have saved is shown apart from real savings.
    """
    rows = sorted(map(row_of, await scope.list(SCALED_JOB)), key=lambda row: (row.namespace, row.name))
    if output == "csv":
        csv.writer(sys.stdout, lineterminator="\n").writerows(csv_rows(rows))
    elif rows:
        click.echo("\n".join(table_lines(rows, with_namespace=not scope.namespace)))
    else:
        click.echo(printable(f"There are no CarbonScaledJobs {scope}."), err=True)


def row_of(job: Manifest) -> Row:
    ref = Ref.of(job)
    try:
        status = JobStatus.parse(job.get("status") or {}, "status")
    except LacsError as error:
        click.echo(printable(f"{ref.namespace}/{ref.name} is left out of the total. {error.message}"), err=True)
        return Row(ref.namespace, ref.name, "Unknown")
    return Row(
        ref.namespace,
        ref.name,
        status.phase,
        dig(job, "spec", "signalRef", "name") or "default",
        # An operator started with --dry-run leaves no mark in the spec.
        dry_run=bool(dig(job, "spec", "dryRun")) or status.estimated_saved_grams is not None,
        deadline_time=status.deadline_time,
        completion_time=status.completion_time,
        deadline_met=status.deadline_met,
        power_source=status.power_source,
        **{field: getattr(status, field) for field in _SUMMED},
    )


def csv_rows(rows: list[Row]) -> Iterator[Iterable[str]]:
    yield Row._fields
    for row in (*rows, _total(rows)):
        yield map(_cell, row)


def table_lines(rows: list[Row], *, with_namespace: bool) -> Iterator[str]:
    total = _total(rows)
    header = ["NAMESPACE", "NAME", "PHASE", "DEADLINE", "ENERGY", "EMISSIONS", "BASELINE", "SAVED", "", "WOULD SAVE"]
    cells = [header, *(_cells(row, [row]) for row in rows), _cells(total, rows)]
    first, last = (0 if with_namespace else 1), (None if any(row.dry_run for row in rows) else -1)
    yield from table([row[first:last] for row in cells], numeric=range(header.index("ENERGY") - first, len(header)))
    if last is None:
        yield "WOULD SAVE is the estimate of a dry run. It is no part of SAVED."
    if estimated := sum(row.power_source == "Estimated" for row in rows):
        yield f"For {estimated} of {len(rows)}, power is estimated from the pod's requests. Set spec.powerWatts."


def _total(rows: list[Row]) -> Row:
    known = {field: [value for row in rows if (value := getattr(row, field)) is not None] for field in _SUMMED}
    sums: dict[str, Any] = {field: sum(values) for field, values in known.items() if values}
    return Row("", TOTAL, **sums)


def _cells(row: Row, parts: list[Row]) -> list[str]:
    """`parts` are the jobs that `row` stands for."""

    def grams(value: float | None) -> str:
        return "-" if value is None else format_grams(value)

    baseline = sum(part.baseline_emissions_grams or 0.0 for part in parts if part.saved_grams is not None)
    return [
        row.namespace,
        row.name,
        row.phase + (" (dry run)" if row.dry_run else ""),
        _deadlines(parts) if row.name == TOTAL else {True: "met", False: "missed", None: "-"}[row.deadline_met],
        "-" if row.energy_kwh is None else format_kwh(row.energy_kwh),
        grams(row.emissions_grams),
        grams(row.baseline_emissions_grams),
        grams(row.saved_grams),
        f"{(row.saved_grams or 0.0) / baseline:z.0%}" if baseline else "",
        grams(row.estimated_saved_grams),
    ]


def _deadlines(rows: list[Row]) -> str:
    outcomes = [row.deadline_met for row in rows if row.deadline_met is not None]
    return f"{sum(outcomes)} of {len(outcomes)} met" if outcomes else "-"


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:z.6f}".rstrip("0").rstrip(".")
    text = printable(str(value))
    # A spreadsheet would run such text as a formula. A loss is a number, and keeps its bare minus sign.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
