"""Reads a column of numbers, whichever marks it uses for decimals and thousands."""

import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from lacs.model.series import Floats
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.problems import FileProblem, quoted

DECIMAL_MARKS = {"point": ".", "comma": ","}

_PLAIN = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?"
_GROUPED = r"[1-9]\d{0,2}(?P<group>[., '\u2019])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?"
_NUMBER = re.compile(rf"'?(?P<digits>[-+]?(?:{_PLAIN}|{_GROUPED}))(?: ?(?P<unit>[a-zA-Z][\w /?-]{{0,24}}))?")
# Only one leading digit leaves a doubt: as thousands, 123,456 is no intensity and no number of hours.
_DOUBTFUL = re.compile(r"[-+]?[1-9][.,]\d{3}")


def is_number(text: str) -> bool:
    return _match(text) is not None


def unit_beside(text: str) -> str:
    match = _match(text)
    return (match and match["unit"]) or ""


def read_numbers(
    texts: Sequence[str], lines: Sequence[int], separator: str, options: TraceOptions, unit: str = ""
) -> Floats:
    """NaN where a cell holds no number. `unit` is the one text that may stand beside a number."""
    if options.decimal not in (None, *DECIMAL_MARKS):
        raise FileProblem(f"{options.setting('decimal')} must be point or comma.")
    values = np.empty(len(texts))
    doubtful: dict[int, str] = {}
    decimal_marks: set[str] = set()
    for row, text in enumerate(texts):
        digits = text if text.replace(".", "", 1).isdecimal() else _digits(text, unit, lines[row])
        values[row] = float(digits.replace(",", ".")) if digits else math.nan
        if len(digits) <= 6 and _DOUBTFUL.fullmatch(digits):
            doubtful[row] = digits
        elif "." in digits or "," in digits:
            decimal_marks.add("." if "." in digits else ",")
    if options.decimal:
        decimal_marks = {DECIMAL_MARKS[options.decimal]}
    for mark in ".,":
        rows = [row for row, digits in doubtful.items() if mark in digits]
        if not rows or mark in decimal_marks or (mark == "." and separator == "," and not decimal_marks):
            continue
        # Among whole numbers in the hundreds, 1,200 is the next size up.
        others = np.delete(values, rows)
        others = others[others > 0]
        if not decimal_marks and not (len(others) and others.min() >= 100):
            raise FileProblem(
                f"{quoted(texts[rows[0]])} could be {values[rows[0]]:g} or {values[rows[0]] * 1000:g}. "
                f"Set {options.setting('decimal')} to point or comma.",
                lines[rows[0]],
            )
        values[rows] = np.round(values[rows] * 1000)
    return values


def _match(text: str) -> re.Match[str] | None:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-")
    return _NUMBER.fullmatch(text) if len(text) < 80 else None


def _digits(text: str, unit: str, line: int) -> str:
    """The number without marks that can only be for thousands. Empty for a blank, `n/a` or `#DIV/0!`."""
    match = _match(text)
    if match and match["unit"] in (None, unit):
        return match["digits"].replace(match["group"], "") if match["group"] else match["digits"]
    if text.startswith(("#", "Err:")) or not any(map(str.isdigit, text)):
        return ""
    raise FileProblem(f"{quoted(text)} is not a number. Correct the cell, or empty it.", line)
