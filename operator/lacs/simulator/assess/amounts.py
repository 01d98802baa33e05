"""Reads a history's columns of lengths and watts. Unlike an intensity, either may well be in the thousands."""

import re
from collections.abc import Sequence

import numpy as np

from lacs.api.durations import is_duration, parse_duration
from lacs.model.series import Floats
from lacs.model.times import DAY, HOUR, MINUTE
from lacs.providers.traces.numbers import DECIMAL_MARKS, read_numbers, unit_beside
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.problems import FileProblem, quoted

SECONDS_PER = {
    **dict.fromkeys(("ms", "millis", "milliseconds"), 1e-3),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "raw"), 1.0),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), MINUTE),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), HOUR),
    **dict.fromkeys(("d", "day", "days"), DAY),
}
WATTS_PER = {"w": 1.0, "watt": 1.0, "watts": 1.0, "kw": 1e3, "kilowatts": 1e3}

_CLOCK = re.compile(r"(?:(\d{1,4})(?:-| days?,? ))?(\d{1,5}):([0-5]\d):([0-5]\d(?:[.,]\d{1,9})?)")
_DOUBTFUL = re.compile(r"'?[1-9]\d{0,2}([.,])\d{3}(?: ?[a-zA-Z]+)?")


def read_seconds(
    texts: Sequence[str], lines: Sequence[int], separator: str, options: TraceOptions, unit: float
) -> Floats:
    """Numbers of `unit` seconds, or lengths such as 1h30m, 01:30:00 and Slurm's 2-01:30:00. NaN where blank."""
    written = [_written_seconds(text, line) for text, line in zip(texts, lines, strict=True)]
    numbers = ["" if seconds is not None else text for text, seconds in zip(texts, written, strict=True)]
    values = read_amounts(numbers, lines, separator, options, SECONDS_PER, unit)
    return np.array([value if seconds is None else seconds for value, seconds in zip(values, written, strict=True)])


def read_amounts(
    texts: Sequence[str],
    lines: Sequence[int],
    separator: str,
    options: TraceOptions,
    units: dict[str, float],
    unit: float,
) -> Floats:
    """A unit beside the numbers takes the place of `unit`."""
    beside = unit_beside(next(filter(None, texts), ""))
    beside = beside if beside.lower() in units else ""
    values = read_numbers(_without_doubt(texts, lines, separator, options), lines, separator, options, beside)
    with np.errstate(over="ignore"):
        return values * units.get(beside.lower(), unit)


def _written_seconds(text: str, line: int) -> float | None:
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float((part or "0").replace(",", ".")) for part in clock.groups())
        return days * DAY + hours * HOUR + minutes * MINUTE + seconds
    if re.fullmatch(r"\d+:\d\d", text):
        raise FileProblem(f"{quoted(text)} could be hours or minutes. Write it as 01:30:00, or in seconds.", line)
    return parse_duration(text) if is_duration(text) else None


def _without_doubt(texts: Sequence[str], lines: Sequence[int], separator: str, options: TraceOptions) -> list[str]:
    """Settles whether the mark in 16,882 is for decimals or thousands, by the rest of the column."""
    doubtful = {row: found[1] for row, text in enumerate(texts) if (found := _DOUBTFUL.fullmatch(text))}
    if not doubtful:
        return list(texts)
    decimal = DECIMAL_MARKS.get(options.decimal or "") or _decimal_mark(
        [text for row, text in enumerate(texts) if row not in doubtful]
    )
    if not decimal and separator == "," and "." in doubtful.values():
        decimal = "."
    if not decimal:
        row, mark = next(iter(doubtful.items()))
        raise FileProblem(
            f"the mark in {quoted(texts[row])} could be for decimals or for thousands. "
            f"Set {options.setting('decimal')} to the decimal mark: "
            f"{'comma' if mark == '.' else 'point'}, if this one is for thousands.",
            lines[row],
        )
    settled = list(texts)
    for row, mark in doubtful.items():
        text = texts[row]
        settled[row] = re.sub(r"[.,]\d{3}", r"\g<0>0", text) if mark == decimal else text.replace(mark, "")
    return settled


def _decimal_mark(texts: list[str]) -> str | None:
    for text in texts:
        if marks := re.findall(r"(?<=\d)[.,](?=\d)", text):
            repeated = marks.count(marks[-1]) > 1
            return {".": ",", ",": "."}[marks[-1]] if repeated else str(marks[-1])
    return None
