"""A job's sizes over time, past and planned, as a few lines of text."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from math import ceil

from lacs.api.job_status import SizeAt
from lacs.model.times import Instant, parse_time

WIDTH = 60
HEIGHT = 4
_PAST, _PLANNED, _PAUSED = "█", "░", "·"
_LEVELS = "▁▂▃▄▅▆▇█"
ASCII = str.maketrans(f"{_LEVELS}{_PLANNED}{_PAUSED}│└─┴", "_.-~=+*#o.|+-^")
"""For a terminal that cannot show block characters."""


def chart(past: Sequence[SizeAt], plan: Sequence[SizeAt], now: Instant, end: Instant) -> Iterator[str]:
    """From the first decision to `end`. Each column shows the largest size within it, so that no run is hidden."""
    start = parse_time(past[0].time)
    if end <= start:
        return

    def column(at: Instant) -> int:
        return min(max(int((at - start) / (end - start) * WIDTH), 0), WIDTH - 1)

    present = column(now)
    sizes: list[int | None] = [None] * WIDTH
    for entries, first, last in ((past, 0, present), (plan, present + 1, WIDTH - 1)):
        times = [parse_time(entry.time) for entry in entries]
        for entry, begins, ends in zip(entries, times, [*times[1:], end], strict=False):
            for i in range(max(column(begins), first), min(column(max(begins, ends - 1e-3)), last) + 1):
                sizes[i] = max(sizes[i] or 0, entry.replicas)
    top = max(size or 1 for size in sizes)
    height = min(top, HEIGHT)

    def mark(i: int, level: int) -> str:
        size = sizes[i]
        if size is not None and ceil(size / top * height) >= level:
            return _PAST if i <= present else _PLANNED
        return _PAUSED if size == 0 and level == 1 else " "

    readings = {column(parse_time(e.time)): e.intensity for e in (*plan, *past) if e.intensity is not None}
    if len(set(readings.values())) > 1:
        low, high = min(readings.values()), max(readings.values())
        bars = {i: _LEVELS[round((value - low) / (high - low) * (len(_LEVELS) - 1))] for i, value in readings.items()}
        yield f"{f'{low:.0f}-{high:.0f} g/kWh':>14} │" + "".join(bars.get(i, " ") for i in range(WIDTH)).rstrip()
    for level in range(height, 0, -1):
        label = f"{top} replica{'s' * (top != 1)}" if level == height else ""
        yield f"{label:>14} │" + "".join(mark(i, level) for i in range(WIDTH)).rstrip()
    yield f"{'':>14} └" + "".join("┴" if i == present and now < end else "─" for i in range(WIDTH))
    yield f"{'':>16}{_short(start):<{WIDTH // 2}}{_short(end):>{WIDTH // 2}}"
    if now < end:
        yield f"{'':>16}{_PAST} so far  {f'{_PLANNED} planned  ' if plan else ''}{_PAUSED} paused  ┴ now"


def _short(at: Instant) -> str:
    return f"{datetime.fromtimestamp(at, UTC):%d %b %H:%M} UTC"
