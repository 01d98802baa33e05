"""Reads a column of times. The whole column, never one cell, settles the order of day and month."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from lacs.model.series import Floats
from lacs.model.times import DAY, HOUR, MINUTE
from lacs.providers.traces.numbers import is_number
from lacs.providers.traces.options import TraceOptions
from lacs.providers.traces.problems import FileProblem, quoted

DATE_ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DAY = (
    r"\d{1,4}[-/.] ?\d\d?[-/.] ?\d{1,4}(?!\d)\.?|\d{4}年\d\d?月\d\d?日|\d{8}(?=[t ]\d)"
    rf"|\d\d?\.?[- /]?{_MONTH}[.,]?[- /]?(?:\d{{4}}|\d\d)|{_MONTH}\.? \d\d?,? \d{{4}}"
)
_STAMP = re.compile(
    rf"'?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{{0,6}},? )?({_DAY})(?:(?:t|_|,? +|:)(.{{1,70}})|z)?", re.I
)
_OFFSET = r"(?:utc|gmt)? ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?"
_CLOCK = re.compile(
    r"(?P<h>\d\d?)(?:[:.h]?(?P<m>[0-5]\d)(?:[:.]?(?P<s>[0-5]\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.? ?m\.?)?"
    rf" ?(?:(?P<utc>z|utc|gmt)|{_OFFSET}(?: utc)?|(?P<letters>[a-z]{{2,5}}))?(?:\[[\w/+-]+\])?",
    re.I,
)
_COUNT = re.compile(r"\d{5,19}(?:[.,]\d+)?|\d[.,]\d{8,}e\+?\d\d?", re.I)
_COMPACT = re.compile(r"(20\d\d)(0[1-9]|1[0-2])([0-3]\d)([0-2]\d(?:[0-5]\d){0,2})")
_LOCAL = re.compile(r"\b(local|lokal|[cew]es?t|me[s]?z|bst|ist|jst|kst|[ecmp][sdp]?t|a[ecw][sd]t|nz[sd]t)\b", re.I)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SPREADSHEET_EPOCH_DAYS = 25569
_LATEST = datetime(2200, 1, 1, tzinfo=UTC).timestamp()


class Stamps(NamedTuple):
    instants: Floats
    zone: tzinfo | None
    """What times without an offset were read in. None if every time has an offset."""
    assumed_utc: bool = False


def is_date(text: str) -> bool:
    return _split(text) is not None


def is_stamp(text: str) -> bool:
    """A date, Unix time or a spreadsheet's day number."""
    return is_date(text) or _COUNT.fullmatch(text) is not None


def is_clock(text: str) -> bool:
    return ":" in text and _clock(text) is not None


def has_offset(text: str) -> bool:
    return written_offset(text) is not None


def written_offset(text: str) -> float | None:
    parts = _split(text)
    clock = parts and _clock(parts[1])
    return clock[1] if clock else None


def read_stamps(
    texts: Sequence[str],
    lines: Sequence[int],
    heading: str,
    options: TraceOptions,
    *,
    repeats_hour: bool = True,
    values: Sequence[str] = (),
) -> Stamps:
    """`heading` may give the time zone. `repeats_hour` takes a repeated local time as after clocks went back.

    A time that clocks skipped is refused, unless its row in `values` holds no number: it is then NaN.
    """
    if all(_COMPACT.fullmatch(text) for text in texts):
        texts = [_COMPACT.sub(r"\1-\2-\3T\4", text) for text in texts]
    read = _read_counts if _COUNT.fullmatch(texts[0]) else _read_dates
    walls, offsets = read(texts, lines, options)
    for row in np.flatnonzero(~((walls >= 0) & (walls < _LATEST)))[:1]:
        raise FileProblem(f"{quoted(texts[row])} is not between the years 1970 and 2199. Correct it.", lines[row])
    naive = np.isnan(offsets)
    zone = _zone_of_option(options)
    if not naive.any():
        return Stamps(walls - offsets, None)
    zone = zone or _zone_of_heading(heading, options)
    if zone is None and offsets[~naive].any():
        row = int(naive.argmax())
        raise FileProblem(
            f"{quoted(texts[row])} has no offset, though other times do. Set {options.setting('time_zone')}.",
            lines[row],
        )
    offsets[naive] = _local_offsets(walls[naive], zone or UTC, repeats_hour)
    skipped = np.flatnonzero(np.isnan(offsets)).tolist()
    for row in np.array([at for at in skipped if not values or is_number(values[at])][:1]):
        raise FileProblem(
            f"clocks in {zone} skipped {quoted(texts[row])}. "
            f"If the file keeps one offset all year, set {options.setting('time_zone')} to it, such as +01:00.",
            lines[row],
        )
    return Stamps(walls - offsets, zone or UTC, assumed_utc=zone is None)


def offset_at(zone: tzinfo | None, at: float) -> float:
    offset = datetime.fromtimestamp(at, zone or UTC).utcoffset()
    return offset.total_seconds() if offset else 0.0


def _unreadable(text: str, line: int) -> FileProblem:
    return FileProblem(f"{quoted(text)} is not a time. Write it as 2024-03-01T05:00:00Z.", line)


def _read_counts(texts: Sequence[str], lines: Sequence[int], options: TraceOptions) -> tuple[Floats, Floats]:
    for text, line in zip(texts, lines, strict=True):
        if not _COUNT.fullmatch(text):
            raise _unreadable(text, line)
    counts = np.array([float(text.replace(",", ".")) for text in texts])
    if counts[0] < 1e6:
        minutes = np.round((counts - _SPREADSHEET_EPOCH_DAYS) * DAY / MINUTE)
        return minutes * MINUTE, np.full(len(counts), np.nan)
    per_second = next((scale for scale in (1, 1e3, 1e6) if counts[0] / scale < _LATEST), 1e9)
    return counts / per_second, np.zeros(len(counts))


def _read_dates(texts: Sequence[str], lines: Sequence[int], options: TraceOptions) -> tuple[Floats, Floats]:
    """Wall-clock seconds since 1970, and the offset of each: NaN where none is written."""
    seconds, offsets, day_of_row = np.empty(len(texts)), np.empty(len(texts)), np.empty(len(texts), dtype=int)
    days: dict[str, int] = {}
    first_lines: dict[str, int] = {}
    for row, text in enumerate(texts):
        parts = _split(text)
        clock = parts and _clock(parts[1])
        if not parts or not clock:
            raise _unreadable(text, lines[row])
        seconds[row], offset, letters = clock
        if letters and not options.time_zone:
            raise FileProblem(
                f"{quoted(letters)} may stand for several time zones. "
                f"Set {options.setting('time_zone')}, such as America/Chicago.",
                lines[row],
            )
        offsets[row] = np.nan if offset is None else offset
        day_of_row[row] = days.setdefault(parts[0], len(days))
        first_lines.setdefault(parts[0], lines[row])
    return np.array(_midnights(first_lines, options))[day_of_row] + seconds, offsets


def _split(text: str) -> tuple[str, str] | None:
    """The day and the time of day. Of a range, `from - to`, its start."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text)
    match = _STAMP.fullmatch(text)
    return (match[1], (match[2] or "0").partition(" - ")[0]) if match else None


@lru_cache(maxsize=4096)
def _clock(text: str) -> tuple[float, float | None, str] | None:
    """Seconds since midnight, the offset, and any zone abbreviation."""
    match = _CLOCK.fullmatch(text)
    if not match or int(match["h"]) > (12 if match["half"] else 24) or int(match["hours"] or 0) > 14:
        return None
    hour = int(match["h"])
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    seconds = hour * HOUR + int(match["m"] or 0) * MINUTE + float((match["s"] or "0").replace(",", "."))
    offset = _offset_seconds(match) if match["sign"] else 0.0 if match["utc"] else None
    return (seconds, offset, match["letters"] or "") if seconds <= DAY else None


def _offset_seconds(match: re.Match[str]) -> float:
    return (int(match["hours"]) * HOUR + int(match["minutes"] or 0) * MINUTE) * (-1 if match["sign"] == "-" else 1)


def _midnights(first_lines: dict[str, int], options: TraceOptions) -> list[float]:
    days, setting = list(first_lines), options.setting("date_order")
    if options.date_order not in (None, *DATE_ORDERS):
        raise FileProblem(f"{setting} must be dmy, mdy or ymd.")
    # Only dashes are in use for a two-digit year that comes first, and dots are not in use for a month that does.
    usual = DATE_ORDERS if "-" in days[0] else ("dmy",) if "." in days[0] else ("dmy", "mdy")
    orders = (options.date_order,) if options.date_order else usual
    readings = {order: [_midnight(day, order) for day in days] for order in orders}
    whole = {order: [at for at in found if at is not None] for order, found in readings.items() if None not in found}
    if not whole:
        order = min(readings, key=lambda order: readings[order].count(None))
        day = days[readings[order].index(None)]
        remedy = "Correct it." if _midnight(day, "dmy") == _midnight(day, "mdy") else f"Correct it, or set {setting}."
        raise FileProblem(f"{quoted(day)} is not a date, read like the others. {remedy}", first_lines[day])
    first, *others = whole.values()
    for day, at, *alternatives in zip(days, first, *others, strict=True):
        if any(other != at for other in alternatives):
            raise FileProblem(
                f"day and month could be swapped in {quoted(day)}. Set {setting} to {' or '.join(whole)}.",
                first_lines[day],
            )
    return first


def _midnight(text: str, order: str) -> float | None:
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts) == 1:
        parts = [text[:4], text[4:6], text[6:]]
    if len(parts[0]) == 4:
        order = "ymd"
    elif parts[0].isalpha() or parts[1].isalpha():
        order = "mdy" if parts[0].isalpha() else "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
        found = date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
    except ValueError:
        return None
    return (found - _EPOCH.date()).days * DAY


def _zone_named(name: str) -> tzinfo | None:
    if name.upper() in ("UTC", "GMT", "Z"):
        return UTC
    if (match := re.fullmatch(_OFFSET, name, re.I)) and int(match["hours"]) <= 14:
        return timezone(timedelta(seconds=_offset_seconds(match)))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        return None


def _zone_of_option(options: TraceOptions) -> tzinfo | None:
    zone = _zone_named(options.time_zone) if options.time_zone else None
    if options.time_zone and not zone:
        raise FileProblem(
            f"{options.setting('time_zone')} {quoted(options.time_zone)} is not a time zone. "
            "Give a name such as Europe/Madrid, or an offset such as +01:00."
        )
    return zone


def _zone_of_heading(heading: str, options: TraceOptions) -> tzinfo | None:
    heading = unicodedata.normalize("NFKC", heading).replace("−", "-")
    for pattern in (r"[A-Z][A-Za-z]+(?:/[A-Z][A-Za-z_-]+)+", r"(?i)(?:utc|gmt) ?[-+]\d\d?(?::?\d\d)?"):
        for name in re.findall(pattern, heading)[:10]:
            if zone := _zone_named(name):
                return zone
    if local := _LOCAL.search(heading.replace("_", " ")):
        raise FileProblem(
            f"the times are marked {quoted(local[0])}, which does not fix their offset. "
            f"Set {options.setting('time_zone')}, such as Europe/Madrid or +01:00."
        )
    return UTC if re.search("utc|gmt", heading, re.I) else None


def _local_offsets(walls: Floats, zone: tzinfo, repeats_hour: bool) -> Floats:
    """NaN for a time that clocks skipped. The order of the rows tells apart the two passes of a repeated hour."""
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(len(walls), fixed.total_seconds())
    offsets = np.zeros(len(walls))
    passed: set[float] = set()
    for row in range(len(walls)) if walls[0] <= walls[-1] else reversed(range(len(walls))):
        wall = float(walls[row])
        moment = (_EPOCH + timedelta(seconds=wall)).replace(tzinfo=zone)
        before, after = wall - moment.timestamp(), wall - moment.replace(fold=1).timestamp()
        offsets[row] = np.nan if before < after else after if wall in passed else before
        if before > after and repeats_hour:
            passed.add(wall)
    return np.round(offsets)
