"""Keeps the runs of a replay in the order that `lacs.dev/after` asks for."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from lacs.engine.order import Order, unmoved
from lacs.model.job import JobSpec
from lacs.model.times import Instant
from lacs.simulator.fleet.sharing import FleetRun


class OrderedRuns:
    """A run is planned on the schedules of those after it, and on the lengths that are known at the time."""

    def __init__(self, runs: Sequence[FleetRun]) -> None:
        self._runs = runs
        self._places: dict[str, list[int]] = defaultdict(list)
        for place in sorted(range(len(runs)), key=self._created):
            if link := runs[place].link:
                self._places[link.name].append(place)
        self._order = Order({run.link.name: run.link.after for run in runs if run.link})
        self.waits_for: dict[int, set[int]] = defaultdict(set)
        """By place: the earlier runs that have yet to end."""
        self.followers: dict[int, list[int]] = defaultdict(list)
        for place, run in enumerate(runs):
            for name in self._order.earlier[run.link.name] if run.link and run.link.held else ():
                if count := self._count_by(name, run.spec.created):
                    self.waits_for[place].add(self._places[name][count - 1])
                    self.followers[self._places[name][count - 1]].append(place)

    def planned(self, place: int) -> FleetRun:
        run = self._runs[place]
        return run._replace(spec_at=partial(self._spec_at, place, [])) if run.link else run

    def _spec_at(self, place: int, last: list[tuple[FleetRun, JobSpec]], now: Instant) -> JobSpec:
        """`last` holds each spec that went into the last answer, and then that answer."""
        if last and all(_own_spec(run, now) is spec for run, spec in last[:-1]):
            return last[-1][1]

        def run_at(name: str, due: Instant) -> tuple[JobSpec, float]:
            later = self._runs[self._places[name][self._count_by(name, due) - 1]]
            return own(later) if later.link and later.link.held else unmoved(due)

        def own(run: FleetRun) -> tuple[JobSpec, float]:
            last.append((run, _own_spec(run, now)))
            return last[-1][1], run.link.watts if run.link else 0.0

        run = self._runs[place]
        assert run.link
        last.clear()
        last.append((run, self._order.planned(run.link.name, run.spec.created, own(run), self._next_time, run_at)))
        return last[-1][1]

    def _next_time(self, name: str, after: Instant) -> Instant:
        count, places = self._count_by(name, after), self._places[name]
        return self._created(places[count]) if count < len(places) else math.inf

    def _count_by(self, name: str, at: Instant) -> int:
        return bisect_right(self._places[name], at, key=self._created)

    def _created(self, place: int) -> Instant:
        return self._runs[place].spec.created


def _own_spec(run: FleetRun, now: Instant) -> JobSpec:
    return run.spec_at(now) if run.spec_at else run.spec
