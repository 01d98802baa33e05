import numpy as np
import pytest

from lacs.model.errors import LacsError
from lacs.model.series import Sample, Series
from lacs.model.times import DAY, HOUR
from lacs.providers.traces import Trace, parse_trace
from lacs.sandbox.grid import choose_start, excerpt, signal_manifests, solar_days

FIRST = 20_000 * DAY


def trace_of(*day_ranges):
    hours = [hour for first, end in day_ranges for hour in range(int(first * 24), int(end * 24))]
    return Trace(Series.of(Sample(FIRST + hour * HOUR, FIRST + (hour + 1) * HOUR, 300) for hour in hours), HOUR)


STARTS = {
    "leaves three days of history": ([(0, 30)], 3),
    "takes what history a short trace has": ([(0, 2.5)], 1.5),
    "passes over a stretch that is too short": ([(0, 0.5), (5, 6)], 5),
}


@pytest.mark.parametrize(("day_ranges", "day"), STARTS.values(), ids=STARTS)
def test_the_default_start(day_ranges, day):
    assert choose_start(trace_of(*day_ranges), None, DAY) == FIRST + day * DAY


@pytest.mark.parametrize("day", [-1, 1.5, 9.5])
def test_a_start_without_a_day_of_readings_after_it_is_refused(day):
    with pytest.raises(LacsError, match="choose another --start"):
        choose_start(trace_of((0, 2), (3, 10)), FIRST + day * DAY, DAY)


def test_a_trace_shorter_than_the_job_is_refused():
    with pytest.raises(LacsError, match="Give a longer one"):
        choose_start(trace_of((0, 0.5)), None, DAY)


def test_the_solar_day_is_cleanest_at_noon_and_covers_the_days_asked_for():
    trace = solar_days(FIRST + 18 * HOUR, days=2)

    assert trace.covers(FIRST - 3 * DAY, FIRST + 2 * DAY + 18 * HOUR)
    assert trace.series.at(FIRST + 12 * HOUR) == trace.series.g_per_kwh.min()


def test_a_fine_trace_fits_in_a_config_map_and_keeps_its_means():
    trace = Trace(Series.regular(FIRST, 10, np.tile([100, 200], 6 * 8640 // 2)), 10)

    config_map, _ = signal_manifests("fine", excerpt(trace, FIRST + 4 * DAY, trace.end))

    (text,) = config_map["data"].values()
    replayed = parse_trace(text, "fine")
    assert len(text) < 2**20
    assert replayed.covers(FIRST, FIRST + 6 * DAY)
    assert replayed.series.g_per_kwh == pytest.approx(150)
