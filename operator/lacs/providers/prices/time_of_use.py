"""A tariff that is the same every week."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import groupby
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import numpy as np

from lacs.model.price import KWH_PER_MWH
from lacs.model.signal import HISTORY_SECONDS
from lacs.model.times import DAY, HOUR, MINUTE, Instant
from lacs.providers.source import Reading, Report, Source, as_series

_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_DAY_MINUTES = 24 * 60
_AHEAD_SECONDS = 7 * DAY
_CLOCK_STEP_SECONDS = 15 * MINUTE
"""Clocks change only on a quarter of an hour."""


class Period(NamedTuple):
    weekdays: frozenset[int]
    start_minute: int
    minutes: int
    per_kwh: float

    @classmethod
    def parse(cls, days: Iterable[str] | None, start: str, end: str, per_kwh: float) -> Self:
        """`days` are such as Sat or Mon-Fri, and the times such as 16:00."""
        weekdays: set[int] = set()
        for span in days or ["Mon-Sun"]:
            first, last = _DAYS.index(span[:3]), _DAYS.index(span[-3:])
            weekdays |= {(first + n) % 7 for n in range((last - first) % 7 + 1)}
        begins, ends = (60 * int(text[:-3]) + int(text[-2:]) for text in (start, end))
        return cls(frozenset(weekdays), begins, (ends - begins) % _DAY_MINUTES or _DAY_MINUTES, per_kwh)


class TimeOfUse(Source):
    refresh_seconds = 6 * HOUR
    notice_seconds = _AHEAD_SECONDS

    def __init__(self, zone: ZoneInfo, per_kwh: float, periods: Sequence[Period]) -> None:
        self._zone = zone
        self._by_minute_of_week = np.full(7 * _DAY_MINUTES, per_kwh * KWH_PER_MWH)
        for period in reversed(periods):
            for day in period.weekdays:
                minutes = day * _DAY_MINUTES + period.start_minute + np.arange(period.minutes)
                self._by_minute_of_week.put(minutes, period.per_kwh * KWH_PER_MWH, mode="wrap")

    async def latest(self, now: Instant) -> Report:
        midnight = now // DAY * DAY
        days = np.arange(midnight - HISTORY_SECONDS, midnight + DAY + _AHEAD_SECONDS, DAY).tolist()
        readings = [reading for day in days for reading in self._day(day)]
        return Report(readings, as_series(readings))

    def _day(self, at: Instant) -> Iterable[Reading]:
        clocks = (datetime.fromtimestamp(t, self._zone) for t in np.arange(at, at + DAY, _CLOCK_STEP_SECONDS).tolist())
        firsts = [clock.weekday() * _DAY_MINUTES + clock.hour * 60 + clock.minute for clock in clocks]
        minutes = np.add.outer(firsts, np.arange(round(_CLOCK_STEP_SECONDS / MINUTE))).ravel()
        for per_mwh, run in groupby(self._by_minute_of_week.take(minutes, mode="wrap").tolist()):
            start, at = at, at + MINUTE * len(list(run))
            yield Reading(start, at, per_mwh)
