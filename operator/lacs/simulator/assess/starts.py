"""When the operator would start each run: its own `step`, asked at each interval, with the lengths known by then."""

import heapq
import math
from bisect import bisect_right, insort
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from lacs.engine.lengths import KEPT, with_defaults
from lacs.engine.step import step
from lacs.model.job import JobSpec
from lacs.model.observation import Observation, Usage
from lacs.model.reasons import Reason
from lacs.model.signal import SignalView
from lacs.model.state import JobState
from lacs.model.times import Instant
from lacs.simulator.assess.series import Arrival, JobSeries

_NEW = JobState()


class Start(NamedTuple):
    at: Instant
    reason: Reason
    cmax_seconds: float
    """The longest that it was expected to run, at its own size. 0 if nothing was known."""


class Lengths:
    """How long a series' runs took, each known only from the time at which it ended."""

    def __init__(self, series: JobSeries) -> None:
        self._ended = [(-math.inf, -1, seconds) for seconds in series.known_seconds]

    def record(self, arrival: Arrival, start: Instant) -> None:
        if arrival.succeeded and arrival.seconds > 0:
            insort(self._ended, (start + arrival.seconds, arrival.order, arrival.seconds))

    def known_to(self, arrival: Arrival, at: Instant) -> tuple[float, ...]:
        """Never its own, which is here once it has been replayed under another deadline."""
        count = bisect_right(self._ended, (at, math.inf))
        recent = self._ended[max(count - KEPT - 1, 0) : count]
        return tuple([seconds for _, order, seconds in recent if order != arrival.order][-KEPT:])


class HeldRun:
    """A run from its creation to its start."""

    def __init__(self, series: JobSeries, arrival: Arrival, asked: JobSpec, lengths: Lengths) -> None:
        self.series, self.arrival, self.asked, self.lengths = series, arrival, asked, lengths
        self.workload = series.workload
        self.speed = asked.scaling.speed(series.pods)
        self._state = _NEW
        self._known: tuple[tuple[float, ...], JobSpec] | None = None

    def spec_at(self, now: Instant) -> JobSpec:
        known = self.lengths.known_to(self.arrival, now)
        if self._known is None or known != self._known[0]:
            spec = replace(self.asked, past_lengths_seconds=tuple(seconds * self.speed for seconds in known))
            self._known = known, with_defaults(spec, self.workload, self.series.pods)
        return self._known[1]

    def decide(self, now: Instant, signal: SignalView) -> Start | Instant:
        """Its start, or when to ask again."""
        if self.series.obstacle:
            return Start(now, Reason.RUN_NOW, 0.0)
        spec = self.spec_at(now)
        decision = step(spec, self._state, Observation(now, signal, self.workload, Usage(), 0.0))
        if not decision.replicas:
            self._state = decision.state
            return decision.wake
        self._state, self._known = _NEW, None
        return Start(now, decision.reason, spec.cmax_seconds / self.speed)


ViewAt: TypeAlias = Callable[[Instant], SignalView]
Advance: TypeAlias = Callable[[int], None]
ChooseStarts: TypeAlias = Callable[[Sequence[HeldRun], ViewAt, Advance], list[Start]]
"""One start for each run. It records each run's length in `run.lengths` as it starts that run."""


def choose_starts(runs: Sequence[HeldRun], view_at: ViewAt, advance: Advance, *, learn: bool = True) -> list[Start]:
    """All runs move through time together, since one that ends teaches those of its series that still wait."""
    view_at = lru_cache(1)(view_at)
    starts: dict[int, Start] = {}
    arriving = sorted(((run.arrival.submitted, index) for index, run in enumerate(runs)), reverse=True)
    waiting: list[tuple[Instant, int]] = []
    while arriving or waiting:
        now, index = (
            heapq.heappop(waiting) if waiting and (not arriving or waiting[0] < arriving[-1]) else arriving.pop()
        )
        run = runs[index]
        answer = run.decide(now, view_at(now))
        if isinstance(answer, Start):
            starts[index] = answer
            if learn:
                run.lengths.record(run.arrival, now)
            advance(1)
        else:
            heapq.heappush(waiting, (answer, index))
    return [starts[index] for index in range(len(runs))]
