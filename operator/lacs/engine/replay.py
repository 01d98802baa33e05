"""Runs `step` on simulated replicas, which are ready at once and exactly as fast as declared."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from lacs.engine.accounts import update_accounts
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.engine.step import Decision, step
from lacs.model.grant import Grant
from lacs.model.job import Interruptible, JobSpec, ProgressSource
from lacs.model.observation import Observation, Span, Usage
from lacs.model.reasons import Reason
from lacs.model.signal import SignalView
from lacs.model.state import JobState
from lacs.model.times import Instant
from lacs.model.workload import WorkloadState

ViewAt: TypeAlias = Callable[[Instant], SignalView]
_NEW = JobState()


class Slot(NamedTuple):
    """One interval. The first begins at the job's creation, and the last ends with the job."""

    start: Instant
    end: Instant
    replicas: int
    reason: Reason
    g_per_kwh: float | None


def as_simulated(spec: JobSpec, mode: Interruptible, workload: WorkloadState) -> JobSpec:
    """Carries what Auto chose for a real workload over to a simulation, which has no pods."""
    if mode not in (Interruptible.NEVER, Interruptible.BETWEEN_ITEMS):
        return spec
    mean = spec.cmax_seconds / workload.items.total if workload.items else None
    return replace(spec, interruptible=mode, longest_item_seconds=spec.longest_item_seconds or mean)


class ReplayedRun:
    """One run, which its caller moves through time: `decide`, then `play`, until it has `finished`.

    `length_seconds` ends it, and a step learns of that only from reported progress. `workload_at` gives the workload
    as it would stand. Under BetweenItems, every item takes `longest_item_seconds`.
    """

    def __init__(
        self,
        spec: JobSpec,
        length_seconds: float,
        view_at: ViewAt,
        state: JobState = _NEW,
        workload_at: Callable[[JobState], WorkloadState] | None = None,
    ) -> None:
        self.spec, self.state, self._length_seconds = spec, state, length_seconds
        self._view_at, self._workload_at = view_at, workload_at
        self.at = spec.created if state.at is None else state.at
        """How far it has been played."""
        self.slots: list[Slot] = []
        self.finished: Instant | None = None
        self.decision: Decision | None = None
        self.decided_until = -math.inf
        self._between_items = self._cut_short = False

    def wait_until(self, ready: Instant) -> Slot:
        """For the runs that it comes after. It decides nothing meanwhile, and asks for no room."""
        self.slots.append(Slot(self.at, ready, 0, Reason.WAITING_FOR_JOB, None))
        self.at = ready
        return self.slots[-1]

    def decide(self, grant: Grant | None = None) -> None:
        """It may be asked again at the same time, with another grant. The policy's choice then stands."""
        usage = Usage((), 0 if self._between_items else self.state.replicas)
        self.decision = step(self.spec, self.state, self._seen(usage, grant))
        state, override = self.decision.state, self.spec.override_at(self.at)
        assert state.interval_decision
        self.decided_until = min(state.interval_decision.until, override.until if override else math.inf)
        if grant:
            self.state = state._replace(replicas=self.state.replicas, resized_at=self.state.resized_at)

    def play(self, until: Instant = math.inf) -> Slot:
        """At the size last decided, until the next decision is due at the latest."""
        assert self.decision and self.decision.state.interval_decision
        now, replicas, reason, self.state = self.at, self.decision.replicas, self.decision.reason, self.decision.state
        finish = items_end = math.inf
        if replicas:
            speed, done = self.spec.scaling.speed(replicas), self.state.done_seconds
            finish = now + (self._length_seconds - done) / speed
            if reason is Reason.FINISHING_ITEMS and self.spec.longest_item_seconds:
                items_end = now + (-done % (self.spec.longest_item_seconds * replicas)) / speed
        self.at = end = min(until, self.decided_until, finish, items_end)
        self._between_items = end == items_end
        if finish <= end + TOLERANCE_SECONDS:
            self.finished = end
        if replicas and end > now:
            ran = Usage((Span(now, end, replicas, replicas),), replicas, startup_seconds=0.0)
            self.state, _ = update_accounts(self.spec, self.state, self._seen(ran))
        slot = Slot(now, end, replicas, reason, self.decision.state.interval_decision.g_per_kwh)
        goes_on = self._cut_short and self.slots[-1].replicas == replicas
        self.slots.append(self.slots.pop()._replace(end=end) if goes_on else slot)
        self._cut_short = end == until < self.decided_until - TOLERANCE_SECONDS
        return slot

    def _seen(self, usage: Usage, grant: Grant | None = None) -> Observation:
        if self._workload_at:
            workload = replace(self._workload_at(self.state), replicas=self.state.replicas)
        else:
            workload = _plain_workload(self.state.replicas)
            if self.spec.progress is ProgressSource.ANNOTATION and self._length_seconds:
                fraction = min(self.state.done_seconds / self._length_seconds, 1.0)
                workload = replace(workload, progress_annotation=repr(fraction))
        watts, idle_share = self.spec.power_watts or 0.0, self.spec.idle_share
        return Observation(self.at, self._view_at(self.at), workload, usage, watts, grant=grant, idle_share=idle_share)


@lru_cache(maxsize=256)
def _plain_workload(replicas: int) -> WorkloadState:
    return WorkloadState(replicas, resumes=True)


def play(
    spec: JobSpec,
    state: JobState,
    view_at: ViewAt,
    work_seconds: float,
    until: Instant = math.inf,
    workload_at: Callable[[JobState], WorkloadState] | None = None,
) -> Iterator[tuple[Slot, JobState]]:
    """Carries on from a stored `state` until `work_seconds` are done or it is `until`. Each state can be stored."""
    run = ReplayedRun(spec, work_seconds, lru_cache(1)(view_at), state, workload_at)
    if spec.chain and not state.done_seconds and run.at < (ready := min(spec.chain.simulated_ready, until)):
        yield run.wait_until(ready), run.state._replace(at=run.at)
    while run.at < until and run.finished is None and work_seconds - run.state.done_seconds > TOLERANCE_SECONDS:
        run.decide()
        yield run.play(until), run.state._replace(at=run.at)
