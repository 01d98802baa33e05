"""Electricity Maps, API v4."""

from collections.abc import AsyncIterator
from functools import partial

from lacs.model.manifest import dig
from lacs.model.series import NO_SAMPLES, Series
from lacs.model.times import DAY, HOUR, MINUTE, Instant, format_time
from lacs.providers.http import Http
from lacs.providers.replies import Json, reading, require_place, rows, usable
from lacs.providers.source import Credential, Failure, Reading, Report, Source, SourceError, as_series, windows

_PERIOD_SECONDS = {"hourly": HOUR, "15_minutes": 15 * MINUTE, "5_minutes": 5 * MINUTE}
_HISTORY_SECONDS = 23 * HOUR
"""How far back `history` is sure to reach: its 24 rows include the running hour."""


def parse(body: Json, zone: str, key: str = "") -> list[Reading]:
    """The rows under `key`, or the body itself as one row."""
    found = rows(dig(body, key) if key else [body], "readings")
    for part in [body, *found]:
        if dig(part, "estimationMethod") == "SANDBOX_MODE_DATA" or "SANDBOX" in str(dig(part, "_disclaimer")).upper():
            raise SourceError(
                Failure.SANDBOX_DATA, "The token is a sandbox key, whose numbers are false. Use a live key."
            )
    # A zone that does not resolve can be answered with the grid of the caller's address.
    for answered in [part["zone"] for part in [body, *found] if dig(part, "zone")] or [None] * bool(found):
        require_place(answered, zone, "zone")
    seconds = _PERIOD_SECONDS.get(str(dig(body, "temporalGranularity") or "hourly"))
    return usable(
        reading(row.get("datetime"), seconds, row.get("carbonIntensity"), estimated=row.get("isEstimated") is True)
        for row in found
    )


class ElectricityMaps(Source):
    max_age_seconds = 2 * HOUR
    revised_seconds = _HISTORY_SECONDS

    def __init__(self, http: Http, zone: str, token: Credential, factor: str) -> None:
        self.basis = "average, direct" if factor == "direct" else "average, life-cycle"
        self._http = http
        self._zone = zone
        self._token = token
        self._factor = factor
        self._horizon = {"horizonHours": "72"}

    async def latest(self, now: Instant) -> Report:
        return Report(await self._get("latest", "", emissionFactorType=self._factor))

    async def forecast(self, now: Instant) -> Series:
        if self._factor == "direct":
            # A forecast does not say which factors it uses, and the two can differ threefold.
            return NO_SAMPLES
        try:
            return as_series(await self._get("forecast", "forecast", **self._horizon))
        except SourceError as error:
            if not (error.refused and self._horizon):
                raise
        # The plan may still include the default 24 hours.
        self._horizon = {}
        return await self.forecast(now)

    async def past(self, start: Instant, now: Instant) -> AsyncIterator[list[Reading]]:
        # Every plan has `history`; only paid ones have `past-range`.
        yield await self._get("history", "history", emissionFactorType=self._factor)
        if start < now - _HISTORY_SECONDS:
            for first, last in windows(start // HOUR * HOUR, (now - _HISTORY_SECONDS) // HOUR * HOUR + HOUR, 9 * DAY):
                span = {"start": format_time(first), "end": format_time(last)}
                yield await self._get("past-range", "data", emissionFactorType=self._factor, **span)

    async def _get(self, endpoint: str, key: str, **query: str) -> list[Reading]:
        return await self._http.get(
            f"/v4/carbon-intensity/{endpoint}",
            partial(parse, zone=self._zone, key=key),
            {"zone": self._zone, "disableCallerLookup": "true", **query},
            {"auth-token": (await self._token()).strip()},
        )
