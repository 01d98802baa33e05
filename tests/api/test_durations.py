import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.api.durations import is_duration, parse_duration, write_duration

SECONDS = {"90s": 90, "1h30m": 5400, "2d": 172_800, "0s": 0, "1.5h": 5400, "0.001s": 0.001, "1d1h1m1s": 90_061}


@pytest.mark.parametrize(("text", "seconds"), SECONDS.items())
def test_a_duration_is_read_in_seconds(text, seconds):
    assert parse_duration(text) == seconds


@pytest.mark.parametrize(
    "text",
    ["", "8", "h", "-1h", "1H", "1h 30m", "500ms", "1e3s", "1h\n", "٣h", "9" * 10**6 + "s"],
    ids=lambda text: ascii(text[:9]),
)
def test_anything_else_is_no_duration(text):
    with pytest.raises(ValueError, match="such as 90s"):
        parse_duration(text)


@pytest.mark.parametrize(("seconds", "text"), [(0.2, "1s"), (5400, "1h30m"), (95_410.4, "26h30m10s"), (1e15, "99999h")])
def test_a_length_is_written_as_a_duration_that_the_api_accepts(seconds, text):
    assert write_duration(seconds) == text


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.integers(1, 99_999 * 3600))
def test_a_written_duration_reads_back(seconds):
    assert parse_duration(write_duration(seconds)) == seconds


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("0123456789.dhms-e ", max_size=8))
def test_the_check_and_the_parser_agree_on_any_text(text):
    if is_duration(text):
        assert 0 <= parse_duration(text) < 2**63 / 1e9
    else:
        with pytest.raises(ValueError, match="is not a duration"):
            parse_duration(text)
