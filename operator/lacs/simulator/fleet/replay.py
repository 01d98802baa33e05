"""Plays many runs side by side. Room that a run frees within an interval is handed out at the next."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from lacs.engine.accounts import update_accounts
from lacs.engine.capacity.allocate import Allocation, allocate
from lacs.engine.capacity.board import Timing
from lacs.engine.capacity.claims import Claim, Resource
from lacs.engine.capacity.foresight import Arrivals
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.engine.replay import Run, Slot
from lacs.engine.step import Decision, step
from lacs.model.grant import Grant
from lacs.model.job import JobSpec, ProgressSource
from lacs.model.observation import Observation, Span, Usage
from lacs.model.reasons import Reason
from lacs.model.signal import SignalView
from lacs.model.state import JobState
from lacs.model.times import Instant
from lacs.model.workload import WorkloadState

LIMIT = "the capacity"


class FleetRun(NamedTuple):
    spec: JobSpec
    length_seconds: float
    demand: Mapping[str, float]
    """Of one replica, by resource. Its smallest size must fit the limit, or it would never end."""
    spec_at: Callable[[Instant], JobSpec] | None = None
    """For a run whose spec changes as it waits, since its series learns."""


class _Playing:
    def __init__(self, place: int, run: FleetRun, limit: Mapping[str, float]) -> None:
        self.place, self.name, self.run = place, str(place), run
        self.spec = replace(run.spec, override=None)
        self.demand = {Resource(LIMIT, name): amount for name, amount in run.demand.items() if amount and name in limit}
        self.state = JobState()
        self.slots: list[Slot] = []
        self.finished: Instant | None = None
        self.held = 0
        """The replicas whose room it keeps to the end of the interval."""
        self.draining = True
        """Its replicas are in the middle of items."""

    def decide(self, now: Instant, signal: SignalView, grant: Grant | None) -> Decision:
        """Keeps only the policy's choice, so that it can be asked again with a grant."""
        if self.run.spec_at:
            self.spec = self.run.spec_at(now)
        seen = self._seen(now, signal, Usage((), self.state.replicas * self.draining))._replace(grant=grant)
        decision = step(self.spec, self.state, seen)
        self.state = decision.state._replace(replicas=self.state.replicas, resized_at=self.state.resized_at)
        return decision

    def advance(
        self, decision: Decision, now: Instant, until: Instant, signal_at: Callable[[Instant], SignalView]
    ) -> None:
        self.state, replicas, end = decision.state, decision.replicas, min(until, self.ends(decision, now))
        assert self.state.interval_decision
        if replicas and end == self._finish(replicas, now):
            self.finished = end
        self.draining = end == self.finished or end < self._items_end(decision, now)
        slot = Slot(now, end, replicas, decision.reason, self.state.interval_decision.g_per_kwh)
        last = self.slots[-1] if self.slots else None
        if last and last.replicas == replicas and (now + TOLERANCE_SECONDS) % self.spec.interval_seconds > 1e-3:
            slot = self.slots.pop()._replace(end=end)
        self.slots.append(slot)
        ran = Usage((Span(now, end, replicas, replicas),), replicas, startup_seconds=0.0) if replicas else Usage()
        self.state, _ = update_accounts(self.spec, self.state, self._seen(end, signal_at(end), ran))
        self.held = replicas

    def ends(self, decision: Decision, now: Instant) -> Instant:
        return self._finish(decision.replicas, now) if decision.replicas else float("inf")

    def _finish(self, replicas: int, now: Instant) -> Instant:
        return now + (self.run.length_seconds - self.state.done_seconds) / self.spec.scaling.speed(replicas)

    def _items_end(self, decision: Decision, now: Instant) -> Instant:
        """Under BetweenItems, every item takes `longest_item_seconds`."""
        if decision.reason is not Reason.FINISHING_ITEMS or not self.spec.longest_item_seconds:
            return float("inf")
        left = -self.state.done_seconds % (self.spec.longest_item_seconds * decision.replicas)
        return now + left / self.spec.scaling.speed(decision.replicas)

    def _seen(self, now: Instant, signal: SignalView, usage: Usage) -> Observation:
        progress = None
        if self.spec.progress is ProgressSource.ANNOTATION:
            progress = repr(min(self.state.done_seconds / self.run.length_seconds, 1.0))
        workload = WorkloadState(self.state.replicas, progress_annotation=progress)
        return Observation(now, signal, workload, usage, self.spec.power_watts or 0.0)


def replay_fleet(
    runs: Sequence[FleetRun],
    limit: Mapping[str, float],
    view_at: Callable[[Instant], SignalView],
    on_finish: Callable[[int, Run], None] = lambda _place, _run: None,
) -> list[Run]:
    """In the order given. A late run goes on until it is done."""
    room = {Resource(LIMIT, name): amount for name, amount in limit.items()}
    interval = min(run.spec.interval_seconds for run in runs)
    coming = sorted(range(len(runs)), key=lambda place: (runs[place].spec.created, place), reverse=True)
    playing: list[_Playing] = []
    leaving: list[Claim] = []
    results: dict[int, Run] = {}
    arrivals, allocation, now = Arrivals(), Allocation({}, 0.0), 0.0
    while coming or playing:
        if not playing:
            now = max(now, runs[coming[-1]].spec.created)
        while coming and runs[coming[-1]].spec.created <= now:
            playing.append(_Playing(coming[-1], runs[coming.pop()], limit))
        leaving = [claim for claim in leaving if claim.deadline > now + TOLERANCE_SECONDS]
        signal = view_at(now)
        decisions = {job: job.decide(now, signal, Grant() if job.demand else None) for job in playing}
        claims = {
            job: decision.claim._replace(name=job.name, demand=job.demand)
            for job, decision in decisions.items()
            if decision.claim
        }
        for job, claim in claims.items():
            if not job.slots:
                arrivals.note(job.name, claim, job.spec.created, job.spec.next_run)
        if claims:
            present = [*claims.values(), *leaving]
            foreseen = arrivals.expected(now, max(claim.deadline for claim in present))
            allocation = allocate(Timing(now, interval), room, present, foreseen, allocation.promises)
            decisions |= _granted(allocation, room, claims, leaving, decisions, now, signal)

        edge = ((now + TOLERANCE_SECONDS) // interval + 1) * interval
        own_ends = (each.state.interval_decision.until for each in decisions.values() if each.state.interval_decision)
        until = min(edge, *own_ends, *(runs[place].spec.created for place in coming[-1:]))
        for job, decision in decisions.items():
            job.advance(decision, now, until, view_at)
            if job.finished is not None:
                playing.remove(job)
                results[job.place] = Run(job.slots, job.finished, job.state)
                on_finish(job.place, results[job.place])
                if job in claims:
                    leaving.append(_leaving(claims[job], job.held, edge))
        now = until
    return [results[place] for place in range(len(runs))]


def _granted(
    allocation: Allocation,
    room: Mapping[Resource, float],
    claims: Mapping[_Playing, Claim],
    leaving: Sequence[Claim],
    own: Mapping[_Playing, Decision],
    now: Instant,
    signal: SignalView,
) -> dict[_Playing, Decision]:
    """Shrinks first, and grows into what is then free, as the operator does."""
    free = dict(room)
    for claim in (*claims.values(), *leaving):
        for resource, amount in claim.demand.items():
            free[resource] -= amount * claim.replicas

    def grows(job: _Playing) -> tuple[bool, Instant]:
        granted = allocation.grants[job.name].replicas
        return (own[job].replicas if granted is None else granted) > job.state.replicas, claims[job].deadline

    decisions = {}
    for job in sorted(claims, key=grows):
        grant, before = allocation.grants[job.name], job.state.replicas
        more = min(int(max(free[resource], 0.0) / amount + 1e-6) for resource, amount in job.demand.items())
        decision = own[job]
        if grant.replicas is not None or decision.replicas > before + more:
            decision = job.decide(now, signal, grant._replace(ceiling=before + more, ceiling_from=LIMIT))
        for resource, amount in job.demand.items():
            free[resource] -= amount * (decision.replicas - before)
        decisions[job] = decision
    return decisions


def _leaving(claim: Claim, replicas: int, until: Instant) -> Claim:
    """A run that has ended, and keeps its room to the end of the interval."""
    kept = claim._replace(replicas=replicas, keep=replicas, wanted=replicas, rigid=True, pauses=False, pinned=True)
    return kept._replace(work_seconds=1e-3, likely_seconds=1e-3, reserve_seconds=0.0, deadline=until, signal=None)
