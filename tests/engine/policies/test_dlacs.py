import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lacs.algorithm.ratios import Prices, alpha
from lacs.engine.policies.dlacs import decide
from lacs.engine.policies.situation import Situation
from lacs.model.job import JobSpec
from lacs.model.reasons import Reason
from lacs.model.scaling import Scaling, Sizes
from lacs.model.signal import Bounds, SignalView
from lacs.model.times import DAY, HOUR, MINUTE


def choose(g_per_kwh, *, bounds=(100, 400), legal=range(9), replicas=0, done=0.0, due=DAY, **fields):
    fields = {"cmin_seconds": 8 * HOUR, "cmax_seconds": 24 * HOUR, "prediction_seconds": 14 * HOUR} | fields
    spec = JobSpec(created=0, deadline=DAY, max_replicas=max(legal), **fields)
    return decide(
        Situation(
            spec=spec,
            now=0,
            slot_end=spec.interval_seconds,
            finish_by=due,
            signal=SignalView(),
            g_per_kwh=g_per_kwh,
            mean_g_per_kwh=sum(bounds) / 2,
            bounds=Bounds(*bounds),
            sizes=Sizes.of(legal, spec.scaling),
            replicas=replicas,
            done_seconds=done,
            cmax_seconds=spec.cmax_seconds,
            prediction_seconds=spec.prediction_seconds,
        )
    )


def threshold_in(choice):
    return float(re.search(r"at ([\d.]+) or less", choice.message)[1])


def test_a_job_waits_on_a_dirty_grid_and_says_what_it_waits_for():
    choice = choose(312)
    assert (choice.replicas, choice.reason) == (0, Reason.CARBON_HIGH)
    assert re.fullmatch(
        r"Waiting for cleaner power: 312.0 g/kWh now, and it starts at 2\d\d.\d or less", choice.message
    )


@pytest.mark.parametrize("done", [0, 5 * HOUR, 13 * HOUR])
@pytest.mark.parametrize("replicas", [0, 3])
def test_the_threshold_in_the_message_is_where_the_job_starts(done, replicas):
    threshold = threshold_in(choose(400, done=done, replicas=replicas))
    assert choose(threshold - 1, done=done, replicas=replicas).replicas > 0
    assert choose(threshold + 1, done=done, replicas=replicas).replicas == 0


def test_a_cleaner_grid_gets_more_replicas():
    sizes = [choose(g_per_kwh).replicas for g_per_kwh in range(400, -1, -20)]
    assert sizes == sorted(sizes)
    assert (sizes[0], sizes[-1]) == (0, 8)
    assert len(set(sizes)) > 3


def test_a_job_that_scales_badly_runs_on_fewer_replicas():
    assert 0 < choose(130, scaling=Scaling(0.2)).replicas < choose(130).replicas


def test_a_job_that_scales_badly_spreads_its_work_as_the_deadline_nears_and_says_why():
    early, late = (choose(380, scaling=Scaling(0.25), due=hours * HOUR) for hours in (24, 10))
    assert early.replicas == 0 < late.replicas < 8
    assert "catching up later on more replicas would waste energy" in late.message
    assert threshold_in(late) > 400
    assert choose(380, due=10 * HOUR).replicas == 0


def test_a_job_that_may_pause_rounds_up_but_not_across_a_gap_in_its_sizes():
    # At U/α the most eager expert begins to ask for work.
    barely = 400 / alpha(Prices(100, 400, 250 * 2 * MINUTE / HOUR)) - 0.2
    assert choose(barely).replicas == 1
    assert choose(barely, legal=[0, 8]).replicas == 0


@pytest.mark.parametrize("bounds", [(400, 400), (0, 0), (399, 400)])
def test_a_flat_signal_gives_no_reason_to_wait(bounds):
    assert choose(bounds[1], bounds=bounds)[:2] == (8, Reason.FLAT_SIGNAL)


def test_a_lower_bound_of_zero_is_raised_and_the_message_says_so():
    choice = choose(0, bounds=(0, 200))
    assert choice.replicas == 8
    assert "the lower bound of 0 counts as 2" in choice.message


def test_a_restart_dearer_than_the_signals_range_is_capped_and_the_message_says_so():
    choice = choose(28, bounds=(28, 32), restart_overhead_seconds=12 * MINUTE)
    assert choice.replicas > 0
    assert "a restart counts as 1.8 g/kWh, not 6" in choice.message


def test_a_short_interval_does_not_inflate_the_cost_of_a_restart():
    assert threshold_in(choose(400, interval_seconds=5 * MINUTE)) >= threshold_in(choose(400))


def test_a_job_much_shorter_than_its_interval_starts_by_choice():
    assert choose(130, cmin_seconds=60, cmax_seconds=300, prediction_seconds=None).replicas > 0


def test_one_replica_runs_on_at_the_lowest_intensity_after_the_prediction():
    assert choose(100, legal=[0, 1], done=23.5 * HOUR).replicas == 1


def test_a_job_that_never_pauses_holds_its_minimum_on_a_dirty_grid():
    choice = choose(400, legal=range(2, 9))
    assert (choice.replicas, choice.reason) == (2, Reason.MIN_REPLICAS)
    assert choice.message.startswith("Staying at 2 until power is cleaner")


def test_a_job_whose_smallest_size_is_inefficient_still_runs_on_a_clean_grid():
    assert choose(110, legal=[0, 16], scaling=Scaling(0.2)).replicas == 16


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    g_per_kwh=st.floats(0, 2000),
    bounds=st.lists(st.floats(0, 1000), min_size=2, max_size=2).map(sorted),
    legal=st.sets(st.integers(0, 40), min_size=1),
    replicas=st.integers(0, 50),
    share_done=st.floats(0, 0.999),
    lengths=st.lists(st.floats(1, 1e8), min_size=3, max_size=3).map(sorted),
    interval=st.floats(1, DAY),
    scaling=st.floats(0, 1).map(Scaling) | st.just(Scaling(measured=((2, 1.1), (4, 5.0), (8, 4.0), (16, 9.0)))),
    trust=st.floats(0, 1),
)
def test_any_situation_gets_a_legal_size_and_a_message_that_agrees(
    g_per_kwh, bounds, legal, replicas, share_done, lengths, interval, scaling, trust
):
    choice = choose(
        g_per_kwh,
        bounds=bounds,
        legal=legal,
        replicas=replicas,
        done=share_done * lengths[2],
        cmin_seconds=lengths[0],
        prediction_seconds=lengths[1],
        cmax_seconds=lengths[2],
        interval_seconds=interval,
        scaling=scaling,
        prediction_trust=trust,
    )
    assert choice.replicas in legal
    if "or less" in choice.message:
        reading = float(re.search(r"([\d.]+) g/kWh now", choice.message)[1])
        assert reading <= threshold_in(choice) if choice.replicas > min(legal) else reading >= threshold_in(choice)
