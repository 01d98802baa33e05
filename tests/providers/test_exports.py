"""Grid operators' own exports, and traces that are repeated."""

import pytest

from lacs.accounting.intensity import integrate
from lacs.model.errors import LacsError
from lacs.model.times import DAY, HOUR, format_time, parse_time
from lacs.providers.traces import TraceOptions, parse_trace

ENERGINET = """Minutes5UTC,Minutes5DK,PriceArea,CO2Emission
2025-02-03 10:05:00,2025-02-03T11:05:00,DK1,110
2025-02-03 10:05:00,2025-02-03T11:05:00,DK2,61
2025-02-03 10:00:00,2025-02-03T11:00:00,DK1,100
2025-02-03 10:00:00,2025-02-03T11:00:00,DK2,60
"""
EIRGRID = """30-Mar-2025 00:30:00,CO2_INTENSITY,ALL,210
30-Mar-2025 01:00:00,CO2_INTENSITY,ALL,
30-Mar-2025 01:30:00,CO2_INTENSITY,ALL,
30-Mar-2025 02:00:00,CO2_INTENSITY,ALL,220
"""
TONNES = EIRGRID.replace("INTENSITY", "EMISSIONS").replace(",2", ",9")
DUBLIN = {"time_zone": "Europe/Dublin"}
HEADER, *ROWS = ENERGINET.splitlines()
LAYOUTS = {
    "as exported": (ENERGINET, "DK1"),
    "one area after the other": ("\n".join([HEADER, *ROWS[1::2], *ROWS[::2]]), "dk1"),
    "one area alone": ("\n".join([HEADER, *ROWS[::2]]), "DK1"),
    "numbered areas": (ENERGINET.replace(",DK", ","), "1"),
    "beside a country": (ENERGINET.replace("PriceArea", "Country,Area").replace(",DK", ",Denmark,DK"), "DK1"),
}


def read(text, **options):
    return [(format_time(at), value) for at, _, value in parse_trace(text, "a.csv", TraceOptions(**options)).series]


@pytest.mark.parametrize(("text", "zone"), LAYOUTS.values(), ids=LAYOUTS)
def test_any_column_that_tells_series_apart_is_the_zone(text, zone):
    assert read(text, zone=zone) == [("2025-02-03T10:00:00Z", 100), ("2025-02-03T10:05:00Z", 110)]


@pytest.mark.parametrize("zone", [None, "DK3"])
def test_a_missing_or_wrong_zone_is_told_the_choices(zone):
    with pytest.raises(LacsError, match="--zone") as refused:
        read(ENERGINET, zone=zone)
    assert "DK1" in refused.value.message and "DK2" in refused.value.message


@pytest.mark.parametrize(("text", "zone"), [(EIRGRID, None), (EIRGRID, "ALL"), (TONNES + EIRGRID, "CO2_INTENSITY")])
def test_blank_rows_in_a_skipped_hour_are_left_out(text, zone):
    assert read(text, zone=zone, **DUBLIN) == [("2025-03-30T00:30:00Z", 210), ("2025-03-30T01:00:00Z", 220)]


def test_a_value_in_a_skipped_hour_is_still_refused():
    with pytest.raises(LacsError, match="skipped"):
        read(EIRGRID.replace("ALL,\n", "ALL,215\n"), **DUBLIN)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (TONNES, "CO2_EMISSIONS"),
        ("time,CO2 EMISSIONS (tCO2/hr)\n2025-01-01 00:00,900\n2025-01-01 01:00,910\n", "tCO2/hr"),
    ],
)
def test_total_emissions_are_not_read_as_an_intensity(text, name):
    with pytest.raises(LacsError, match=f"{name}.*total emissions"):
        read(text, **DUBLIN)


def follow(rig, first, days, repeat):
    """Each hour's value is its day's number within the file, and then the hour as a fraction."""
    rows = (f"{format_time(parse_time(first) + n * HOUR)},{n // 24 + 1}.{n % 24:02}\n" for n in range(round(24 * days)))
    rig.objects["grid"] = {"data": {"a.csv": "time,intensity (g/kWh)\n" + "".join(rows)}}
    rig.follow({"trace": {"configMapRef": {"name": "grid", "key": "a.csv"}, "repeat": repeat}})
    return rig.refresh()


# The rig's time is Wednesday 10 June 2026, 12:10 UTC.
REPEATS = {
    "last year's date": ("2025-01-01T00:00Z", 365, "yearly", 161.12),
    "the nearest of two years": ("2023-01-01T00:00Z", 731, "yearly", 527.12),
    "a year that starts in July": ("2022-07-01T00:00Z", 365, "yearly", 345.12),
    "the last Wednesday": ("2025-01-06T00:00Z", 14, "weekly", 10.12),
    "the last day": ("2025-01-06T00:00Z", 3, "daily", 3.12),
    "a day that starts in the evening": ("2025-01-06T18:00Z", 1, "daily", 1.18),
    "a day to come": ("2030-01-06T00:00Z", 3, "daily", 1.12),
}


@pytest.mark.parametrize(("first", "days", "repeat", "value"), REPEATS.values(), ids=REPEATS)
def test_a_repeated_trace_gives_a_whole_history_that_charges_as_an_estimate(rig, first, days, repeat, value):
    view = follow(rig, first, days, repeat)
    assert (view.g_per_kwh, view.warming_up, len(view.history)) == (value, False, 14 * 24 + 1)
    total, estimated = integrate(view, rig.now - DAY, rig.now)
    assert total == estimated > 0
    rig.now += 40 * DAY
    assert rig.refresh().g_per_kwh


def test_the_files_own_times_are_no_estimate(rig):
    view = follow(rig, "2026-06-09T00:00Z", 1.5, "daily")
    assert view.g_per_kwh == 1.12
    assert integrate(view, rig.now - HOUR, rig.now)[1] == pytest.approx(1.12 * 630)


def test_a_leap_day_repeats_the_day_before(rig):
    rig.now = parse_time("2028-02-29T05:00Z")
    assert follow(rig, "2025-01-01T00:00Z", 365, "yearly").g_per_kwh == 59.05


@pytest.mark.parametrize("repeat", [None, "yearly"])
def test_a_trace_with_nothing_for_the_present_says_so(rig, repeat):
    problem = follow(rig, "2025-01-01T00:00Z", 30, repeat).problem
    assert problem.reason == "OutsideTrace" and "spec.trace.repeat" in problem.message
