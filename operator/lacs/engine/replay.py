"""Runs `step` on simulated replicas, which are ready at once and exactly as fast as declared."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from lacs.engine.accounts import update_accounts
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.engine.step import step
from lacs.model.job import JobSpec
from lacs.model.observation import Observation, Span, Usage
from lacs.model.reasons import Reason
from lacs.model.signal import SignalView
from lacs.model.state import JobState
from lacs.model.times import Instant
from lacs.model.workload import WorkloadState

_PLAIN = WorkloadState(replicas=0)


class Slot(NamedTuple):
    """One interval. The first begins at the job's creation, and the last ends with the job."""

    start: Instant
    end: Instant
    replicas: int
    reason: Reason
    g_per_kwh: float | None


class Run(NamedTuple):
    slots: list[Slot]
    finished: Instant
    state: JobState


def replay(spec: JobSpec, length_seconds: float, view_at: Callable[[Instant], SignalView]) -> Run:
    """A whole run from `spec.created`. `length_seconds` ends it, and no step is told of it."""
    slots: list[Slot] = []
    state = JobState()
    for slot, state in play(replace(spec, override=None), JobState(), view_at, length_seconds):  # noqa: B007
        slots.append(slot)
    return Run(slots, slots[-1].end if slots else spec.created, state)


def play(
    spec: JobSpec,
    state: JobState,
    view_at: Callable[[Instant], SignalView],
    work_seconds: float,
    until: Instant = float("inf"),
    workload_at: Callable[[JobState], tuple[WorkloadState, tuple[float, ...]]] = lambda _: (_PLAIN, ()),
    power_watts: float | None = None,
) -> Iterator[tuple[Slot, JobState]]:
    """Carries on from `state` until `work_seconds` are done or it is `until`, giving each slot and the state after it.

    `workload_at` gives the workload as it would stand, and the ages of its items under way.
    """
    watts = power_watts or spec.power_watts or 0.0
    now = spec.created if state.at is None else state.at
    signal = view_at(now)
    workload, ages = workload_at(state)
    usage = Usage((), state.replicas, ages)
    while now < until and (left := work_seconds - state.done_seconds) > TOLERANCE_SECONDS:
        decision = step(spec, state, Observation(now, signal, workload, usage, watts))
        replicas, state = decision.replicas, decision.state
        assert state.interval_decision
        end = min(state.interval_decision.until, until)
        if override := spec.override_at(now):
            end = min(end, override.until)
        finish = now + left / spec.scaling.speed(replicas) if replicas else float("inf")
        end = min(end, finish)
        slot, now, signal = (
            Slot(now, end, replicas, decision.reason, state.interval_decision.g_per_kwh),
            end,
            view_at(end),
        )
        spans = (Span(slot.start, end, replicas, replicas),) if replicas else ()
        ran = Usage(spans, replicas, startup_seconds=0.0 if replicas else None)
        state, _ = update_accounts(spec, state, Observation(now, signal, workload, ran, watts))
        workload, ages = workload_at(state)
        usage = Usage((), replicas, ages)
        yield slot, state
        if end == finish:
            return
