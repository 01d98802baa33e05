"""The runs of a replay, and the limit that they may share. Room freed within an interval is given out at the next."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, TypeAlias

from lacs.engine.capacity.allocate import Allocation, allocate
from lacs.engine.capacity.claims import Amounts, Claim, Resource
from lacs.engine.capacity.expected_runs import ExpectedRuns
from lacs.engine.capacity.peaks import TimedRun
from lacs.engine.capacity.problem import Timing
from lacs.engine.deadline import TOLERANCE_SECONDS, interval_end
from lacs.engine.replay import ReplayedRun, ViewAt
from lacs.model.grant import Grant
from lacs.model.job import JobSpec
from lacs.model.times import Instant
from lacs.simulator.fleet.background import Background

Limit: TypeAlias = Mapping[str, float]
"""An amount of each resource."""
NO_LIMIT: Limit = {}
_LIMIT_NAME = "--capacity"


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


class SharedLimit:
    def __init__(self, limit: Limit, background: Sequence[TimedRun]) -> None:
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
            if run.replicas or run.decided_until <= now + TOLERANCE_SECONDS:
                is_new = run.decision is None
                run.play_until(now)
                run.decide(Grant())
                if is_new:
                    self._expected.note(str(run.place), run.claim, run.spec.created, run.spec.next_run)
        interval, claims = min(run.spec.interval_seconds for run in self.runs), [run.claim for run in self.runs]
        self._leaving = [claim for claim in self._leaving if claim.deadline > now + TOLERANCE_SECONDS]
        self._interval_ends, until = interval_end(now, interval), max(claim.deadline for claim in claims)
        room, staying, foreseen = self._room, list(self._leaving), self._expected.expected(now, until)
        if self._background:
            # A run that can wait no longer starts beside the background. It might never find room otherwise.
            due = [(claim.demand, claim.due) for claim in claims if claim.due and not claim.replicas]
            most = [room[key] - max((each.get(key, 0.0) * size for each, size in due), default=0.0) for key in room]
            throughout, hours = self._background.between(now, until, most)
            room = {key: amount - throughout[key] for key, amount in room.items()}
            if hours and hours[0].arrives <= now:
                staying.append(_leaving(hours[0], 1, self._interval_ends))
                hours[0] = hours[0]._replace(arrives=self._interval_ends)
            foreseen += hours
        last = self._allocation.last_schedule
        self._allocation = allocate(Timing(now, interval), room, claims + staying, foreseen, last)
        self._resize(now, room, claims, staying)
        self.next_decision = min(self._interval_ends, *(run.decided_until for run in self.runs))
        self.next_decision = min((self.next_decision, *(run.ends_at for run in self.runs if run.is_followed)))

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
