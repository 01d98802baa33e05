"""Chooses the starts of runs that may not be interrupted, for the least emissions in all."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, reduce
from operator import or_
from typing import NamedTuple, TypeAlias

import numpy as np

from lacs.engine.capacity.problem import PackingProblem, Table
from lacs.engine.deadline import TOLERANCE_SECONDS
from lacs.engine.policies.start import WORTH_WAITING
from lacs.model.plan import first_start
from lacs.model.series import Floats

THOROUGH_RUNS = 500
"""With more runs, present and foreseen, there is only one try, and it leaves the foreseen runs where they first fit."""
_QUANTILES = (0.75, 0.5, 1.0)
"""Each try takes as clean enough this quantile of the intensities that the runs got which had to move."""
_Uses: TypeAlias = tuple[tuple[int, float], ...]
"""A row, and what the whole run takes of it."""


class _Run(NamedTuple):
    job: int
    signal: str
    earliest: int
    g_per_kwh: list[float]
    """The mean over the run, for a start in each slot."""
    cleanest: list[int]
    """The slots in which it may start, the cleanest first."""
    preferred: int
    """Its own choice."""
    seconds: float
    spans: dict[int, tuple[int, float]]
    """By first slot, as far as they have been asked for."""
    uses: _Uses
    energy: float


def choose_starts(
    problem: PackingProblem, free: Floats, present: Sequence[int], intensities: Mapping[str, Floats]
) -> dict[int, int]:
    """The first slot of each run.

    First each takes the best start that is left. That leaves gaps, and hours unused that were cleaner than what the
    last runs get. So it also tries starting each at the first chance that is no dirtier than those.
    """
    if not present:
        return {}
    foreseen = [
        index
        for index in problem.foreseen
        for job in (problem.jobs[index],)
        if job.claim.fixed_size and job.top and job.uses and job.claim.signal_name in intensities
    ]
    order = sorted((*present, *foreseen), key=lambda index: problem.jobs[index].claim.finish_by)
    runs = list(map(_Runs(problem, free, intensities).of, order))
    best = _Starts(problem, free, sorted(runs, key=lambda run: run.job not in problem.present), {})
    paid: dict[str, list[float]] = {}
    for run in runs:
        if (choice := best.choices[run.job]) != run.preferred:
            paid.setdefault(run.signal, []).append(run.g_per_kwh[choice])
    thorough = len(runs) <= THOROUGH_RUNS
    levels = [np.quantile(each, _QUANTILES[: None if thorough else 1]).tolist() for each in paid.values()]
    for level in dict.fromkeys(zip(*levels, strict=True)):
        clean_enough = dict(zip(paid, level, strict=True))
        other = _Starts(problem, free, runs, clean_enough)
        other.improve(run for run in runs if thorough or run.job in problem.present)
        if other.crowded_out <= best.crowded_out and other.cost < best.cost - WORTH_WAITING * abs(best.cost):
            best = other
    return {run.job: best.choices[run.job] for run in runs if run.job in problem.present}


def occupy(problem: PackingProblem, free: Floats, index: int, step: int, first: int) -> slice:
    """Takes the room for the job's likely work at one size."""
    job = problem.jobs[index]
    last, share = _span(problem, job.claim.likely_seconds / job.speeds[step], first)
    for row, amount in job.uses:
        free[first:last, row] -= amount * job.pods[step] * share
    return slice(first, last)


def _span(problem: PackingProblem, seconds: float, first: int) -> tuple[int, float]:
    """The slot before which a run ends, and its share of each. Short runs follow each other within a later slot."""
    start = problem.edges[first]
    share = problem.share(seconds, problem.edges[first + 1] - start) if first else 1.0
    return max(problem.slots_before(start + seconds), first + 1), share


class _Runs:
    """Runs of one length share their means and spans."""

    def __init__(self, problem: PackingProblem, free: Floats, intensities: Mapping[str, Floats]) -> None:
        self._problem, self._free, self._edges = problem, free, np.array(problem.edges)
        self._totals = {
            name: np.append(0.0, np.cumsum(each * np.diff(self._edges))) for name, each in intensities.items()
        }
        self._reserved = np.array(problem.reserved).any(axis=1)
        self._spans: dict[float, dict[int, tuple[int, float]]] = {}
        self._means, self._short = cache(self._means_of), cache(self._short_of)

    def of(self, index: int) -> _Run:
        problem = self._problem
        job, need = problem.jobs[index], problem.need(index, 1.0)
        claim, speed, pods = job.claim, job.speeds[job.top], job.pods[job.top]
        seconds, most_seconds = claim.likely_seconds / speed, need.work_seconds / speed
        latest = problem.slot_at(need.finish - most_seconds)
        earliest = 0 if index in problem.present else min(problem.slots_before(claim.arrives), latest)
        starts, means = range(earliest, latest + 1), self._means(claim.signal_name, seconds)
        cleanest = sorted(starts, key=means.__getitem__)
        own = max(problem.slot_at(first_start(claim.own_plan) or problem.now), int(not claim.wanted))
        preferred = own if index in problem.present and own <= latest else cleanest[0]
        uses = tuple((row, amount * pods) for row, amount in job.uses)
        # If it overruns, the runs planned after it can wait. A reservation cannot.
        if marked := sorted((*problem.closed[index], *(self._short(uses) if problem.has_reservations else ()))):
            times, edges = [problem.edges[slot] for slot in marked], problem.edges
            reach = most_seconds - TOLERANCE_SECONDS
            cleanest = [at for at in cleanest if bisect_left(times, edges[at]) == bisect_left(times, edges[at] + reach)]
        energy, spans = claim.watts * pods * seconds, self._spans.setdefault(seconds, {})
        return _Run(index, claim.signal_name, earliest, means, cleanest, preferred, seconds, spans, uses, energy)

    def _means_of(self, signal: str, seconds: float) -> list[float]:
        total = self._totals[signal]
        means: list[float] = ((np.interp(self._edges + seconds, self._edges, total) - total) / seconds).tolist()
        return means

    def _short_of(self, uses: _Uses) -> list[int]:
        """The slots whose reservations leave too little."""
        short = reduce(or_, [self._free[:, row] < amount for row, amount in uses])
        slots: list[int] = np.flatnonzero(short & self._reserved).tolist()
        return slots


class _Starts:
    """In turn, each run takes the first start with room that is clean enough for its signal, or else the best.

    A run looks at a few slots only, for which lists are several times faster than arrays.
    """

    def __init__(
        self, problem: PackingProblem, free: Floats, runs: Sequence[_Run], clean_enough: Mapping[str, float]
    ) -> None:
        self._free: Table = free.T.tolist()
        self._problem, self._runs = problem, runs
        self._without_room: set[int] = set()
        self.choices: dict[int, int] = {}
        for run in runs:
            self._choose(run, clean_enough.get(run.signal))

    @property
    def crowded_out(self) -> int:
        return len(self._without_room)

    @property
    def cost(self) -> float:
        return sum(run.g_per_kwh[self.choices[run.job]] * run.energy for run in self._runs)

    def improve(self, runs: Iterable[_Run]) -> None:
        """From the last to start to the first, each moves to the best start that the others leave."""
        for run in sorted(runs, key=lambda run: -self.choices[run.job]):
            if self.choices[run.job] != run.preferred:
                self._occupy(run, -1)
                self._choose(run, None)

    def _choose(self, run: _Run, clean_enough: float | None) -> None:
        """With no room at all, it starts as soon as it can."""
        if clean_enough is None:
            good = [run.preferred] * (run.preferred in run.cleanest)
        else:
            good = sorted(run.cleanest[: bisect_right(run.cleanest, clean_enough, key=run.g_per_kwh.__getitem__)])
        if (choice := self._first_with_room(run, good)) is None:
            choice = self._first_with_room(run, run.cleanest)
        (self._without_room.add if choice is None else self._without_room.discard)(run.job)
        self.choices[run.job] = run.earliest if choice is None else choice
        self._occupy(run, 1)

    def _first_with_room(self, run: _Run, starts: list[int]) -> int | None:
        edges, reach = self._problem.edges, run.seconds - TOLERANCE_SECONDS
        rows = [(self._free[row], amount) for row, amount in run.uses]
        for free, amount in rows:
            starts = [first for first in starts if free[first] >= amount]
        for first in starts:
            last = bisect_left(edges, edges[first] + reach, first + 1)
            for free, amount in rows:
                if min(free[first:last]) < amount:
                    break
            else:
                return first
        return None

    def _occupy(self, run: _Run, sign: int) -> None:
        first = self.choices[run.job]
        if first not in run.spans:
            run.spans[first] = _span(self._problem, run.seconds, first)
        last, share = run.spans[first]
        for row, amount in run.uses:
            free, taken = self._free[row], sign * amount * share
            for slot in range(first, last):
                free[slot] -= taken
