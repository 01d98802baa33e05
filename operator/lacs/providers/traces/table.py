"""Finds the table in a CSV file: its separator, its header and its rows."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple, TextIO, TypeAlias

from lacs.providers.traces.numbers import is_number
from lacs.providers.traces.problems import FileProblem, listed, quoted
from lacs.providers.traces.stamps import is_date
from lacs.providers.traces.text import decode

# A comma may be a decimal mark and a space may be part of a time, so they are tried last.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_HEAD_LINES = 200
_LINE_CHARACTERS = 32768
_ROW_LINES = 10
_PADDING = " \t\n\0\ufeff\u200b\xa0"

_Row: TypeAlias = tuple[int, list[str]]


class Cells(NamedTuple):
    """Some columns of a table, and the line that each row begins on."""

    lines: list[int]
    columns: dict[int, list[str]]

    def keep(self, wanted: Sequence[bool]) -> "Cells":
        if all(wanted):
            return self
        rows = [row for row, keep in enumerate(wanted) if keep]
        return Cells([self.lines[r] for r in rows], {i: [cells[r] for r in rows] for i, cells in self.columns.items()})


@dataclass(frozen=True)
class Table:
    names: list[str]
    """With any row of units joined on. All empty if the file has no header."""
    title: str
    """Whatever stands above the header."""
    separator: str
    first_rows: list[list[str]]
    _rows: Callable[[], Iterator[_Row]]

    def label(self, column: int) -> str:
        return self.names[column] or f"column {column + 1}"

    def examples(self, column: int) -> list[str]:
        return [row[column] for row in self.first_rows if column < len(row) and row[column]]

    def find(self, wanted: str, setting: str) -> int:
        """The column that the user means by a name, a part of a name or a number."""
        key, names = words(wanted), [words(name) for name in self.names]
        found = [i for i, name in enumerate(self.names) if name == wanted.strip()]
        found = found or [i for i, name in enumerate(names) if name == key]
        if not found and key.isdecimal() and len(key) < 6 and 1 <= int(key) <= len(names):
            return int(key) - 1
        found = found or [i for i, name in enumerate(names) if key and key in name]
        if len(found) == 1:
            return found[0]
        count = "several columns" if found else "no column"
        choices = listed(map(self.label, found or range(len(names))), 12)
        raise FileProblem(f"{setting} {quoted(wanted)} matches {count}. Give the name or number of one of {choices}.")

    def read(self, columns: Iterable[int]) -> Cells:
        cells = Cells([], {column: [] for column in columns})
        width = len(self.names)
        for line, row in self._rows():
            if len(row) < width:
                row += [""] * (width - len(row))
            elif len(row) > width and any(map(str.strip, row[width:])) and _is_data(_trimmed(row)):
                raise FileProblem(
                    f"the row has {len(row)} cells and the header has {width}. "
                    "Put quotes around any cell that holds the separator, such as a number with a decimal comma.",
                    line,
                )
            cells.lines.append(line)
            for column, texts in cells.columns.items():
                texts.append(row[column].strip(_PADDING))
        return cells


def words(name: str) -> str:
    """A name as lower-case words, whatever its punctuation: `carbonIntensity_avg` is `carbon intensity avg`."""
    plain = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name)).casefold()
    return " ".join(re.findall(r"[^\W_]+|%", plain))


def open_table(data: bytes, is_known: Callable[[str], object]) -> Table:
    """`is_known` is given a cell's `words`, and tells a column's name from a title or a unit."""
    separator, first_data = _find_data(list(islice(_lines(decode(data)), _HEAD_LINES)))

    def rows() -> Iterator[_Row]:
        return _rows(_lines(decode(data)), separator)

    top = [(line, _trimmed(row)) for line, row in islice(rows(), _HEAD_LINES)]
    start = next((i for i, (line, _) in enumerate(top) if line >= first_data), 0)
    # Rows with a time and no value yet belong to the data.
    while start and any(map(is_date, top[start - 1][1])) and not any(is_known(words(c)) for c in top[start - 1][1]):
        start -= 1
    above = [row for _, row in top[:start]]
    headers = [i for i, row in enumerate(above) if sum(map(bool, row)) > 1 or (len(row) > 1 and not row[0])]
    if headers:
        header = max(headers, key=lambda i: (sum(bool(is_known(words(c))) for c in above[i]), sum(map(bool, above[i]))))
        names = _with_units(above[header], above[header + 1 :])
    else:
        header, names = len(above), [""] * max(len(row) for _, row in top)
    title = " ".join(cell for row in above[:header] for cell in row)
    return Table(names, title, separator, [row for _, row in top[start:]], lambda: islice(rows(), start, None))


def _with_units(names: list[str], below: list[list[str]]) -> list[str]:
    units = [row for row in below if len(row) > 1 and row != names and not any(map(is_date, row))]
    return [
        " ".join([name, *(row[i] for row in units if i < len(row) and row[i].strip("-:"))]).strip()
        for i, name in enumerate(names)
    ]


def _find_data(head: list[str]) -> tuple[str, int]:
    """The separator, and the first line that it splits into a time and a value."""
    if not any(line.strip(_PADDING) for line in head):
        raise FileProblem("the file is empty. Export it again.")
    # A number is the better evidence, but a file may begin with many rows that lack one.
    for looks_right in (_is_data, _is_dated):
        for separator in _SEPARATORS:
            for line, text in enumerate(head, 1):
                if text.startswith("#") or (separator == " " and any(other in text for other in _SEPARATORS[:-1])):
                    continue
                if looks_right(_trimmed(_split(text, separator))):
                    return separator, line
    raise FileProblem(
        "no row holds a time and a number. The file needs a header and then rows such as 2024-03-01T05:00:00Z,12.5"
    )


def _split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _is_data(row: list[str]) -> bool:
    numbers = sum(map(is_number, row))
    return numbers > 0 and (any(map(is_date, row)) or (numbers > 1 and 2 * numbers >= sum(map(bool, row))))


def _is_dated(row: list[str]) -> bool:
    return len(row) > 1 and any(is_date(cell) and ":" in cell for cell in row)


def _trimmed(row: list[str]) -> list[str]:
    return [cell.strip(_PADDING) for cell in row]


def _lines(stream: TextIO) -> Iterator[str]:
    number = 0
    while line := stream.readline(_LINE_CHARACTERS):
        number += 1
        if len(line) == _LINE_CHARACTERS:
            raise FileProblem(f"the line has over {_LINE_CHARACTERS:,} characters. Is this a CSV file?", number)
        yield line


def _rows(lines: Iterable[str], separator: str) -> Iterator[_Row]:
    """Rows that hold anything, with the line that each begins on."""
    begins, ended = 1, True

    def feed() -> Iterator[str]:
        nonlocal ended
        number = 0
        for number, line in enumerate(lines, 1):
            if number - begins >= _ROW_LINES:
                break
            ended = line.endswith("\n")
            yield line
        # Left alone, the csv module would take the rest of the file as one cell.
        if number >= begins:
            raise FileProblem("a quote opens here and does not close. Close or remove it.", begins)

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True)
    width = 0
    try:
        for row in reader:
            if not ended and len(row) < width:
                row.pop()  # A download that broke off may have cut the last number short.
            if any(row) and "".join(row).strip(_PADDING):
                width = len(row)
                yield begins, row
            begins = reader.line_num + 1
    except csv.Error as error:
        raise FileProblem(f"this is not CSV ({error}). Export the file again.", begins) from None
