"""A CSV file of prices in a ConfigMap."""

from collections.abc import Awaitable, Callable

from lacs.model.errors import LacsError
from lacs.model.price import DAY_AHEAD_NOTICE_SECONDS, KWH_PER_MWH
from lacs.model.times import Instant, format_time
from lacs.providers.source import Reading, Report, Source, as_series
from lacs.providers.trace_file import ParsedFile, TraceFile
from lacs.providers.traces import TraceOptions, parse_prices


class PriceFile(Source):
    refresh_seconds = TraceFile.refresh_seconds
    least_wall_seconds = TraceFile.least_wall_seconds
    notice_seconds = DAY_AHEAD_NOTICE_SECONDS

    def __init__(self, read: Callable[[], Awaitable[bytes]], name: str, options: TraceOptions, currency: str) -> None:
        self._file = ParsedFile(read, lambda data: parse_prices(data, name, options, currency))

    async def latest(self, now: Instant) -> Report:
        prices = await self._file.read()
        first, last = prices.per_kwh.starts[0], prices.per_kwh.ends[-1]
        if not first <= now < last:
            raise LacsError(
                "OutsideTrace",
                f"The prices run from {format_time(first)} to {format_time(last)}, which leaves out the present. "
                "Supply a file that covers it, or use another source.",
            )
        readings = [Reading(start, end, value * KWH_PER_MWH) for start, end, value in prices.view_at(now).per_kwh]
        return Report(readings, as_series(readings))
