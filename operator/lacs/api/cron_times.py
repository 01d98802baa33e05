"""When a Kubernetes CronJob is due."""

import re
from dataclasses import replace
from datetime import timedelta, timezone
from zoneinfo import ZoneInfo

from lacs.api.cron_line import parse_line
from lacs.api.schedule import Schedule
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest, dig
from lacs.model.times import Instant

_OFFSETS_MINUTES = sorted(range(-12 * 60, 14 * 60 + 1, 15), key=abs)


def schedule_of(cron_job: Manifest, origin: Instant, offset_minutes: int = 0) -> Schedule:
    """`offset_minutes` is for a CronJob that names no time zone. Raises LacsError if the schedule cannot be read."""
    try:
        first, *others = (
            Schedule(parse_line(line, ours=False), ZoneInfo(zone) if zone else _zone_at(offset_minutes), origin)
            for line, zone in _lines_and_zones(cron_job)
        )
        return replace(first, others=tuple(others)) if others else first
    except (KeyError, ValueError, OSError):
        raise LacsError("InvalidLabel", "The CronJob's time zone is unknown. Give an IANA name.") from None


def next_run(cron_job: Manifest, after: Instant, offset_minutes: int = 0) -> Instant:
    """NEVER for a CronJob that is only started by hand."""
    return schedule_of(cron_job, after, offset_minutes).next_after(after)


def time_zone_of(cron_job: Manifest) -> str | None:
    return _lines_and_zones(cron_job)[0][1]


def utc_offset_minutes(cron_job: Manifest, scheduled: Instant) -> int:
    """A CronJob with no `timeZone` follows the controller manager's, which no API shows. A run's time gives it away.

    UTC is taken if it fits. Where only other offsets do, the one that brings the next run soonest is the safe one.
    """
    try:
        schedule = schedule_of(cron_job, scheduled)
        if time_zone_of(cron_job) or schedule.line.every_seconds or schedule.next_after(scheduled - 1) == scheduled:
            return 0
        shifted = {offset: schedule_of(cron_job, scheduled, offset) for offset in _OFFSETS_MINUTES}
        fitting = [offset for offset, each in shifted.items() if each.next_after(scheduled - 1) == scheduled]
        return min(fitting, key=lambda offset: shifted[offset].next_after(scheduled), default=0)
    except LacsError:
        return 0


def _zone_at(minutes: int) -> timezone:
    return timezone(timedelta(minutes=minutes))


def _lines_and_zones(cron_job: Manifest) -> list[tuple[str, str | None]]:
    line, lines = dig(cron_job, "spec", "schedule"), dig(cron_job, "spec", "schedules")
    lines = lines if lines and isinstance(lines, list) and not line else [line or ""]
    return [_line_and_zone(str(each), dig(cron_job, "spec", "timeZone")) for each in lines]


def _line_and_zone(line: str, zone: object) -> tuple[str, str | None]:
    """An old CronJob may still name its time zone in its schedule."""
    if inline := re.fullmatch(r"(?:CRON_)?TZ=(\S*) (.*)", line, re.DOTALL):
        return inline[2].strip(), inline[1] or "UTC"
    return line, str(zone) if zone else None
