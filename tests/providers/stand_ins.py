"""The hosted providers, on loopback, with the limits and quirks that they document or are known for."""

import base64
import itertools
import json
import re
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote, urlsplit

from lacs.model.times import DAY, HOUR, MINUTE, parse_time

TOKEN = "tok-7f3a9c51d2e84b60"
USERNAME = "grid-user-51d2"
PASSWORD = "pw-c04e1b7795aa"
BEARER = "bearer-88d1e0f4"
BASIC = base64.b64encode(f"{USERNAME}:{PASSWORD}".encode()).decode()
CREDENTIALS = (TOKEN, base64.b64encode(TOKEN.encode()).decode(), USERNAME, PASSWORD, BASIC, BEARER)
LB_PER_G = 1 / 0.45359237


class Request(NamedTuple):
    at: float
    target: str
    path: str
    query: dict
    headers: dict


class Reply(NamedTuple):
    body: object = b""
    """Bytes as they are, a generator of bytes as a stream, or anything else as JSON."""
    status: int = 200
    headers: tuple = ()


def daily(at):
    """100 g/kWh at midnight UTC, and 10 more each hour."""
    return 100 + 10 * int(at % DAY // HOUR)


def stamp(at, form="%Y-%m-%dT%H:%M:%S+00:00"):
    return datetime.fromtimestamp(at, UTC).strftime(form)


def periods(start, end, seconds):
    return range(int(start // seconds * seconds), int(end), int(seconds))


class Server:
    """Answers every GET with `answer(request)`, and keeps the requests."""

    def __init__(self, answer, now=time.time, tls=None):
        self.answer = answer
        self.now = now
        self.requests = []
        self.closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.owner = self
        self._server.handle_error = lambda *_: None
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.005,), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()

    def hang(self, _request=None):
        self.closing.wait()
        return Reply()

    def drip(self, _request=None):
        return Reply(b" " for _ in iter(lambda: self.closing.wait(0.01), True))

    def flood(self, _request=None):
        return Reply(b" " * 65536 for _ in iter(self.closing.is_set, True))


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        owner, url = self.server.owner, urlsplit(self.path)
        headers = {name.lower(): value for name, value in self.headers.items()}
        request = Request(owner.now(), self.path, url.path, dict(parse_qsl(url.query)), headers)
        owner.requests.append(request)
        body, status, extra = owner.answer(request)
        if not isinstance(body, bytes) and not hasattr(body, "__next__"):
            body = json.dumps(body).encode()
        with suppress(OSError):
            self.send_response(status)
            for header in extra:
                self.send_header(*header)
            self.end_headers()
            self.wfile.writelines([body] if isinstance(body, bytes) else body)

    def log_message(self, *_):
        pass


class Provider(Server):
    """Serves `grid(at)`, in g/kWh, in its provider's format, unless `fault` is set to a Reply or a function."""

    period = HOUR

    def __init__(self, now=time.time):
        super().__init__(self._answer, now)
        self.grid = daily
        self.fault = None
        self.lag_seconds = 0.0
        self.place = None
        """The place to answer for, whatever was asked."""
        self.free_plan = False

    def _answer(self, request):
        if self.fault:
            return self.fault(request) if callable(self.fault) else self.fault
        return self.serve(request, request.at - self.lag_seconds)

    def spec(self, **fields):
        return {self.name: {**self.fields, "url": self.url, **fields}}


class ElectricityMaps(Provider):
    name = "electricityMaps"
    fields = {"zone": "DE", "tokenSecretRef": {"name": "provider", "key": "token"}}  # noqa: RUF012
    token = TOKEN
    marks = {}  # noqa: RUF012
    longest_horizon = 72

    def serve(self, request, now):
        query, endpoint = request.query, request.path.removeprefix("/v4/carbon-intensity/")
        if request.headers.get("auth-token") != self.token:
            return Reply({"error": "Invalid auth-token"}, 401)
        horizon = int(query.get("horizonHours", 24))
        if (self.free_plan and endpoint not in ("latest", "history")) or horizon > self.longest_horizon:
            return Reply({"error": f"Request unauthorized for zoneKey={query['zone']}", "message": "Upgrade."}, 401)
        envelope = {"zone": self.place or query["zone"], "temporalGranularity": "hourly"}
        running = now // HOUR * HOUR

        def point(at):
            return {"carbonIntensity": self.grid(at), "datetime": stamp(at, "%Y-%m-%dT%H:%M:%S.000Z")}

        def row(at):
            return point(at) | {"zone": envelope["zone"], "isEstimated": at > now - 3 * HOUR} | self.marks

        if endpoint == "latest":
            return Reply(envelope | row(running))
        if endpoint == "history":
            return Reply(envelope | {"history": [row(at) for at in periods(now - 23 * HOUR, running + 1, HOUR)]})
        if endpoint == "forecast":
            return Reply(envelope | {"forecast": [point(running + hour * HOUR) for hour in range(horizon + 1)]})
        start, end = parse_time(query["start"]), parse_time(query["end"])
        if endpoint != "past-range" or end - start > 10 * DAY:
            return Reply({"status": "error", "message": "The range is too long."}, 400)
        return Reply(envelope | {"data": [row(at) for at in periods(start, min(end, now), HOUR)]})


class WattTime(Provider):
    name = "wattTime"
    fields = {"region": "CAISO_NORTH", "credentialsSecretRef": {"name": "provider"}}  # noqa: RUF012
    period = 5 * MINUTE
    basic = BASIC
    units = "lbs_co2_per_mwh"

    def __init__(self, now=time.time):
        self.issued = {}
        self._serials = itertools.count()
        super().__init__(now)

    def serve(self, request, now):
        query, authorization = request.query, request.headers.get("authorization", "")
        if request.path == "/login":
            if authorization != f"Basic {self.basic}":
                return Reply(b"<html>403 Forbidden</html>", 403)
            token = f"{BEARER}.{next(self._serials)}"
            self.issued[f"Bearer {token}"] = now
            return Reply({"token": token})
        if now >= self.issued.get(authorization, 0) + 30 * MINUTE:
            return Reply({"error": "Unauthorized"}, 401)
        if request.path == "/v3/forecast":
            times = periods(now, now // self.period * self.period + int(query["horizon_hours"]) * HOUR + 1, self.period)
        else:
            start, end = parse_time(query["start"]), parse_time(query["end"])
            if request.path != "/v3/historical" or end - start > 32 * DAY:
                return Reply({"error": "INVALID", "message": "At most 32 days."}, 400)
            times = [at for at in periods(start, min(end + 1, now - self.period), self.period) if at >= start]
        meta = {
            "region": self.place or query["region"],
            "signal_type": query["signal_type"],
            "units": self.units,
            "data_point_period_seconds": 300,
            "model": {"date": "2026-03-01"},
        }
        return Reply({"data": [{"point_time": stamp(at), "value": self._pounds(at)} for at in times], "meta": meta})

    def _pounds(self, at):
        value = self.grid(at)
        return value * LB_PER_G if type(value) in (int, float) else value


class Neso(Provider):
    name = "neso"
    fields = {}  # noqa: RUF012
    period = 30 * MINUTE
    forecast_error = 0
    _PATH = re.compile(r"(/regional)?(?:/intensity(?:/([^/]+Z)/([^/]+))?)?(?:/(regionid|postcode)/([^/]+))?")

    def serve(self, request, now):
        if not (route := self._PATH.fullmatch(request.path)):
            return Reply({"error": {"code": "400 Bad Request", "message": "Unknown path"}}, 400)
        regional, first, last, field, place = route.groups()
        times = [now // self.period * self.period]
        if first:
            start = parse_time(first)
            end = start + 48 * HOUR if last == "fw48h" else parse_time(last)
            if end - start >= 14 * DAY:
                return Reply({"error": {"code": "400 Bad Request", "message": "The range is too long."}}, 400)
            new_year = parse_time(f"{int(first[:4]) + 1}-01-01T00:00Z")
            times = periods(start - 1, min(end, new_year, now + (1 if self.lag_seconds else 48 * HOUR)), self.period)
        rows = [self._row(at, now, regional) for at in times]
        if not regional:
            return Reply({"data": rows})
        place = self.place or unquote(place)
        region = {field: int(place) if field == "regionid" else place, "shortname": "London", "data": rows}
        return Reply({"data": region if first else [region]})

    def _row(self, at, now, regional):
        value = self.grid(at)
        intensity = {"forecast": value + self.forecast_error if self.forecast_error else value, "index": "moderate"}
        if not regional:
            intensity["actual"] = value if at + self.period <= now else None
        form = "%Y-%m-%dT%H:%MZ"
        return {"from": stamp(at, form), "to": stamp(at + self.period, form), "intensity": intensity}


class EnergyCharts(Provider):
    name = "energyCharts"
    fields = {"country": "de"}  # noqa: RUF012
    period = 15 * MINUTE
    forecast_error = 0
    deprecated = False

    def serve(self, request, now):
        start = float(request.query.get("start", now // DAY * DAY))
        end = float(request.query.get("end", start + 2 * DAY))
        if request.path != "/co2eq" or end - start > 366 * DAY:
            return Reply(b"Internal Server Error", 500)
        times = list(periods(start, end, self.period))
        measured_until, forecast_until = now - 3 * HOUR, now + (1 if self.lag_seconds else 16 * HOUR)
        return Reply(
            {
                "unix_seconds": times,
                "co2eq": [self.grid(at) if at < measured_until else None for at in times],
                "co2eq_forecast": [self._guess(at) if measured_until <= at < forecast_until else None for at in times],
                "deprecated": self.deprecated,
            }
        )

    def _guess(self, at):
        return self.grid(at) + self.forecast_error if self.forecast_error else self.grid(at)


class EnergyChartsPrices(Provider):
    """Its `grid` is in EUR/MWh. Tomorrow's prices appear at 12:00 UTC."""

    name = "energyCharts"
    fields = {"biddingZone": "DE-LU"}  # noqa: RUF012
    marks = {}  # noqa: RUF012

    def serve(self, request, now):
        published_until = ((now + 12 * HOUR) // DAY + 1) * DAY
        times = list(periods(float(request.query["start"]), min(float(request.query["end"]), published_until), 900))
        body = {"license_info": "CC BY 4.0", "unix_seconds": times, "price": list(map(self.grid, times))}
        return Reply(body | {"unit": "EUR / MWh", "deprecated": False} | self.marks, 200 if times else 404)


class CarbonAwareSdk(Provider):
    name = "carbonAwareSdk"
    fields = {"location": "westeurope"}  # noqa: RUF012
    only_rows_that_cover = False

    def serve(self, request, now):
        query = request.query
        if request.path == "/emissions/forecasts/current":
            if self.free_plan:
                return Reply({"title": "NotImplementedException", "status": 501}, 501)
            return Reply([{"location": query["location"], "forecastData": forecast_rows(self.grid, now, HOUR)}])
        start, end = (parse_time(query[key]) if key in query else now for key in ("time", "toTime"))
        if self.free_plan and start <= request.at - DAY:
            return Reply({"title": "ElectricityMapsClientHttpException", "status": 401}, 401)
        if self.only_rows_that_cover and "time" not in query and now // HOUR < request.at // HOUR:
            return Reply(status=204)
        times = periods(start, min(end, now) + 1, HOUR)
        duration = "01:00:00" if len(times) > 1 else "00:00:00"
        form = "%Y-%m-%dT%H:%M:%S.0000000+00:00"
        rows = [
            {"location": "NL", "time": stamp(at, form), "rating": self.grid(at), "duration": duration} for at in times
        ]
        return Reply(rows) if rows else Reply(status=204)


def forecast_rows(grid, start, seconds):
    return [
        {"location": "NL", "timestamp": stamp(at), "duration": int(seconds // 60), "value": grid(at)}
        for at in periods(start, start + DAY, seconds)
    ]


def azure_config_map(rows, name="carbon-intensity"):
    return {
        "apiVersion": "v1",
        "kind": "ConfigMap",
        "metadata": {"name": name},
        "data": {"lastHeartbeatTime": stamp(time.time(), "%Y-%m-%d %H:%M:%S +0000 UTC m=+12.5"), "message": ""},
        "binaryData": {"data": base64.b64encode(json.dumps(rows).encode()).decode()},
    }


def provider_secret(**changes):
    values = {"token": TOKEN, "username": USERNAME, "password": PASSWORD} | changes
    data = {key: base64.b64encode(value.encode()).decode() for key, value in values.items()}
    return {"apiVersion": "v1", "kind": "Secret", "metadata": {"name": "provider"}, "data": data}


HOSTED = (ElectricityMaps, WattTime, Neso, EnergyCharts, CarbonAwareSdk)


def echo(status):
    """Repeats the request's credentials wherever a reply could, as a careless proxy might."""

    def answer(request):
        sent = " ".join(request.headers.get(name, "") for name in ("auth-token", "authorization"))
        meta = {"region": sent, "units": sent, "model": {"date": sent}}
        body = {"error": sent, "message": sent, "zone": sent, "datetime": sent, "meta": meta, "data": []}
        return Reply(body, status, (("Location", f"http://127.0.0.1:1/{sent.strip()}"),))

    return answer


BAD_REPLIES = {
    "an empty object": (Reply({}), "InvalidReply"),
    "HTML": (Reply(b"<html><body>Sign in to the network</body></html>"), "InvalidReply"),
    "no body": (Reply(b""), "InvalidReply"),
    "cut short": (Reply(b'{"data": [{"from": "2026-'), "InvalidReply"),
    "nested without end": (Reply(b"[" * 100_000), "InvalidReply"),
    "401": (echo(401), "Unauthorized"),
    "403": (echo(403), "Forbidden"),
    "404": (echo(404), "RequestRefused"),
    "429": (echo(429), "RateLimited"),
    "503": (echo(503), "ProviderError"),
    "a redirect elsewhere": (echo(302), "Redirected"),
}
BAD_VALUES = {
    "null": None,
    "NaN": float("nan"),
    "infinite": float("inf"),
    "negative": -1,
    "absurd": 99_999,
    "false": False,
    "text": "n/a",
}
