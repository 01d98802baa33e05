"""Durations such as `90s`, `1h30m` and `2d`, read alike by Python and by the API server's CEL rules."""

import re
from typing import Annotated

from pydantic import Field

from lacs.api.rules import Rule

# The digit limits keep every sum inside the 292 years that a CEL duration holds, and exact in milliseconds.
_UNITS = (("d", 4, 86_400_000), ("h", 5, 3_600_000), ("m", 7, 60_000), ("s", 9, 1_000))
DURATION_PATTERN = "".join(f"([0-9]{{1,{digits}}}(?:[.][0-9]{{1,3}})?{unit})?" for unit, digits, _ in _UNITS)
_DURATION = re.compile(DURATION_PATTERN)
_EXAMPLES = "such as 90s, 1h30m or 2d"


def is_duration(text: str) -> bool:
    return bool(text and _DURATION.fullmatch(text))


def parse_duration(text: str) -> float:
    """Seconds. Raises ValueError unless `text` is a duration."""
    match = _DURATION.fullmatch(text)
    if not text or not match:
        raise ValueError(f"{text!r} is not a duration {_EXAMPLES}")
    parts = zip(match.groups(), _UNITS, strict=True)
    return sum(round(float(part[:-1]) * milliseconds) for part, (_, _, milliseconds) in parts if part) / 1000


def write_duration(seconds: float) -> str:
    """The nearest duration in whole seconds, from 1s to the most hours that a duration can have."""
    minutes, rest = divmod(min(max(round(seconds), 1), 99_999 * 3600), 60)
    return "".join(f"{count}{unit}" for count, unit in zip((*divmod(minutes, 60), rest), "hms", strict=True) if count)


def cel_is_duration(text: str) -> str:
    return f"({text} != '' && {text}.matches('^{DURATION_PATTERN}$'))"


def cel_milliseconds(text: str) -> str:
    """CEL for the length of the duration in the CEL expression `text`. CEL's own `duration()` knows no days."""
    days = f"int(double({text}.split('d')[0]) * 86400000.0 + 0.5)"
    rest = f"duration('0s' + {text}.substring({text}.indexOf('d') + 1)).getMilliseconds()"
    return f"(({text}.contains('d') ? {days} : 0) + {rest})"


def at_least(least: str, message: str = "") -> Rule:
    """For `Annotated[Duration, at_least("1s")]`."""
    seconds = parse_duration(least)
    return Rule(
        f"!{cel_is_duration('self')} || {cel_milliseconds('self')} >= {round(seconds * 1000)}",
        message or f"must be at least {least}",
        lambda text: parse_duration(text) >= seconds,
    )


Duration = Annotated[
    str, Field(max_length=32), Rule(cel_is_duration("self"), f"must be a duration {_EXAMPLES}", is_duration)
]
