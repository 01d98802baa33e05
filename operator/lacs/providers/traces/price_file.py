"""One file's rows as times and prices."""

import re
from typing import NamedTuple

import numpy as np

from lacs.model.price import MOST_PER_KWH
from lacs.providers.traces.columns import choose_columns, is_known, prefer
from lacs.providers.traces.numbers import is_number, read_numbers
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.price_units import PriceUnit, price_unit_in
from lacs.providers.traces.problems import FileProblem, counted, listed, quoted
from lacs.providers.traces.readings import Readings, read_rows
from lacs.providers.traces.stamps import offset_at, written_offset
from lacs.providers.traces.table import Table, open_table
from lacs.providers.traces.units import unit_in

_PRICE = re.compile(r"price|preis|prix|precio|prezzo|tariff|\b(lb?mp|rrp|cost|rate)\b")
_SIGN = re.compile(r"\s?[$€£¥₹]\s?")
_NOT_A_PRICE = re.compile(r"intensi|co2|carbon|emission")


class PriceFile(NamedTuple):
    readings: Readings
    currency: str
    market_offset_seconds: float


def read_price_file(data: bytes, options: TraceOptions, currency: str = "") -> PriceFile:
    table = open_table(data, lambda name: is_known(name) or _PRICE.search(name))
    columns = choose_columns(table, options, _price_column)._replace(forecast=None)
    notes: list[str] = []
    cells, starts, zone, stamps = read_rows(table, columns, options, notes)
    label, texts = table.label(columns.value), list(map(_plain, cells.columns[columns.value]))
    in_rows = set() if columns.unit is None else set(cells.columns[columns.unit]) - {""}
    unit = _unit(label, in_rows, table.title, options, currency)
    with np.errstate(over="ignore"):
        values = read_numbers(texts, cells.lines, table.separator, options) * unit.per_kwh + 0.0
    missing = ~(np.abs(values) <= MOST_PER_KWH)
    if missing.all():
        raise FileProblem(f"{quoted(label)} holds no price. Check {options.setting('column')}.")
    notes.append(f"Prices are from {quoted(label)}, in {unit.currency}.")
    if missing.any():
        count, first = counted(int(missing.sum()), "row"), cells.lines[int(missing.argmax())]
        notes.append(f"The price is missing or impossible in {count}, the first on line {first}.")
    values[missing] = np.nan
    readings = Readings(starts, values, np.full(len(values), np.nan), zone, "", stamps.assumed_utc, notes)
    local = next(filter(None, map(written_offset, table.first_rows[0])), None)
    return PriceFile(readings, unit.currency, local or offset_at(stamps.zone, starts[0]))


def _plain(cell: str) -> str:
    """Without a spreadsheet's money format: `($12.50)` is `-12.50`."""
    cell = _SIGN.sub("", cell)
    return f"-{cell[1:-1]}" if cell.startswith("(") and cell.endswith(")") else cell


def _price_column(table: Table, names: list[str], free: list[int], options: TraceOptions) -> int:
    setting = options.setting("column")
    if options.column:
        return table.find(options.column, setting)
    found = [i for i in free if any(is_number(_plain(text)) for text in table.examples(i)) or not table.examples(i)]
    found = [i for i in found if not (_NOT_A_PRICE.search(names[i]) or unit_in(table.names[i]))]
    found = prefer(found, lambda i: _PRICE.search(names[i]) or price_unit_in(table.names[i]))
    found = prefer(found, lambda i: price_unit_in(table.names[i]))
    if not found:
        raise FileProblem(f"no column looks like a price. Choose with {setting} from {listed(map(table.label, free))}.")
    if len(found) > 1:
        raise FileProblem(f"the price could be any of {listed(map(table.label, found))}. Choose with {setting}.")
    return found[0]


def _unit(label: str, in_rows: set[str], title: str, options: TraceOptions, currency: str) -> PriceUnit:
    setting = options.setting("unit")
    if len(set(map(price_unit_in, in_rows))) > 1:
        raise FileProblem(f"the rows are in {listed(sorted(in_rows))}. Keep the rows of one unit.")
    stated = next(filter(None, (price_unit_in(text, currency) for text in (label, *in_rows, title))), None)
    unit = price_unit_in(options.unit, currency or (stated.currency if stated else "")) if options.unit else stated
    if not unit or not unit.currency:
        what = f"{setting} {quoted(options.unit)}" if options.unit else quoted(label)
        raise FileProblem(
            f"{what} does not give both a currency and a unit of energy. "
            f"Write the header as in 'price (EUR/MWh)', or set {setting}."
        )
    if currency and (other := {unit.currency, stated.currency if stated else currency} - {currency}):
        raise FileProblem(f"the prices are in {min(other)}, not {currency}. Change the currency, or the file.")
    return unit
