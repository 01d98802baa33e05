"""The traps of each source."""

import base64
import json

import pytest

from lacs.accounting.intensity import integrate
from lacs.controller.signals import status
from lacs.kube.errors import ApiError
from lacs.model.times import DAY, HOUR, MINUTE, parse_time
from lacs.providers import carbon_aware_sdk, electricity_maps, energy_charts, neso
from lacs.providers.source import Reading, SourceError
from tests.providers.stand_ins import (
    TOKEN,
    USERNAME,
    CarbonAwareSdk,
    ElectricityMaps,
    EnergyCharts,
    Neso,
    Reply,
    WattTime,
    azure_config_map,
    daily,
    forecast_rows,
    provider_secret,
)

NINE = parse_time("2026-12-24T09:00:00Z")


def asked(provider, ending):
    return [request for request in provider.requests if request.path.endswith(ending)]


class TestElectricityMaps:
    @pytest.mark.parametrize("mark", [{"estimationMethod": "SANDBOX_MODE_DATA"}, {"_disclaimer": "SANDBOX MODE: fake"}])
    def test_sandbox_data_is_refused_and_so_is_its_unmarked_forecast(self, rig, mark):
        rig.serve(ElectricityMaps).marks = mark
        view = rig.refresh()
        assert (view.problem.reason, len(view.history), len(view.forecast)) == ("SandboxData", 0, 0)

    def test_no_request_may_fall_back_on_the_callers_address(self, rig):
        provider = rig.serve(ElectricityMaps)
        rig.refresh()
        assert {request.query["disableCallerLookup"] for request in provider.requests} == {"true"}

    def test_a_free_plan_works_and_is_not_pestered_for_what_it_lacks(self, rig):
        provider = rig.serve(ElectricityMaps)
        provider.free_plan = True
        view = rig.refresh()
        assert (view.g_per_kwh, len(view.history), len(view.forecast), view.warming_up) == (220, 24, 0, False)
        rig.run_for(3 * HOUR)
        assert [len(asked(provider, name)) for name in ("past-range", "forecast", "history")] == [1, 2, 4]

    def test_a_plan_with_a_short_horizon_still_gets_its_forecast(self, rig):
        rig.serve(ElectricityMaps).longest_horizon = 24
        assert len(rig.refresh().forecast) == 25

    def test_direct_factors_are_never_mixed_with_a_forecast(self, rig):
        provider = rig.serve(ElectricityMaps, emissionFactorType="direct")
        assert not rig.refresh().forecast
        assert {request.query["emissionFactorType"] for request in provider.requests} == {"direct"}
        assert rig.source.basis == "average, direct"

    def test_a_late_revision_replaces_the_estimate(self, rig):
        provider = rig.serve(ElectricityMaps)
        earlier = rig.now - 2 * HOUR
        assert rig.refresh().history.at(earlier) == 200
        provider.grid = lambda at: daily(at) + 5
        assert rig.run_for(HOUR + MINUTE).history.at(earlier) == 205

    def test_the_period_is_the_one_that_the_reply_states(self):
        body = {"zone": "DE", "carbonIntensity": 312.5, "datetime": "2026-12-24T09:00:00.000Z"}
        body |= {"temporalGranularity": "15_minutes", "isEstimated": True}
        assert electricity_maps.parse(body, "de") == [Reading(NINE, NINE + 900, 312.5, True)]


class TestWattTime:
    def test_pounds_become_grams_and_the_model_is_kept(self, rig):
        provider = rig.serve(WattTime)
        provider._pounds = lambda at: 1000
        assert rig.refresh().g_per_kwh == 453.592
        assert (rig.source.basis, rig.source.unit, rig.state.readings.model) == ("marginal", "lb/MWh", "2026-03-01")

    def test_a_percentile_is_not_taken_for_an_intensity(self, rig):
        rig.serve(WattTime).units = "percentile"
        assert rig.refresh().problem.reason == "WrongUnit"

    def test_the_token_is_renewed_before_it_expires(self, rig):
        provider = rig.serve(WattTime)
        rig.refresh()
        rig.run_for(HOUR)
        assert (len(asked(provider, "/login")), rig.requests["denied"]) == (3, 0)

    def test_a_revoked_token_costs_one_login_and_no_outage(self, rig):
        provider = rig.serve(WattTime)
        rig.refresh()
        provider.issued.clear()
        rig.refresh()
        assert (rig.state.failure, len(asked(provider, "/login"))) == (None, 2)

    def test_a_new_password_is_used_at_once(self, rig):
        provider = rig.serve(WattTime)
        rig.refresh()
        rig.objects["provider"] = provider_secret(password="pä:ss word\n")
        rig.refresh()
        assert rig.state.failure.reason == "Forbidden"
        provider.basic = base64.b64encode(f"{USERNAME}:pä:ss word".encode()).decode()
        rig.refresh()
        assert rig.state.failure is None


class TestNeso:
    def test_the_actual_replaces_the_forecast_once_measured(self, rig):
        rig.serve(Neso).forecast_error = 30
        running = rig.now
        assert rig.refresh().g_per_kwh == 250
        assert rig.run_for(HOUR + MINUTE).history.at(running) == 220

    @pytest.mark.parametrize(("fields", "end"), [({"regionId": 13}, "/13"), ({"postcode": "rg10 9ny"}, "/RG10")])
    def test_a_region_is_read_in_both_of_its_shapes(self, rig, fields, end):
        provider = rig.serve(Neso, **fields)
        view = rig.refresh()
        assert (view.g_per_kwh, len(view.history), view.forecast.at(rig.now + DAY)) == (220, 14 * 48 + 1, 220)
        assert asked(provider, end) == provider.requests

    def test_a_forecast_reaches_into_the_new_year(self, rig):
        rig.now = parse_time("2026-12-31T20:10:00Z")
        rig.serve(Neso)
        assert len(rig.refresh().forecast) == 96

    @pytest.mark.parametrize("reply", [Reply(None), Reply(status=204), Reply({"data": []})])
    def test_an_unknown_postcode_has_no_data(self, rig, reply):
        rig.serve(Neso, postcode="ZZ99").fault = reply
        assert rig.refresh().problem.reason == "NoData"

    def test_a_period_twice_in_one_reply_is_counted_once_and_its_measurement_wins(self, rig):
        period = {"from": "2026-06-10T12:00Z", "to": "2026-06-10T12:30Z"}
        twice = [period | {"intensity": {"forecast": 148, "actual": actual}} for actual in (0, None)]
        assert len(neso.parse({"data": twice})) == 2
        rig.serve(Neso).fault = Reply({"data": twice})
        assert rig.refresh().history.g_per_kwh.tolist() == [0]


class TestEnergyCharts:
    def test_a_forecast_that_stands_in_for_a_measurement_charges_as_an_estimate(self, rig):
        rig.serve(EnergyCharts)
        view = rig.refresh()
        total, estimated = integrate(view, rig.now - MINUTE, rig.now)
        assert total == estimated > 0
        assert integrate(view, rig.now - 9 * HOUR, rig.now - 8 * HOUR)[1] == 0

    def test_a_measurement_comes_before_a_forecast_and_two_nulls_are_a_gap(self):
        body = {
            "unix_seconds": [NINE + hour * HOUR for hour in range(4)],
            "co2eq": [388.2, None, None, None],
            "co2eq_forecast": [1, 379.5, None, 350],
        }
        assert energy_charts.parse(body) == [
            Reading(NINE, NINE + HOUR, 388.2, False),
            Reading(NINE + HOUR, NINE + 2 * HOUR, 379.5, True),
            Reading(NINE + 3 * HOUR, NINE + 4 * HOUR, 350, True),
        ]

    @pytest.mark.parametrize("error", [-12, 12])
    def test_the_forecast_is_moved_to_meet_the_measurements(self, rig, error):
        provider = rig.serve(EnergyCharts)
        provider.grid, provider.forecast_error = lambda at: 62, error
        view = rig.refresh()
        assert (view.g_per_kwh, view.recent_bounds(rig.now), set(view.forecast.g_per_kwh)) == (62, (62, 62), {62})

    def test_a_trend_is_not_taken_for_an_offset(self, rig):
        provider = rig.serve(EnergyCharts)
        provider.grid, provider.forecast_error = lambda at: 100 + at % DAY / 300, -30
        assert rig.refresh().g_per_kwh == 244

    def test_a_real_jump_at_the_seam_is_told_from_an_offset_once_a_forecast_has_been_measured(self, rig):
        provider = rig.serve(EnergyCharts)
        provider.grid, provider.forecast_error = lambda at: 100 if at < parse_time("2026-06-10T09:10Z") else 300, -30
        rig.refresh()
        assert rig.run_for(15 * MINUTE).g_per_kwh == 300

    def test_the_offset_lasts_past_midnight_when_the_reply_holds_no_measurement(self, rig):
        rig.now = parse_time("2026-06-10T23:40Z")
        provider = rig.serve(EnergyCharts)
        provider.grid, provider.forecast_error = lambda at: 62, -12
        rig.refresh()
        assert rig.run_for(30 * MINUTE).g_per_kwh == 62

    def test_a_deprecation_shows_in_status(self, rig):
        rig.serve(EnergyCharts).deprecated = True
        view = rig.refresh()
        assert "deprecated" in status.measures(rig.state, view, rig.now).notice
        assert "deprecated" in status.verdicts(rig.state, view, None, rig.now)["Ready"][1].message

    def test_lists_that_do_not_line_up_are_refused(self):
        with pytest.raises(SourceError, match="unequal length"):
            energy_charts.parse({"unix_seconds": [NINE, NINE + 900], "co2eq": [1]})


class TestCarbonAwareSdk:
    @pytest.mark.parametrize(("span", "seconds"), [("00:05:00", 300), ("1.00:00:00", DAY), ("00:00:00", HOUR)])
    def test_a_dotnet_span_is_the_period(self, span, seconds):
        row = {"location": "PJM", "time": "2026-12-24T10:00:00.0000000+01:00", "rating": 287.0, "duration": span}
        assert carbon_aware_sdk.parse_emissions([row]) == [Reading(NINE, NINE + seconds, 287)]

    def test_a_free_key_behind_it_gives_its_day_of_history(self, rig):
        rig.serve(CarbonAwareSdk).free_plan = True
        view = rig.refresh()
        assert (len(view.history), view.warming_up) == (24, False)

    def test_late_data_is_still_a_reading_with_its_history_and_forecast(self, rig):
        provider = rig.serve(CarbonAwareSdk)
        provider.only_rows_that_cover, provider.lag_seconds = True, 20 * MINUTE
        view = rig.refresh()
        assert (view.g_per_kwh, view.warming_up, view.forecast.at(rig.now + HOUR)) == (210, False, 230)

    def test_204_is_no_data(self, rig):
        rig.serve(CarbonAwareSdk).fault = Reply(status=204)
        assert rig.refresh().problem.reason == "NoData"

    def test_a_backend_without_forecasts_still_gives_readings(self, rig):
        rig.serve(CarbonAwareSdk, basis="marginal").free_plan = True
        view = rig.refresh()
        assert (view.g_per_kwh, len(view.forecast), rig.state.failure, rig.source.basis) == (220, 0, None, "marginal")


class TestAzureConfigMap:
    @pytest.fixture
    def publish(self, rig):
        rig.follow({"azureConfigMap": {}})
        return lambda rows: rig.objects.update({"carbon-intensity": azure_config_map(rows)})

    def test_rows_become_readings_as_their_times_come(self, rig, publish):
        publish(forecast_rows(daily, rig.now, 5 * MINUTE))
        view = rig.refresh()
        assert (view.g_per_kwh, len(view.history), view.warming_up) == (220, 1, True)
        assert view.recent_bounds(rig.now) == (100, 330)
        rig.now += HOUR
        assert (rig.refresh().g_per_kwh, len(rig.view.history)) == (230, 13)

    @pytest.mark.parametrize("old", ["rows", "heartbeat"])
    def test_an_old_forecast_shows_its_age_and_charges_as_an_estimate(self, rig, publish, old):
        made = parse_time("2026-06-10T00:10:00Z")
        publish(forecast_rows(daily, made if old == "rows" else rig.now - HOUR, 5 * MINUTE))
        if old == "heartbeat":
            rig.objects["carbon-intensity"]["data"]["lastHeartbeatTime"] = (
                "2026-06-10 00:10:00.000000001 +0000 UTC m=+1"
            )
        view = rig.refresh()
        shown = status.measures(rig.state, view, rig.now)
        assert (shown.intensity, shown.observed_at, shown.estimated) == (220, "2026-06-10T00:10:00Z", True)
        assert rig.state.age_seconds(rig.now) == 12 * HOUR + 30
        assert "made 12h ago" in status.verdicts(rig.state, view, None, rig.now)["Ready"][1].message
        assert integrate(view, rig.now - 10, rig.now) == (2200, 2200)

    def test_a_fresh_forecast_is_a_reading(self, rig, publish):
        publish(forecast_rows(daily, rig.now - 10 * MINUTE, 5 * MINUTE))
        assert integrate(rig.refresh(), rig.now - 10, rig.now) == (2200, 0)

    def test_a_row_without_a_value_is_0(self, rig, publish):
        publish([{"timestamp": "2026-06-10T12:10:00Z", "duration": 5}])
        assert rig.refresh().g_per_kwh == 0

    @pytest.mark.parametrize("value", [None, -1, float("nan"), 1e9])
    def test_a_bad_value_is_not(self, rig, publish, value):
        publish([{"timestamp": "2026-06-10T12:10:00Z", "duration": 5, "value": value}])
        assert rig.refresh().problem.reason == "NoData"

    def test_old_rows_are_stale_under_a_fresh_heartbeat(self, rig, publish):
        publish(forecast_rows(daily, rig.now - 36 * HOUR, 5 * MINUTE))
        assert rig.refresh().problem.reason == "StaleReading"

    def test_the_gap_between_its_deletion_and_creation_is_no_outage(self, rig, publish):
        publish(forecast_rows(daily, rig.now, 5 * MINUTE))
        rig.refresh()
        rig.objects.clear()
        assert (rig.run_for(2 * MINUTE).g_per_kwh, rig.state.failure.reason) == (220, "ConfigMapNotFound")

    @pytest.mark.parametrize(
        ("payload", "reason"), [("", "NoData"), ("null", "NoData"), ("<html>", "InvalidReply"), ("[{}]", "NoData")]
    )
    def test_a_payload_without_rows_is_named(self, rig, publish, payload, reason):
        rig.objects["carbon-intensity"] = {"data": {"data": payload}}
        assert rig.refresh().problem.reason == reason

    def test_rows_in_a_text_key_are_read_too(self, rig, publish):
        rig.objects["carbon-intensity"] = {"data": {"data": json.dumps(forecast_rows(daily, rig.now, HOUR))}}
        assert rig.refresh().g_per_kwh == 220


class TestSecrets:
    @pytest.mark.parametrize(
        ("secret", "reason"),
        [
            (None, "SecretNotFound"),
            (provider_secret(token=""), "KeyNotFound"),
            (provider_secret(token=f"{TOKEN}\r\nX-Other: 1"), "InvalidSecret"),
            (ApiError(403, "Secrets are forbidden."), ApiError(403, "").reason),
        ],
    )
    def test_a_faulty_secret_is_named_asks_no_provider_and_is_soon_read_again(self, rig, secret, reason):
        provider = rig.serve(ElectricityMaps)
        rig.objects["provider"] = secret
        rig.refresh()
        problem = rig.run_for(MINUTE).problem
        assert (problem.reason, provider.requests) == (reason, [])
        assert TOKEN not in problem.message
        rig.objects["provider"] = provider_secret(token=f"{TOKEN}\n")
        assert rig.run_for(10).g_per_kwh == 220

    def test_an_api_server_outage_is_no_outage_of_the_signal(self, rig):
        rig.serve(ElectricityMaps)
        rig.refresh()
        rig.objects["provider"] = ApiError(0, "No answer.")
        rig.refresh()
        assert rig.state.failure is None
