"""The ConfigMap that Azure's kubernetes-carbon-intensity-exporter writes: one forecast from the Carbon Aware SDK."""

from collections.abc import Awaitable, Callable

from lacs.model.errors import LacsError
from lacs.model.times import MINUTE, Instant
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


class AzureConfigMap(Source):
    refresh_seconds = MINUTE
    max_age_seconds = 30 * MINUTE

    def __init__(self, read: Callable[[], Awaitable[bytes]]) -> None:
        self._read = read

    async def latest(self, now: Instant) -> Report:
        # The heartbeat stays fresh while old rows are published again, so only the rows' own times count.
        readings = parse(await self._read())
        return Report(readings, as_series(readings))
