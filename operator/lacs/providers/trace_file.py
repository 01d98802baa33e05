"""A CSV file in a ConfigMap."""

import asyncio
from collections.abc import Awaitable, Callable
from typing import Generic, TypeVar

from lacs.model.errors import LacsError
from lacs.model.signal import HISTORY_SECONDS
from lacs.model.times import DAY, Instant
from lacs.providers.source import Report, Source
from lacs.providers.traces import Trace, TraceOptions, parse_trace
from lacs.providers.traces.repeat import Repeat, repeated

_Parsed = TypeVar("_Parsed")


class ParsedFile(Generic[_Parsed]):
    """Parses a file again only when it has changed."""

    def __init__(self, read: Callable[[], Awaitable[bytes]], parse: Callable[[bytes], _Parsed]) -> None:
        self._read = read
        self._parse = parse
        self._parsed: tuple[bytes, _Parsed | LacsError] | None = None

    async def read(self) -> _Parsed:
        data = await self._read()
        if not self._parsed or self._parsed[0] != data:
            try:
                self._parsed = data, await asyncio.to_thread(self._parse, data)
            except LacsError as error:
                self._parsed = data, LacsError(error.reason, error.message)
        if isinstance(parsed := self._parsed[1], LacsError):
            raise LacsError(parsed.reason, parsed.message)
        return parsed


class TraceFile(Source):
    refresh_seconds = 30.0
    least_wall_seconds = 2.0

    def __init__(
        self, read: Callable[[], Awaitable[bytes]], name: str, options: TraceOptions, repeat: Repeat | None = None
    ) -> None:
        self._file = ParsedFile(read, lambda data: parse_trace(data, name, options))
        self._repeat = repeat
        self._repeated: tuple[Trace, Instant, Trace] | None = None

    async def latest(self, now: Instant) -> Report:
        trace = await self._file.read()
        self.basis = f"average, {trace.basis}" if trace.basis else Source.basis
        if not self._repeat:
            return Report(replay=trace)
        # From a history before the present fortnight to one after it.
        start = (now // HISTORY_SECONDS - 1) * HISTORY_SECONDS
        if not self._repeated or self._repeated[:2] != (trace, start):
            self._repeated = trace, start, repeated(trace, self._repeat, start, round(3 * HISTORY_SECONDS / DAY))
        return Report(replay=self._repeated[2])
