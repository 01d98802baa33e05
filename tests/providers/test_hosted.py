"""What must hold for every hosted source."""

import logging
from functools import partial
from itertools import pairwise
from urllib.parse import unquote

import numpy as np
import pytest

from lacs.model.times import DAY, HOUR, MINUTE, parse_time
from lacs.providers import http
from lacs.providers.source import Source
from tests.providers.keyless import KEYLESS, Caiso, Energinet, Ercot, Rte
from tests.providers.stand_ins import (
    BAD_REPLIES,
    BAD_VALUES,
    CREDENTIALS,
    HOSTED,
    CarbonAwareSdk,
    ElectricityMaps,
    EnergyCharts,
    Neso,
    Reply,
    WattTime,
    daily,
    echo,
)

every_source = pytest.mark.parametrize("kind", HOSTED + KEYLESS)


def assert_whole(history, start, end):
    assert history.totals(np.array([start, end]))[1][0] == pytest.approx(end - start)
    assert history.g_per_kwh.tolist() == [daily(at) for at in history.starts]


@pytest.mark.parametrize("kind", (*HOSTED, Energinet))
def test_a_first_refresh_brings_the_reading_two_weeks_of_history_and_a_forecast(rig, kind):
    provider = rig.serve(kind)
    view = rig.refresh()
    assert (view.g_per_kwh, view.problem, view.warming_up) == (220, None, False)
    assert view.history.starts[-1] == rig.now // provider.period * provider.period
    assert_whole(view.history, rig.now - 14 * DAY + 5 * MINUTE, rig.now)
    assert view.recent_bounds(rig.now) == (100, 330)
    assert view.forecast.at(rig.now + 10 * HOUR) == 320
    assert rig.requests == {"success": len(provider.requests)}


@pytest.mark.parametrize("kind", [kind for kind in HOSTED + KEYLESS if kind is not Ercot])
def test_a_back_fill_across_new_year_brings_both_years(rig, kind):
    rig.now = parse_time("2027-01-03T08:20:30Z")
    rig.serve(kind)
    assert_whole(rig.refresh().history, parse_time("2026-12-21T00:00:00Z"), rig.now)


@every_source
def test_a_bad_reply_is_a_named_outage_that_quotes_no_credential(rig, kind, caplog):
    caplog.set_level(logging.DEBUG)
    provider = rig.serve(kind)
    provider.grid = lambda at: 220
    for case, (provider.fault, reason) in BAD_REPLIES.items():
        view = rig.refresh()
        assert (view.g_per_kwh, len(view.history)) == (None, 0), case
        assert view.problem.reason == reason, case
    provider.fault = echo(200)
    assert rig.refresh().g_per_kwh is None
    assert "unexpected" not in caplog.text
    assert not [secret for secret in CREDENTIALS if secret in caplog.text]
    provider.fault = None
    assert rig.refresh().g_per_kwh == 220


@every_source
def test_a_bad_value_is_an_outage_and_never_a_clean_grid(rig, kind):
    provider = rig.serve(kind)
    for case, value in BAD_VALUES.items():
        provider.grid = lambda at, value=value: value
        view = rig.refresh()
        assert (view.g_per_kwh, len(view.history), view.problem.reason) == (None, 0, "NoData"), case


@pytest.mark.parametrize("kind", (*HOSTED, Caiso, Rte, Energinet))
def test_zero_is_a_reading(rig, kind):
    rig.serve(kind).grid = lambda at: 0
    assert rig.refresh().g_per_kwh == 0


@pytest.mark.parametrize(("fault", "reason"), [("hang", "TimedOut"), ("drip", "TimedOut"), ("flood", "InvalidReply")])
def test_a_reply_that_never_ends_is_an_outage(rig, monkeypatch, fault, reason):
    monkeypatch.setattr(http, "TIMEOUT_SECONDS", 0.2 if reason == "TimedOut" else 60)
    provider = rig.serve(ElectricityMaps)
    provider.fault = getattr(provider, fault)
    assert rig.refresh().problem.reason == reason


@pytest.mark.parametrize(
    ("kind", "fields", "answered"),
    [
        (ElectricityMaps, {}, "FR"),
        (WattTime, {}, "PJM_DC"),
        (Neso, {"regionId": 13}, "1"),
        (Neso, {"postcode": "N1"}, "G1"),
    ],
)
def test_an_answer_for_another_place_is_refused(rig, kind, fields, answered):
    rig.serve(kind, **fields).place = answered
    view = rig.refresh()
    assert (view.g_per_kwh, len(view.history), view.problem.reason) == (None, 0, "WrongZone")


@every_source
def test_a_reading_12_hours_old_is_stale(rig, kind):
    rig.serve(kind).lag_seconds = 12 * HOUR
    view = rig.refresh()
    assert (view.g_per_kwh, view.problem.reason) == (None, "StaleReading")


@every_source
def test_a_reading_one_period_behind_is_filed_under_its_own_time_and_is_not_stale(rig, kind):
    provider = rig.serve(kind)
    provider.lag_seconds = provider.period
    provider.grid = lambda at: 100 + at // provider.period % 300
    behind = (rig.now // provider.period - 1) * provider.period
    rig.source.past = partial(Source.past, rig.source)
    view = rig.refresh()
    assert view.history.starts[-1] == behind
    assert (view.g_per_kwh, view.problem) == (provider.grid(behind), None)


@every_source
def test_a_period_sent_again_is_counted_once_with_its_newest_value(rig, kind):
    provider = rig.serve(kind)
    before = rig.refresh().history
    provider.grid = lambda at: daily(at) + (7 if at > rig.now - provider.period else 0)
    after = rig.refresh().history
    assert after.starts.tolist() == before.starts.tolist()
    assert (after.g_per_kwh - before.g_per_kwh).tolist() == [0] * (len(before) - 1) + [7]


@every_source
def test_an_outage_goes_stale_after_max_age_and_its_gap_is_filled_afterwards(rig, kind):
    provider = rig.serve(kind)
    rig.refresh()
    provider.fault = Reply(status=503)
    assert rig.run_for(rig.source.max_age_seconds - MINUTE).g_per_kwh == 220
    view = rig.run_for(2 * MINUTE)
    assert (view.g_per_kwh, view.problem.reason) == (None, "ProviderError")
    rig.now += 2 * DAY
    provider.fault = None
    view = rig.refresh()
    assert view.g_per_kwh == daily(rig.now)
    assert_whole(view.history, rig.now - (1 if kind is Ercot else 3) * DAY, rig.now)


@pytest.mark.parametrize(
    ("kind", "field"),
    [(ElectricityMaps, "zone"), (WattTime, "region"), (EnergyCharts, "country"), (CarbonAwareSdk, "location")],
)
def test_a_place_with_odd_characters_stays_one_value_in_the_query(rig, kind, field):
    odd = "de&zone=fr#/../ é+%41\r\nx: y"
    provider = rig.serve(kind, **{field: odd})
    assert rig.refresh().g_per_kwh == 220
    assert {request.query[field] for request in provider.requests if request.path != "/login"} == {odd}


@pytest.mark.parametrize("odd", ["../../intensity?x=1#", "..", "é 1/%2F"])
def test_a_postcode_with_odd_characters_stays_one_step_of_the_path(rig, odd):
    provider = rig.serve(Neso, postcode=odd)
    rig.refresh()
    *route, last = provider.requests[0].target.split("/")
    assert (route, unquote(last)) == (["", "regional", "postcode"], odd)
    assert not set(last) & set(".?# ")


FREE_LIMITS = {ElectricityMaps: (50, HOUR), WattTime: (100, 5 * MINUTE), EnergyCharts: (2, MINUTE)}


@pytest.mark.parametrize("kind", FREE_LIMITS)
@pytest.mark.parametrize("health", ["up", "down", "flapping"])
def test_the_default_schedule_stays_inside_the_free_plans_rate_limit(rig, kind, health):
    provider = rig.serve(kind)
    provider.free_plan = True
    if health == "down":
        provider.fault = Reply(status=503)
    elif health == "flapping":
        provider.fault = lambda request: (
            Reply(status=503) if len(provider.requests) % 3 == 0 else provider.serve(request, request.at)
        )
    rig.refresh()
    rig.run_for(2 * HOUR)
    limit, window = FREE_LIMITS[kind]
    times = [request.at for request in provider.requests]
    assert len(times) > 8
    assert max(sum(start <= at < start + window for at in times) for start in times) <= limit


def test_back_off_grows_to_a_cap_with_jitter(rig):
    provider = rig.serve(Neso)
    provider.fault = Reply(status=500)
    rig.refresh()
    rig.run_for(3 * HOUR)
    waits = [later.at - earlier.at for earlier, later in pairwise(provider.requests)]
    assert waits[0] <= MINUTE < waits[1] < waits[2] < waits[3] < waits[4]
    assert all(11 * MINUTE < wait <= 15 * MINUTE for wait in waits[4:])
    assert len(set(waits)) == len(waits)


@pytest.mark.parametrize("throttled", ["latest", "history"])
def test_retry_after_is_obeyed_whichever_request_it_answers(rig, throttled):
    provider = rig.serve(ElectricityMaps)
    provider.fault = lambda request: (
        Reply(status=429, headers=[("Retry-After", "1800")])
        if request.path.endswith(throttled)
        else provider.serve(request, request.at)
    )
    rig.refresh()
    assert provider.requests[-1].path.endswith(throttled)
    assert rig.now + 1800 <= rig.due <= rig.now + 1800 + 5 * MINUTE


def test_a_forecast_is_judged_on_what_it_said_hours_beforehand(rig):
    provider = rig.serve(ElectricityMaps)
    provider.grid = lambda at: 500 if at > rig.now + 3 * HOUR else 200
    rig.refresh()
    for _ in range(9):
        rig.now += HOUR
        view = rig.refresh()
    assert view.history.at(rig.now) == 200
    assert view.past_forecast.g_per_kwh.tolist() == [500] * 3
    assert view.past_forecast.starts[-1] <= rig.now


def test_the_forecast_stands_in_until_the_source_is_asked_about_a_period_that_has_just_begun(rig):
    rig.serve(ElectricityMaps)
    rig.refresh()
    rig.now = parse_time("2026-06-10T13:00:00Z")
    assert (rig.view.g_per_kwh, rig.view.history.at(rig.now)) == (230, None)


def test_a_reading_from_the_future_is_not_acted_on(rig):
    rig.serve(ElectricityMaps).lag_seconds = -3 * HOUR
    assert rig.refresh().problem.reason == "NoData"
