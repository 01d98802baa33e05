"""One file's rows as times and intensities, in the file's own order."""

import re
from typing import NamedTuple

import numpy as np

from lacs.model.series import Floats
from lacs.providers.traces.columns import Columns, basis_of, choose_columns, is_known, marks_period_end
from lacs.providers.traces.numbers import is_number, read_numbers, unit_beside
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.periods import usual_step
from lacs.providers.traces.problems import FileProblem, counted, listed, quoted
from lacs.providers.traces.stamps import Stamps, is_stamp, read_stamps
from lacs.providers.traces.table import Cells, Table, open_table, words
from lacs.providers.traces.units import g_per_kwh, unit_in
from lacs.providers.traces.zones import one_zone

MOST_G_PER_KWH = 5000.0
"""Several times what lignite emits. Exports write 9999 for a missing value."""
_LEAST_PEAK_G_PER_KWH = 1.5
_MASS_AN_HOUR = re.compile(r"(?i)(?<![a-z])(m?t|tonnes?|tons?|kg) ?(co[2₂]e?q?)? ?(/|per) ?h(r|our)?\b")


class Readings(NamedTuple):
    """The arrays are of one length, with NaN for a missing value."""

    starts: Floats
    values: Floats
    forecast: Floats
    zone: str
    basis: str
    assumed_utc: bool
    notes: list[str]


class Rows(NamedTuple):
    """The rows of one zone that have a time."""

    cells: Cells
    starts: Floats
    zone: str
    stamps: Stamps


def read_rows(table: Table, columns: Columns, options: TraceOptions, notes: list[str]) -> Rows:
    cells = _dated_rows(table.read(column for column in columns if column is not None), columns, notes)
    cells, zone = one_zone(table, cells, columns, options)

    times, heading = cells.columns[columns.time], table.label(columns.time)
    if columns.clock is not None:
        times = [f"{day} {clock}".strip() for day, clock in zip(times, cells.columns[columns.clock], strict=True)]
        heading += f" and {table.label(columns.clock)}"
    stated = re.search(r"(?i)time ?zone.{1,40}|times? (are )?in .{1,40}", table.title)
    stamps = read_stamps(
        times, cells.lines, f"{heading} {stated[0] if stated else ''}", options, values=cells.columns[columns.value]
    )
    real = ~np.isnan(stamps.instants)
    if not real.any():
        raise FileProblem(f"every row is blank, and in an hour that clocks in {stamps.zone} skipped. Export more.")
    if not real.all():
        notes.append(f"Left out {counted(int((~real).sum()), 'blank row')} in an hour that the clocks skipped.")
    cells, starts = cells.keep(real.tolist()), stamps.instants[real]
    note = f"Times are from {quoted(heading)}"
    if stamps.assumed_utc:
        note += f", which names no time zone, so UTC is assumed ({options.setting('time_zone')} changes that)"
    elif stamps.zone:
        note += f", in {stamps.zone}"
    if marks_period_end(heading):
        starts = starts - usual_step(np.unique(starts))
        note += "; each is the end of its period"
    notes.append(note + ".")
    return Rows(cells, starts, zone, stamps)


def read_readings(data: bytes, options: TraceOptions) -> Readings:
    table = open_table(data, is_known)
    columns = choose_columns(table, options)
    notes: list[str] = []
    cells, starts, zone, stamps = read_rows(table, columns, options, notes)
    _refuse_tonnes(table, columns, zone, options)
    values, unit = _intensities(table, cells, columns.value, columns.unit, "Intensity", options, notes)
    if np.isnan(values).all():
        raise FileProblem(
            f"{quoted(table.label(columns.value))} holds no intensity between 0 and {MOST_G_PER_KWH:g} g/kWh. "
            f"Check {options.setting('column')} and {options.setting('unit')}."
        )
    if unit is None and 0 < np.nanmax(values) < _LEAST_PEAK_G_PER_KWH:
        raise FileProblem(
            f"the values reach only {np.nanmax(values):g} and name no unit. "
            f"Set {options.setting('unit')} to kg/kWh, or to g/kWh if that is what they are."
        )
    forecast = np.full(len(values), np.nan)
    if columns.forecast is not None:
        forecast, _ = _intensities(table, cells, columns.forecast, columns.unit, "Forecast", options, notes, unit)
    return Readings(starts, values, forecast, zone, basis_of(table.names[columns.value]), stamps.assumed_utc, notes)


def _dated_rows(cells: Cells, columns: Columns, notes: list[str]) -> Cells:
    """Leaves out totals, footnotes and repeated headers. A mistyped time stays, to be refused by its line."""
    dated = [
        is_stamp(time) or (is_number(value) and (time[:1].isdigit() or re.search(r"\d:\d\d", time) is not None))
        for time, value in zip(cells.columns[columns.time], cells.columns[columns.value], strict=True)
    ]
    if not any(dated):
        raise FileProblem("no row holds a time such as 2024-03-01T05:00:00Z. Check which column has the times.")
    if not all(dated):
        first = cells.lines[dated.index(False)]
        notes.append(f"Left out {counted(dated.count(False), 'row')} without a time, the first on line {first}.")
    return cells.keep(dated)


def _refuse_tonnes(table: Table, columns: Columns, zone: str, options: TraceOptions) -> None:
    """EirGrid's two exports share a layout, and only a cell in each row tells them apart."""
    label = table.label(columns.value)
    constant = (cells.pop() for i in range(len(table.names)) if len(cells := set(table.examples(i))) == 1)
    names = [text for text in (zone, *constant) if words(text) == "co2 emissions"]
    if words(zone) == "co2 intensity" or options.unit:
        return
    for name in names or ([label] if _MASS_AN_HOUR.search(label) else []):
        raise FileProblem(
            f"{quoted(name)} is the grid's total emissions, not its intensity. Export the intensity, such as "
            f"CO2_INTENSITY, or set {options.setting('unit')} if these really are for each kWh."
        )


def _intensities(
    table: Table,
    cells: Cells,
    column: int,
    unit_column: int | None,
    role: str,
    options: TraceOptions,
    notes: list[str],
    fallback_unit: str | None = None,
) -> tuple[Floats, str | None]:
    """The column in g/kWh, and the unit that it was stated in."""
    texts = cells.columns[column]
    beside = unit_beside(next(filter(is_number, texts), ""))
    beside = beside if unit_in(beside) else ""
    in_rows = set() if unit_column is None else set(cells.columns[unit_column]) - {""}
    unit = _stated_unit([table.names[column], beside], in_rows, options) or fallback_unit or unit_in(table.title)
    values = read_numbers(texts, cells.lines, table.separator, options, beside)
    with np.errstate(over="ignore"):
        values = values * g_per_kwh(unit or "g/kWh") + 0.0  # Adding 0 turns -0 into 0.

    note = f"{role} is from {quoted(table.label(column))}"
    if unit is None:
        note += f", which names no unit, so g/kWh is assumed ({options.setting('unit')} changes that)"
    elif unit != "g/kWh":
        note += f", converted from {unit}"
    notes.append(note + ".")
    missing = ~((values >= 0) & (values <= MOST_G_PER_KWH))
    if missing.any():
        first = int(missing.argmax())
        notes.append(
            f"{role} is missing or impossible in {counted(int(missing.sum()), 'row')}, "
            f"the first on line {cells.lines[first]} ({quoted(texts[first])})."
        )
    return np.where(missing, np.nan, values), unit


def _stated_unit(labels: list[str], in_rows: set[str], options: TraceOptions) -> str | None:
    setting = options.setting("unit")
    if options.unit:
        if not unit_in(options.unit):
            raise FileProblem(f"{setting} {quoted(options.unit)} is unknown. Use g/kWh, kg/kWh, lb/MWh or the like.")
        return unit_in(options.unit)
    of_rows = {unit_in(text) for text in in_rows}
    if len(of_rows) > 1 or None in of_rows:
        raise FileProblem(f"the rows are in {listed(sorted(in_rows))}, not in one unit of intensity. Set {setting}.")
    unit = next(filter(None, [*map(unit_in, labels), *of_rows]), None)
    if unit is None and re.search(r"(?i)(?<![a-z])(lbs?|moer|[mg]wh|[mg]j|mmbtu)(?![a-z])|/ ?kwh", labels[0]):
        raise FileProblem(f"the unit of {quoted(labels[0])} is unclear. Set {setting}, such as g/kWh or lb/MWh.")
    return unit
