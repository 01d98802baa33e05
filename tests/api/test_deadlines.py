from datetime import datetime
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.api.deadlines import resolve_deadline
from lacs.model.times import DAY, HOUR, format_time, parse_time

CASES = {
    "a duration counts from the start": ("1d2h", "UTC", "2030-01-30T12:00Z", "2030-01-31T14:00:00Z"),
    "a day is 24 hours when the clocks change": ("1d", "Europe/London", "2030-03-30T12:00Z", "2030-03-31T12:00:00Z"),
    "a time keeps its own offset": (
        "2030-01-31T08:00:00+05:30",
        "Asia/Tokyo",
        "2030-01-01T00:00Z",
        "2030-01-31T02:30:00Z",
    ),
    "a time of day still to come is today": ("18:00", "UTC", "2030-01-30T12:00Z", "2030-01-30T18:00:00Z"),
    "a time of day gone by is tomorrow": ("8:00", "UTC", "2030-01-30T12:00Z", "2030-01-31T08:00:00Z"),
    "the present time of day is tomorrow": ("12:00", "UTC", "2030-01-30T12:00Z", "2030-01-31T12:00:00Z"),
    "a time of day is in its zone": ("08:00", "Pacific/Auckland", "2030-01-30T12:00Z", "2030-01-30T19:00:00Z"),
    "a skipped time falls at the jump": ("01:30", "Europe/London", "2030-03-30T12:00Z", "2030-03-31T01:00:00Z"),
    "a repeated time is the first": ("01:30", "Europe/London", "2030-10-26T12:00Z", "2030-10-27T00:30:00Z"),
    "between its two passes it is the second": ("01:30", "Europe/London", "2030-10-27T00:45Z", "2030-10-27T01:30:00Z"),
}


@pytest.mark.parametrize(("deadline", "zone", "start", "expected"), CASES.values(), ids=CASES)
def test_deadline(deadline, zone, start, expected):
    assert format_time(resolve_deadline(deadline, parse_time(start), ZoneInfo(zone))) == expected


CLOCK_CHANGES = [
    ("Europe/London", "2023-03-26T01:00Z"),
    ("Europe/London", "2023-10-29T01:00Z"),
    ("America/Santiago", "2023-09-03T04:00Z"),
    ("America/Santiago", "2023-04-02T03:00Z"),
    ("Australia/Lord_Howe", "2023-09-30T15:30Z"),
]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.sampled_from(CLOCK_CHANGES), st.floats(-DAY, HOUR), st.sampled_from([23, 0, 1, 2, 3]), st.integers(0, 59))
def test_around_a_clock_change_a_time_of_day_is_met_within_a_day(change, offset, hour, minute):
    zone, changes_at = ZoneInfo(change[0]), parse_time(change[1])
    deadline = resolve_deadline(f"{hour}:{minute:02}", changes_at + offset, zone)
    shown = datetime.fromtimestamp(deadline, zone)
    assert 0 < deadline - (changes_at + offset) <= DAY + HOUR
    assert (shown.hour, shown.minute) == (hour, minute) or deadline == changes_at
