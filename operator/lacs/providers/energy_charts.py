"""Fraunhofer ISE's Energy-Charts."""

from collections.abc import AsyncIterator
from itertools import pairwise

from lacs.model.manifest import dig
from lacs.model.times import DAY, HOUR, MINUTE, Instant
from lacs.providers.http import Http
from lacs.providers.replies import Json, instant, invalid, reading, usable
from lacs.providers.source import Reading, Report, Source, as_series, windows


def parse(body: Json) -> list[Reading]:
    stamps, measured = dig(body, "unix_seconds"), dig(body, "co2eq")
    if not isinstance(stamps, list):
        raise invalid("has no list of times")
    blank = [None] * len(stamps)
    measured, predicted = measured or blank, dig(body, "co2eq_forecast") or blank
    if not all(isinstance(values, list) and len(values) == len(stamps) for values in (measured, predicted)):
        raise invalid("has lists of unequal length")
    # The step differs between countries, and has changed within some.
    times = sorted({at for at in map(instant, stamps) if at is not None})
    steps = [min(later - earlier, HOUR) for earlier, later in pairwise(times)] or [15 * MINUTE]
    seconds: dict[Instant | None, float] = dict(zip(times, [*steps, steps[-1]], strict=False))
    return usable(
        reading(at, seconds.get(at), guess if value is None else value, estimated=value is None)
        for at, value, guess in zip(map(instant, stamps), measured, predicted, strict=True)
    )


class EnergyCharts(Source):
    basis = "average"
    refresh_seconds = 15 * MINUTE
    max_age_seconds = 2 * HOUR
    revised_seconds = DAY
    quiet_seconds = MINUTE + 1

    def __init__(self, http: Http, country: str) -> None:
        self._http = http
        self._country = {"country": country.lower()}

    async def latest(self, now: Instant) -> Report:
        # Measurements lag by hours, so the running period is one of the forecast's.
        readings = await self._http.get("/co2eq", parse, self._country)
        return Report(readings, as_series([found for found in readings if found.estimated]))

    async def past(self, start: Instant, now: Instant) -> AsyncIterator[list[Reading]]:
        for first, last in windows(start, now, 360 * DAY):
            yield await self._http.get("/co2eq", parse, self._country | {"start": f"{first:.0f}", "end": f"{last:.0f}"})
