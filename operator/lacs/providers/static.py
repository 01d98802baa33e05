"""A value that an administrator sets."""

from lacs.model.times import DAY, Instant
from lacs.providers.source import Reading, Report, Source

_UNTIL_EDITED = 2.0**33


class Static(Source):
    refresh_seconds = DAY
    warms_up = False

    def __init__(self, g_per_kwh: float, since: Instant) -> None:
        self._report = Report([Reading(since, _UNTIL_EDITED, g_per_kwh)])

    async def latest(self, now: Instant) -> Report:
        return self._report
