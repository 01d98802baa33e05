"""`lacs report` with no period and no grouping: one row for each job that exists."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import click

from lacs.api.job_status import JobStatus
from lacs.cli.report_formats import TOTAL, csv_cell
from lacs.cli.report_totals import money
from lacs.cli.terminal import format_grams, format_kwh, printable, table
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest, Ref, dig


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
    cost: float | None = None
    baseline_cost: float | None = None
    currency: str | None = None


_SUMMED = Row._fields[Row._fields.index("energy_kwh") : Row._fields.index("currency")]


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
        currency=status.currency,
        **{field: getattr(status, field) for field in _SUMMED},
    )


def csv_rows(rows: list[Row]) -> Iterator[Iterable[str]]:
    """The last three columns are there only where a job has a price."""
    width = None if any(row.currency for row in rows) else Row._fields.index("cost")
    yield Row._fields[:width]
    for row in (*rows, _total(rows)):
        yield map(csv_cell, row[:width])


def table_lines(rows: list[Row], *, with_namespace: bool) -> Iterator[str]:
    total = _total(rows)
    header = ["NAMESPACE", "NAME", "PHASE", "DEADLINE", "ENERGY", "EMISSIONS", "BASELINE", "SAVED", ""]
    header += ["COST", "COST SAVED", "WOULD SAVE"]
    cells = [header, *(_cells(row, [row]) for row in rows), _cells(total, rows)]
    if not any(row.currency for row in rows):
        header, *_ = cells = [[*row[:-3], row[-1]] for row in cells]
    first, last = (0 if with_namespace else 1), (None if any(row.dry_run for row in rows) else -1)
    yield from table([row[first:last] for row in cells], numeric=range(header.index("ENERGY") - first, len(header)))
    if last is None:
        yield "WOULD SAVE is the estimate of a dry run. It is no part of SAVED."
    if estimated := sum(row.power_source == "Estimated" for row in rows):
        yield f"For {estimated} of {len(rows)}, power is estimated from the pod's requests. Set spec.powerWatts."


def _total(rows: list[Row]) -> Row:
    known = {field: [value for row in rows if (value := getattr(row, field)) is not None] for field in _SUMMED}
    sums: dict[str, Any] = {field: sum(values) for field, values in known.items() if values}
    currencies = {row.currency for row in rows if row.currency}
    sums |= {"currency": currencies.pop()} if len(currencies) == 1 else {"cost": None, "baseline_cost": None}
    return Row("", TOTAL, **sums)


def _cells(row: Row, parts: list[Row]) -> list[str]:
    """`parts` are the jobs that `row` stands for."""

    def grams(value: float | None) -> str:
        return "-" if value is None else format_grams(value)

    baseline = sum(part.baseline_emissions_grams or 0.0 for part in parts if part.saved_grams is not None)
    currencies = sorted({part.currency for part in parts if part.currency})
    costs = {it: sum(part.cost or 0.0 for part in parts if part.currency == it) for it in currencies}
    baselines = {it: sum(part.baseline_cost or 0.0 for part in parts if part.currency == it) for it in currencies}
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
        money(costs.items()),
        money((it, baselines[it] - costs[it]) for it in currencies),
        grams(row.estimated_saved_grams),
    ]


def _deadlines(rows: list[Row]) -> str:
    outcomes = [row.deadline_met for row in rows if row.deadline_met is not None]
    return f"{sum(outcomes)} of {len(outcomes)} met" if outcomes else "-"
