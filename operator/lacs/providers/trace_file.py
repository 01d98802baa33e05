"""A CSV file in a ConfigMap."""

import asyncio
from collections.abc import Awaitable, Callable

from lacs.model.errors import LacsError
from lacs.model.times import Instant
from lacs.providers.source import Report, Source
from lacs.providers.traces import Trace, TraceOptions, parse_trace


class TraceFile(Source):
    refresh_seconds = 30.0
    least_wall_seconds = 2.0

    def __init__(self, read: Callable[[], Awaitable[bytes]], name: str, options: TraceOptions) -> None:
        self._read = read
        self._name = name
        self._options = options
        self._parsed: tuple[bytes, Trace | LacsError] | None = None

    async def latest(self, now: Instant) -> Report:
        data = await self._read()
        if not self._parsed or self._parsed[0] != data:
            self._parsed = data, await asyncio.to_thread(self._parse, data)
        trace = self._parsed[1]
        if isinstance(trace, LacsError):
            raise LacsError(trace.reason, trace.message)
        self.basis = f"average, {trace.basis}" if trace.basis else Source.basis
        return Report(replay=trace)

    def _parse(self, data: bytes) -> Trace | LacsError:
        try:
            return parse_trace(data, self._name, self._options)
        except LacsError as error:
            return error
