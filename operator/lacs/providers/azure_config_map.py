"""The ConfigMap that Azure's kubernetes-carbon-intensity-exporter writes: one forecast from the Carbon Aware SDK."""

from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress

from lacs.model.errors import LacsError
from lacs.model.times import MINUTE, Instant, parse_time
from lacs.providers.carbon_aware_sdk import forecast_point
from lacs.providers.replies import decode, rows, usable
from lacs.providers.source import Failure, Reading, Report, Source, SourceError, as_series


def parse(payload: bytes) -> list[Reading]:
    try:
        found = rows(decode(payload.strip() or b"null") or [], "rows")
    except SourceError:
        raise LacsError(
            Failure.INVALID_REPLY.value,
            "The ConfigMap holds no JSON list of rows under that key. Name the one that the exporter writes.",
        ) from None
    # The exporter leaves out a field that is zero.
    return usable(forecast_point(row, row.get("value", 0)) for row in found)


def issued_at(readings: list[Reading], heartbeat: str) -> Instant | None:
    """A forecast begins when it is made. The heartbeat alone stays fresh while old rows are published again."""
    times = [reading.start for reading in readings]
    with suppress(ValueError, OverflowError):
        day, clock, offset = heartbeat.split()[:3]  # Go's format: 2026-12-24 08:57:11.204518733 +0000 UTC m=+12.5
        times.append(max(parse_time(f"{day}T{clock}{offset}"), 0.0))
    return min(times, default=None)


class AzureConfigMap(Source):
    refresh_seconds = MINUTE
    max_age_seconds = 30 * MINUTE

    def __init__(self, read: Callable[[], Awaitable[tuple[bytes, Mapping[str, str]]]]) -> None:
        """`read` gives the rows, and the ConfigMap's text keys."""
        self._read = read

    async def latest(self, now: Instant) -> Report:
        payload, texts = await self._read()
        readings = parse(payload)
        issued = issued_at(readings, texts.get("lastHeartbeatTime", ""))
        fresh_until = (issued or 0.0) + self.max_age_seconds
        readings = [reading._replace(estimated=reading.start >= fresh_until) for reading in readings]
        return Report(readings, as_series(readings), issued_at=issued)
