"""WattTime, API v3."""

import base64
import re
from collections.abc import AsyncIterator
from functools import partial
from typing import NamedTuple

from lacs.model.manifest import dig
from lacs.model.series import Series
from lacs.model.times import DAY, HOUR, MINUTE, Instant, format_time
from lacs.providers.http import Http
from lacs.providers.replies import Json, invalid, reading, require_place, rows, usable
from lacs.providers.source import Credential, Failure, Reading, Report, Source, SourceError, as_series, windows

_RENEW_SECONDS = 25 * MINUTE
"""A token lasts 30 minutes."""


class _Login(NamedTuple):
    basic: str
    at: Instant
    token: str


def parse_token(body: Json) -> str:
    token = dig(body, "token")
    if not isinstance(token, str) or not re.fullmatch("[!-~]{1,8000}", token):
        raise invalid("to the login holds no token")
    return token


def parse(body: Json, region: str, *, forecast: bool) -> Report:
    found = rows(dig(body, "data"), "readings")
    require_place(dig(body, "meta", "region"), region, "region")
    # The free index is a percentile in the very same envelope.
    if dig(body, "meta", "units") != "lbs_co2_per_mwh":
        raise SourceError(
            Failure.WRONG_UNIT, "WattTime sent no intensity in lb/MWh. Check that the plan includes co2_moer here."
        )
    seconds = dig(body, "meta", "data_point_period_seconds")
    readings = usable(
        reading(row.get("point_time"), seconds, row.get("value"), estimated=forecast, unit="lb/MWh") for row in found
    )
    model = re.match("[0-9]{4}-[0-9]{2}-[0-9]{2}", str(dig(body, "meta", "model", "date")))
    return Report(readings, model=model[0] if model else "")


class WattTime(Source):
    basis = "marginal"
    unit = "lb/MWh"
    max_age_seconds = 30 * MINUTE
    revised_seconds = 12 * HOUR

    def __init__(self, http: Http, region: str, username: Credential, password: Credential) -> None:
        self._http = http
        self._region = region
        self._username = username
        self._password = password
        self._login: _Login | None = None

    async def latest(self, now: Instant) -> Report:
        # `historical` lags by up to hours. This is the one row that covers the running five minutes.
        return await self._get("forecast", now, horizon_hours="0")

    async def forecast(self, now: Instant) -> Series:
        return as_series((await self._get("forecast", now, horizon_hours="72")).readings)

    async def past(self, start: Instant, now: Instant) -> AsyncIterator[list[Reading]]:
        for first, last in windows(start, now, 30 * DAY):
            yield list((await self._get("historical", now, start=format_time(first), end=format_time(last))).readings)

    async def _get(self, endpoint: str, now: Instant, **query: str) -> Report:
        basic = base64.b64encode(f"{await self._username()}:{await self._password()}".encode()).decode()
        ask = partial(
            self._http.get,
            f"/v3/{endpoint}",
            partial(parse, region=self._region, forecast=endpoint == "forecast"),
            {"region": self._region, "signal_type": "co2_moer", **query},
        )
        if self._login and self._login.basic == basic and now < self._login.at + _RENEW_SECONDS:
            try:
                return await ask({"Authorization": f"Bearer {self._login.token}"})
            except SourceError as error:
                if error.reason != Failure.UNAUTHORIZED:
                    raise
        self._login = None
        token = await self._http.get("/login", parse_token, headers={"Authorization": f"Basic {basic}"})
        self._login = _Login(basic, now, token)
        return await ask({"Authorization": f"Bearer {token}"})
