"""The Carbon Intensity API of Great Britain's National Energy System Operator."""

import re
from collections.abc import AsyncIterator, Iterator
from datetime import UTC, datetime

from lacs.model.manifest import dig
from lacs.model.series import Series
from lacs.model.times import DAY, HOUR, MINUTE, Instant
from lacs.providers.http import Http, segment
from lacs.providers.replies import Json, instant, no_data, reading, require_place, rows, usable
from lacs.providers.source import Reading, Report, Source, as_series, windows

_PERIOD_SECONDS = 30 * MINUTE


def parse(body: Json, field: str = "", place: str = "") -> list[Reading]:
    """`field` is regionid or postcode for a regional reply, whose rows lie one level deeper."""
    data = dig(body, "data")
    if field:
        if body is None or body == [] or data == []:
            raise no_data()  # The answer to an unknown postcode.
        # The latest reading comes in a list of one region, and a series in the region itself.
        region = data[0] if isinstance(data, list) else data
        data = dig(region, "data")
        if answered := dig(region, field):
            require_place(answered, place, field)
    return usable(map(_reading, rows(data, "periods")))


def _reading(row: Json) -> Reading | None:
    start, end = instant(row.get("from")), instant(row.get("to"))
    if start is None or end is None:
        return None
    # `actual` is null until measured, and absent for regions. 0 is a real value.
    actual = dig(row, "intensity", "actual")
    value = dig(row, "intensity", "forecast") if actual is None else actual
    return reading(start, end - start, value, estimated=actual is None)


class Neso(Source):
    basis = "average, direct"
    revised_seconds = DAY

    def __init__(self, http: Http, region_id: int | None, postcode: str | None) -> None:
        self._http = http
        self._field, self._place = "", ""
        if region_id:
            self._field, self._place = "regionid", str(region_id)
        elif postcode:
            self._field, self._place = "postcode", _outward(postcode)

    async def latest(self, now: Instant) -> Report:
        return Report(await self._get(""))

    async def forecast(self, now: Instant) -> Series:
        start = now // _PERIOD_SECONDS * _PERIOD_SECONDS
        if _year(start) == _year(start + 48 * HOUR):
            return as_series(await self._get(f"/{_stamp(start + MINUTE)}/fw48h"))
        return as_series([found async for page in self._range(start, start + 48 * HOUR) for found in page])

    def past(self, start: Instant, now: Instant) -> AsyncIterator[list[Reading]]:
        first, running = (at // _PERIOD_SECONDS * _PERIOD_SECONDS for at in (start, now))
        return self._range(first, running + _PERIOD_SECONDS)

    async def _range(self, start: Instant, end: Instant) -> AsyncIterator[list[Reading]]:
        for year_start, year_end in _years(start, end):
            for first, last in windows(year_start, year_end, 13 * DAY):
                # A start on a boundary would also bring the period that ends then.
                yield await self._get(f"/{_stamp(first + MINUTE)}/{_stamp(last)}")

    async def _get(self, times: str) -> list[Reading]:
        path = f"/intensity{times}"
        if self._field:
            path = f"/regional{path if times else ''}/{self._field}/{segment(self._place)}"
        return await self._http.get(path, lambda body: parse(body, self._field, self._place))


def _years(start: Instant, end: Instant) -> Iterator[tuple[Instant, Instant]]:
    """NESO cuts a range at the end of the year without saying so."""
    while end > start:
        new_year = datetime(_year(end - 1), 1, 1, tzinfo=UTC).timestamp()
        yield max(start, new_year), end
        end = new_year


def _year(at: Instant) -> int:
    return datetime.fromtimestamp(at, UTC).year


def _stamp(at: Instant) -> str:
    return datetime.fromtimestamp(at, UTC).strftime("%Y-%m-%dT%H:%MZ")


def _outward(postcode: str) -> str:
    known = re.fullmatch(r"\s*([A-Z]{1,2}[0-9][0-9A-Z]?)\s*([0-9][A-Z]{2})?\s*", postcode.upper())
    return known[1] if known else postcode
