import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.accounting.hours import HOURS_KEPT, Used, fitted, joined, month_of, share_out, total
from lacs.api.hours import restore_hours, store_hours
from lacs.model.observation import Span
from lacs.model.price import PriceView
from lacs.model.series import Series
from lacs.model.signal import SignalView
from lacs.model.times import DAY, HOUR, parse_time

MIDNIGHT = int(parse_time("2026-11-01T00:00:00Z"))
BEFORE = MIDNIGHT - 3600


def grid(intensities, prices=None):
    price = prices and PriceView("EUR", Series.regular(BEFORE, HOUR, prices))
    return SignalView(Series.regular(BEFORE, HOUR, intensities), intensities[-1], price=price)


def test_each_hour_gets_its_own_time_intensity_and_price():
    # 4 kW from 23:30 to 01:00.
    charged = Used(kwh=6, grams=2 * 300 + 4 * 100, baseline_grams=1800, cost=2 * 0.2 - 4 * 0.1, baseline_cost=0.9)
    hours = share_out(charged, [Span(MIDNIGHT - 1800, MIDNIGHT + 3600, 2, 2)], grid([300, 100], [0.2, -0.1]))
    assert hours[BEFORE][:5] == pytest.approx((3600, 2, 600, 0, 600))
    assert hours[MIDNIGHT][:5] == pytest.approx((7200, 4, 400, 0, 1200))


def test_costs_that_nearly_cancel_out_stay_with_their_hours():
    charged = Used(kwh=2, grams=200, cost=1e-9, baseline_cost=0.4)
    hours = share_out(charged, [Span(BEFORE, MIDNIGHT + 3600, 1, 1)], grid([100, 100], [0.2, -0.2]))
    assert [used.cost for used in hours.values()] == pytest.approx([0.2, -0.2])


def test_a_run_that_saved_nothing_shows_no_saving_in_any_hour():
    hours = {BEFORE: Used(1, 1, 300, 0, 400), MIDNIGHT: Used(1, 1, 100, 0, 400)}
    assert [used.baseline_grams for used in fitted(hours, Used(2, 2, 400, 0, 400)).values()] == [300, 100]


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(st.tuples(st.floats(1, 9000), st.floats(0, 9000), st.integers(1, 8)), min_size=1, max_size=5),
    st.lists(st.floats(0, 1e6), min_size=4, max_size=4),
    st.lists(st.floats(-1e3, 1e3), min_size=2, max_size=2),
)
def test_the_stored_hours_add_up_to_what_was_charged(stretches, amounts, costs):
    spans, at = [], float(BEFORE)
    for seconds, gap, replicas in stretches:
        spans.append(Span(at, at + seconds, replicas, replicas - 1))
        at += seconds + gap
    charged = Used(sum(span.running * (span.end - span.start) for span in spans), *amounts, *costs)
    stored = store_hours(share_out(charged, spans, grid([300, 0, 100], [0.2, -0.1, 0.0])))
    assert total(restore_hours(stored).values()) == pytest.approx(charged, rel=1e-7, abs=1e-3)


@pytest.mark.parametrize("step", [HOUR, DAY], ids=["by day", "by month"])
def test_a_very_long_run_keeps_its_newest_hours_and_every_months_sum(step):
    many = {MIDNIGHT + int(number * step): Used(kwh=1) for number in range(HOURS_KEPT + 300)}
    kept = joined({}, many)
    assert (len(kept), list(kept)[-600:]) == (HOURS_KEPT, list(many)[-600:])
    assert [month_of(hour) for hour, used in kept.items() for _ in range(int(used.kwh))] == list(map(month_of, many))
