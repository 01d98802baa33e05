import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.model.times import DAY
from lacs.providers.history import MAX_ROWS, History
from lacs.providers.source import Reading

READINGS = st.builds(
    lambda start, seconds, value, estimated: Reading(start, start + seconds, value, estimated),
    st.integers(0, 20),
    st.integers(1, 6),
    st.integers(0, 3),
    st.booleans(),
)


def history(*batches):
    result = History()
    for batch in batches:
        result = result.merged(Reading(*row) for row in batch)
    return result


def test_a_measurement_replaces_an_estimate_and_never_the_reverse():
    estimate, measurement = [(0, 60, 300, True)], [(0, 60, 280)]
    assert list(history(estimate, measurement).series) == list(history(measurement, estimate).series) == [(0, 60, 280)]


def test_a_long_period_replaces_the_short_ones_inside_it():
    assert list(history([(0, 15, 1), (15, 30, 2), (60, 75, 3)], [(0, 60, 9)]).series) == [(0, 60, 9), (60, 75, 3)]


def test_a_value_without_end_is_cut_by_its_successor_but_not_by_its_repetition():
    kept = history([(0, 1e9, 400)], [(50, 1e9, 400)], [(70, 1e9, 100)], [(90, 1e9, 400)])
    assert list(kept.series) == [(0, 70, 400), (70, 90, 100), (90, 1e9, 400)]


def test_the_first_gap_is_found():
    kept = history([(1000, 2000, 1), (2010, 3000, 1), (4000, 5000, 1)])
    assert [kept.first_gap(start) for start in (0, 1500, 3500, 4000, 6000)] == [0, 3000, 3500, None, 6000]


def test_two_weeks_by_the_minute_are_thinned_without_changing_any_days_mean():
    fine = history([(at, at + 60, at // 60 % 500) for at in range(0, int(14 * DAY), 60)])
    thin = fine.since(0)
    days = np.arange(15) * DAY
    assert len(thin.rows) < MAX_ROWS < len(fine.rows)
    np.testing.assert_allclose(thin.series.means(days), fine.series.means(days), atol=1e-3)


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(st.lists(st.lists(READINGS, max_size=4), min_size=1, max_size=4))
def test_readings_never_overlap_whatever_is_merged(batches):
    series = history(*batches).series
    assert (series.starts < series.ends).all()
    assert (series.ends[:-1] <= series.starts[1:]).all()
    sent = [reading for batch in batches for reading in batch]
    for start, end, value in series:
        assert any(r.start == start and end <= r.end and value == r.g_per_kwh for r in sent)
