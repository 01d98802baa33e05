"""Whatever a reply holds, a parser gives sound readings or a named error."""

import json
import random
from functools import partial

import pytest

from lacs.model.errors import LacsError
from lacs.model.times import DAY, format_time
from lacs.providers import (
    azure_config_map,
    carbon_aware_sdk,
    electricity_maps,
    energy_charts,
    neso,
    power,
    prometheus,
    watttime,
)
from lacs.providers.history import History
from lacs.providers.replies import MAX_G_PER_KWH, decode

TIME = "2026-12-24T09:00:00Z"
ODD = [
    *(None, True, False, 0, -1, 1e308, 10**400, float("nan"), float("-inf"), 1e-320),
    *("", "NaN", "+Inf", "12", "\ud800", "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59", "2026-12-24T09:00"),
    *([], [[]], [None], [{}], {}, {"data": None}, {"data": [1]}, [1, "2"]),
]
MAPS_ROW = {"zone": "DE", "carbonIntensity": 312, "datetime": TIME, "isEstimated": True, "estimationMethod": None}
NESO_ROW = {"from": TIME, "to": "2026-12-24T09:30Z", "intensity": {"forecast": 148, "actual": 150}}
POINT = {"location": "NL", "timestamp": TIME, "duration": 5, "value": 301.7}
META = {"region": "R", "units": "lbs_co2_per_mwh", "data_point_period_seconds": 300, "model": {"date": "2026-03-01"}}


def result(kind, found):
    return {"status": "success", "data": {"resultType": kind, "result": found}}


PARSERS = {
    "Electricity Maps, latest": (partial(electricity_maps.parse, zone="DE"), MAPS_ROW),
    "Electricity Maps, history": (
        partial(electricity_maps.parse, zone="DE", key="history"),
        {"zone": "DE", "history": [MAPS_ROW, MAPS_ROW], "temporalGranularity": "hourly"},
    ),
    "WattTime": (
        lambda body: watttime.parse(body, "R", forecast=False).readings,
        {"data": [{"point_time": TIME, "value": 912.4}], "meta": META},
    ),
    "NESO, national": (neso.parse, {"data": [NESO_ROW, NESO_ROW]}),
    "NESO, regional": (
        partial(neso.parse, field="regionid", place="1"),
        {"data": [{"regionid": 1, "data": [NESO_ROW]}]},
    ),
    "Energy-Charts": (
        energy_charts.parse,
        {"unix_seconds": [1798102800, 1798103700], "co2eq": [388.2, None], "co2eq_forecast": [None, 379.5]},
    ),
    "SDK, emissions": (carbon_aware_sdk.parse_emissions, [{"time": TIME, "rating": 287.0, "duration": "01:00:00"}]),
    "SDK, forecast": (
        partial(carbon_aware_sdk.parse_forecast, location="eu"),
        [{"location": "eu", "forecastData": [POINT]}],
    ),
    "Azure": (lambda body: azure_config_map.parse(json.dumps(body).encode()), [POINT, POINT]),
    "Prometheus, vector": (
        partial(prometheus.parse_instant, seconds=60, unit="lb/MWh"),
        result("vector", [{"metric": {}, "value": [1798102800.25, "312"]}]),
    ),
    "Prometheus, scalar": (
        partial(prometheus.parse_instant, seconds=60, unit="g/kWh"),
        result("scalar", [1798102800, "3"]),
    ),
    "Prometheus, range": (
        partial(prometheus.parse_range, unit="g/kWh"),
        result("matrix", [{"metric": {}, "values": [[1798102800, "312"], [1798103100, "309"]]}]),
    ),
}


def one_change(value):
    """The value with each of its parts, in turn, left out or replaced by each odd one."""
    yield from ODD
    if isinstance(value, dict):
        for key in value:
            yield {name: part for name, part in value.items() if name != key}
            yield from (value | {key: changed} for changed in one_change(value[key]))
    elif isinstance(value, list):
        for i in range(len(value)):
            yield value[:i] + value[i + 1 :]
            yield from ([*value[:i], changed, *value[i + 1 :]] for changed in one_change(value[i]))


def damaged(body):
    yield from (json.dumps(changed).encode() for changed in one_change(body))
    seeded, whole = random.Random(4), json.dumps(body).encode()
    for _ in range(300):
        data = bytearray(whole)
        for _ in range(seeded.randint(1, 3)):
            at = seeded.randrange(len(data))
            data[at : at + seeded.randint(0, 2)] = bytes([seeded.choice(b'0123456789-+.eE:TZ"[]{}, \x00\xff')])
        yield bytes(data)


def parsed(parse, body):
    for data in damaged(body):
        try:
            yield parse(decode(data))
        except LacsError as error:
            assert error.reason in ("InvalidReply", "NoData", "WrongZone", "WrongUnit", "SeveralSeries")


@pytest.mark.parametrize(("parse", "body"), PARSERS.values(), ids=PARSERS)
def test_a_damaged_reply_gives_sound_readings_or_a_named_error(parse, body):
    assert parse(body)
    for readings in {tuple(found) for found in parsed(parse, body)}:
        for start, end, g_per_kwh in History().merged(readings).series:
            assert format_time(start) < format_time(end + 1) and 0 < end - start <= DAY
            assert 0 <= g_per_kwh <= MAX_G_PER_KWH


@pytest.mark.parametrize("parse", [power.parse_kepler, power.parse_dcgm])
def test_a_damaged_power_reply_gives_sound_watts_or_a_named_error(parse):
    labels = {"UUID": "a", "pod": "p", "namespace": "n", "pod_name": "p", "pod_namespace": "n"}
    body = result("vector", [{"metric": labels, "value": [1798102800, "250"]}])
    assert parse(body) == {("n", "p"): 250}
    for by_pod in parsed(parse, body):
        assert all(0 < watts <= power.MAX_POD_WATTS for watts in by_pod.values())
