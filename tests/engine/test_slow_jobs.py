"""Jobs that are slower than they declare, on a grid that gives no reason to start early."""

import pytest

from lacs.engine.step import step
from lacs.model.observation import Observation, Span, Usage
from lacs.model.scaling import Scaling
from lacs.model.series import Series
from lacs.model.signal import Bounds, SignalView
from lacs.model.state import JobState
from lacs.model.times import DAY, HOUR, MINUTE
from lacs.model.workload import Items, WorkloadState
from tests.support.grids import START, reference_job

DIRTY = SignalView(Series.regular(START, 2 * DAY, [400]), 400, pinned=Bounds(100, 400))


def finish_of(spec, count, item_seconds, startup_seconds):
    """Plays a Job minute by minute. Each item has a pod of its own, and the newest pods are removed first."""
    state, usage, ages, done, now = JobState(), Usage(), [], 0, START
    while done < count:
        workload = WorkloadState(state.replicas, items=Items(done, count))
        state = step(spec, state, Observation(now, DIRTY, workload, usage, 1000.0)).state
        wanted = min(state.replicas, count - done)
        lost = sum(max(age - startup_seconds, 0) for age in ages[wanted:])
        ages = (ages + [0.0] * wanted)[:wanted]
        span = Span(now, now + MINUTE, wanted, sum(age >= startup_seconds for age in ages))
        now, ages = now + MINUTE, [age + MINUTE for age in ages if age + MINUTE < startup_seconds + item_seconds]
        done += wanted - len(ages)
        working = tuple(age - startup_seconds for age in ages if age >= startup_seconds)
        starting = max((age for age in ages if age < startup_seconds), default=0.0)
        usage = Usage((span,), len(working), working, lost, startup_seconds if working else None, starting)
    return now


@pytest.mark.parametrize("interval_seconds", [20 * MINUTE, HOUR])
@pytest.mark.parametrize(
    ("count", "speed", "startup_seconds"), [(24, 0.6, 0.0), (120, 0.6, 0.0), (4, 1, 72 * MINUTE), (8, 1, 72 * MINUTE)]
)
def test_a_slow_job_is_on_time_with_the_default_margin(count, speed, startup_seconds, interval_seconds):
    spec = reference_job(
        deadline=START + 12 * HOUR,
        cmin_seconds=12 * HOUR,
        cmax_seconds=12 * HOUR,
        max_replicas=4,
        scaling=Scaling(),
        margin_seconds=None,
        interval_seconds=interval_seconds,
    )
    assert START + 8 * HOUR < finish_of(spec, count, 12 * HOUR / count / speed, startup_seconds) <= spec.deadline
