"""Extends a trace to other times, for a grid with no feed."""

import calendar
from dataclasses import replace
from datetime import UTC, datetime
from typing import Literal, TypeAlias

import numpy as np

from lacs.model.series import Sample, Series
from lacs.model.times import DAY, Instant
from lacs.providers.traces.trace import Trace

Repeat: TypeAlias = Literal["yearly", "weekly", "daily"]

_MOST_TRIED = 8
"""How many of the nearest years, weeks or days may fill a gap."""


def repeated(trace: Trace, repeat: Repeat, midnight: Instant, days: int) -> Trace:
    """Each time takes the value of the nearest year, week or day that has one, in UTC. Those are `estimated`."""
    own: list[Sample] = []
    borrowed: list[Sample] = []
    forecast: list[Sample] = []
    for day in (midnight + DAY * np.arange(days)).tolist():
        shifts = _shifts(trace, repeat, day)
        for sample, shift in _day(trace.series, day, shifts):
            (borrowed if shift else own).append(sample)
        forecast += (sample for sample, _ in _day(trace.forecast, day, shifts))
    if not own and not borrowed:
        return trace
    return replace(trace, series=Series.of(own + borrowed), forecast=Series.of(forecast), estimated=Series.of(borrowed))


def _shifts(trace: Trace, repeat: Repeat, day: Instant) -> list[float]:
    """What to add to a time of this day to reach the trace, nearest first."""
    if repeat == "yearly":
        first, last = (datetime.fromtimestamp(at, UTC).year for at in (trace.start, trace.end))
        shifts = np.array([_same_date(day, year) - day for year in range(first, last + 1)])
    else:
        period = DAY if repeat == "daily" else 7 * DAY
        shifts = period * np.arange((trace.start - day) // period, (trace.end - day) // period + 1)
    return sorted(shifts.tolist(), key=abs)[:_MOST_TRIED]


def _same_date(day: Instant, year: int) -> Instant:
    date = datetime.fromtimestamp(day, UTC)
    return date.replace(year=year, day=min(date.day, calendar.monthrange(year, date.month)[1])).timestamp()


def _day(series: Series, day: Instant, shifts: list[float]) -> list[tuple[Sample, float]]:
    """The day's samples, each with the shift that gave it."""
    found: list[tuple[Sample, float]] = []
    gaps = [(day, day + DAY)]
    for shift in shifts:
        gaps, tried = [], gaps
        for at, until in tried:
            for start, end, value in series.between(at + shift, until + shift - 1e-3):
                if start - shift > at:
                    gaps.append((at, start - shift))
                start, at = max(start - shift, at), min(end - shift, until)
                found.append((Sample(start, at, value), shift))
            if at < until:
                gaps.append((at, until))
    return found
