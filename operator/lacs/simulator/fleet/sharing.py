"""The runs of a replay, and the limit that they may share. Room freed within an interval is given out at the next."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from lacs.engine.capacity.allocate import Allocation, allocate
from lacs.engine.capacity.claims import Amounts, Claim, Resource
from lacs.engine.capacity.expected_runs import ExpectedRuns
from lacs.engine.capacity.own_plans import all_fit_at_once
from lacs.engine.capacity.peaks import TimedRun
from lacs.engine.capacity.problem import Timing
from lacs.engine.deadline import TOLERANCE_SECONDS, interval_end
from lacs.engine.policies.start import Waiting
from lacs.engine.replay import ReplayedRun, Slot, ViewAt
from lacs.engine.spikes import without_spike
from lacs.model.grant import Grant
from lacs.model.job import JobSpec
from lacs.model.plan import Planned, first_start
from lacs.model.reasons import Reason
from lacs.model.signal import SignalView
from lacs.model.times import Instant
from lacs.simulator.fleet.background import Background

Limit: TypeAlias = Mapping[str, float]
"""An amount of each resource."""
NO_LIMIT: Limit = {}
_LIMIT_NAME = "--capacity"
_OWN_CHOICE = Grant()


def amounts(limit: Limit) -> dict[Resource, float]:
    return {Resource(_LIMIT_NAME, name): amount for name, amount in limit.items() if amount}


class Link(NamedTuple):
    """Of a run whose CronJob comes before or after another. The names include the namespace."""

    name: str
    after: tuple[str, ...]
    watts: float
    held: bool = True


class FleetRun(NamedTuple):
    spec: JobSpec
    length_seconds: float
    demand: Limit = NO_LIMIT
    """Of one replica. Its smallest size must fit the limit, or it would never end."""
    name: str = ""
    spec_at: Callable[[Instant], JobSpec] | None = None
    """For a run whose spec changes as it waits, since its series learns."""
    link: Link | None = None
    start_only: bool = False
    """It is never interrupted, and only its start is of interest."""


class Playing(ReplayedRun):
    def __init__(self, place: int, run: FleetRun, view_at: ViewAt) -> None:
        super().__init__(
            replace(run.spec, override=None) if run.spec.override else run.spec, run.length_seconds, view_at
        )
        self.place, self._spec_at = place, run.spec_at
        self.demand = amounts(run.demand)
        self._grant: Grant | None = None
        self.is_followed = False
        """Another run waits for it, and so must hear of its end at once."""

    @property
    def replicas(self) -> int:
        """As last decided."""
        return self.decision.replicas if self.decision else 0

    @property
    def ends_at(self) -> Instant:
        """At that size."""
        left = self._length_seconds - self.state.done_seconds
        return self.at + left / self.spec.scaling.speed(self.replicas) if self.replicas else math.inf

    @property
    def claim(self) -> Claim:
        assert self.decision and self.decision.claim
        return self.decision.claim._replace(name=str(self.place), demand=self.demand)

    def decide(self, grant: Grant | None = None) -> None:
        if self._spec_at:
            self.spec = self._spec_at(self.at)
        self._grant = grant
        super().decide(grant)

    def play_until(self, until: Instant) -> None:
        """If its items end before then, it may shrink but not grow."""
        while self.decision and self.at < until and self.finished is None:
            if self.play(until).end < until and self.finished is None:
                self.decide(self._grant and self._grant._replace(ceiling=self.replicas))

    def renew_claim(self, now: Instant) -> None:
        """As it would go with no limit."""
        if self.replicas or self.decided_until <= now + TOLERANCE_SECONDS:
            self.play_until(now)
            self.decide(_OWN_CHOICE)


class StartOnly(Playing):
    """It takes a whole step only where the answer can change: not while its policy waits on, nor once it runs."""

    _waiting: Waiting | None = None
    _claim: Claim | None = None

    @property
    def claim(self) -> Claim:
        self._claim = self._claim or super().claim
        return self._claim

    def decide(self, grant: Grant | None = None) -> None:
        if self._waits_on(grant):
            self.decided_until = self.at + self.spec.interval_seconds
            return
        spec, waiting = self.spec, self._waiting
        super().decide(grant)
        assert self.decision and self.decision.state.interval_decision
        self._claim, own, expected = None, self.decision.state.interval_decision, self.decision.state.expected
        if self.replicas:
            self.decided_until = math.inf
        if own.replicas or own.reason is not Reason.CARBON_HIGH or not expected or expected.provisional:
            self._waiting = waiting if self.spec is spec else None
        elif not waiting or self.spec is not spec:
            self._waiting = Waiting(self.spec, self.decision.budget, self.at, own.until)

    def play(self, until: Instant = math.inf) -> Slot:
        slot = super().play(until)
        if self.decision and slot.replicas:
            self.decision = self.decision._replace(state=self.state)  # It goes on from here with no new step.
        return slot

    def play_until(self, until: Instant) -> None:
        if not self.state.replicas or self.ends_at <= until + TOLERANCE_SECONDS:
            super().play_until(until)

    def renew_claim(self, now: Instant) -> None:
        if self.replicas:
            super().play_until(now)
        super().renew_claim(now)

    def _waits_on(self, grant: Grant | None) -> bool:
        if not self._waiting or self.replicas or grant not in (None, _OWN_CHOICE):
            return False
        if self._spec_at and self._spec_at(self.at) is not self.spec:
            return False
        view = self._view_at(self.at)
        if (start := self._waiting.best_start(view, self.at)) is None:
            return False
        if start == self.at and (not grant or without_spike(view)):
            return False
        if grant:
            # Whether it starts is then for the allocator to say.
            size, signal = self.claim.sizes.full, self.claim.signal and view
            self._claim = self.claim._replace(
                wanted=size * (start == self.at), own_plan=(Planned(start, size),), signal=signal
            )
        return True


class SharedLimit:
    def __init__(self, limit: Limit, view_at: ViewAt, background: Sequence[TimedRun]) -> None:
        self._view_at = view_at
        self._planned_on: SignalView | None = None
        self._room = amounts(limit)
        self._background = Background(background, list(self._room)) if background else None
        self.runs: list[Playing] = []
        self.next_decision = self._interval_ends = math.inf
        self._leaving: list[Claim] = []
        """Runs that have ended, and keep their room to the end of the interval."""
        self._expected, self._allocation = ExpectedRuns(), Allocation({}, 0.0)

    def play_until(self, now: Instant) -> Iterator[Playing]:
        """Gives the runs that end. One that waits is played only when it is next asked."""
        for run in [run for run in self.runs if run.replicas or run.state.replicas]:
            run.play_until(now)
            if run.finished is not None:
                self.runs.remove(run)
                if not run.is_followed:
                    self._leaving.append(_leaving(run.claim, run.replicas, self._interval_ends))
                yield run

    def decide(self, now: Instant) -> None:
        if not self.runs:
            self.next_decision = math.inf
            return
        for run in self.runs:
            is_new = run.decision is None
            if not (isinstance(run, StartOnly) and run.replicas):
                run.renew_claim(now)
            if is_new:
                self._expected.note(str(run.place), run.claim, run.spec.created, run.spec.next_run)
        interval = min(run.spec.interval_seconds for run in self.runs)
        is_boundary, self._interval_ends = now >= self._interval_ends, interval_end(now, interval)
        self._leaving = [claim for claim in self._leaving if claim.deadline > now + TOLERANCE_SECONDS]
        if any(self._may_change(run, now, is_boundary) for run in self.runs):
            self._allocate(now, interval)
        self.next_decision = min(self._interval_ends, *(run.decided_until for run in self.runs))
        self.next_decision = min((self.next_decision, *(run.ends_at for run in self.runs if run.is_followed)))

    def _may_change(self, run: Playing, now: Instant, is_boundary: bool) -> bool:
        """The last plan stands until there is a new reading or a new run, or a run is to start."""
        if not isinstance(run, StartOnly):
            return True
        if run.replicas:
            return not run.state.replicas
        claim = run.claim
        if not (grant := self._allocation.grants.get(claim.name)):
            return is_boundary or bool(claim.wanted)
        if (start := first_start(grant.plan)) is None:
            return bool(claim.wanted) or (is_boundary and grant.replicas is not None)
        return is_boundary and (start <= now or self._view_at(now) is not self._planned_on)

    def _allocate(self, now: Instant, interval: float) -> None:
        self._planned_on, until = self._view_at(now), max(run.claim.deadline for run in self.runs)
        room, staying, foreseen = self._room, list(self._leaving), self._expected.expected(now, until)
        if self._background:
            # A run that can wait no longer starts beside the background. It might never find room otherwise.
            due = [(run.demand, run.claim.due) for run in self.runs if run.claim.due and not run.state.replicas]
            most = [room[key] - max((each.get(key, 0.0) * size for each, size in due), default=0.0) for key in room]
            throughout, hours = self._background.between(now, until, most)
            room = {key: amount - throughout[key] for key, amount in room.items()}
            if hours and hours[0].arrives <= now:
                staying.append(_leaving(hours[0], 1, self._interval_ends))
                hours[0] = hours[0]._replace(arrives=self._interval_ends)
            foreseen += hours
        if not all_fit_at_once(room, (*(run.claim for run in self.runs), *staying, *foreseen)):
            for run in self.runs:
                if isinstance(run, StartOnly) and run.state.replicas:
                    run.renew_claim(now)
        claims, last = [run.claim for run in self.runs], self._allocation.last_schedule
        self._allocation = allocate(Timing(now, interval), room, claims + staying, foreseen, last)
        self._resize(now, room, claims, staying)

    def _resize(self, now: Instant, room: Amounts, claims: list[Claim], staying: list[Claim]) -> None:
        """Shrinks first, and grows into what is then free, as the operator does."""
        free, grants, goals = dict(room), self._allocation.grants, {}
        held = [(run.demand, run.state.replicas) for run in self.runs]
        for demand, replicas in (*held, *((claim.demand, claim.kept) for claim in staying)):
            for resource, amount in demand.items():
                free[resource] -= amount * replicas
        for run, claim in zip(self.runs, claims, strict=True):
            goals[run] = claim.wanted if (granted := grants[claim.name].replicas) is None else granted
        for run in sorted(self.runs, key=lambda run: (goals[run] > run.state.replicas, run.spec.deadline)):
            before = run.state.replicas
            ceiling = before + min(int(max(free[each], 0.0) / amount + 1e-6) for each, amount in run.demand.items())
            if run.replicas != goals[run] or run.replicas > ceiling:
                run.play_until(now)
                run.decide(grants[str(run.place)]._replace(ceiling=ceiling, ceiling_from=_LIMIT_NAME))
            for resource, amount in run.demand.items():
                free[resource] -= amount * (run.replicas - before)


def _leaving(claim: Claim, replicas: int, until: Instant) -> Claim:
    kept = claim._replace(replicas=replicas, kept=replicas, wanted=replicas, fixed_size=True, pauses=False)
    ended = kept._replace(work_seconds=1e-3, likely_seconds=1e-3, reserve_seconds=0.0)
    return ended._replace(deadline=until, signal=None, overridden=True)
