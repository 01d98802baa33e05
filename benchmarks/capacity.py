"""Jobs that share a limit: `python -m benchmarks.capacity fleet RUNS TRACE... | assess HISTORY TRACE | speed`

fleet replays the runs as reference jobs on 32 pods. assess gives a history the smallest limit under which no run
would wait, and a deadline of 24 h. speed times one plan for 100 and for 1,000 jobs, and for 5,000
runs that are never interrupted.

The optimum under a limit may split replicas and runs, so it is a lower bound. The figures for fleet in
docs/performance.md are for 14 days of April 2023, with half of the runs arriving at midnight UTC.
"""

import asyncio
import sys
import time
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from statistics import median
from types import SimpleNamespace

import numpy as np

from benchmarks.reference import read_grids, spec_at
from lacs.controller.capacity.planner import Planner
from lacs.engine.capacity.allocate import allocate
from lacs.engine.capacity.claims import Resource
from lacs.engine.capacity.problem import Timing
from lacs.engine.step import step
from lacs.metrics.export import Metrics
from lacs.model.clock import Timeline
from lacs.model.grant import Grant
from lacs.model.job import Interruptible, Policy
from lacs.model.observation import Observation, Usage
from lacs.model.plan import first_start
from lacs.model.state import JobState
from lacs.model.times import DAY, HOUR
from lacs.model.workload import WorkloadState
from lacs.simulator.assess.history import read_history
from lacs.simulator.assess.replay import assess as assess_series
from lacs.simulator.compare import spec_for
from lacs.simulator.fleet.sharing import FleetRun
from lacs.simulator.runs_file import read_runs
from lacs.simulator.score import score
from tests.support.grids import START, hourly, solar
from tests.support.uninterrupted import crowd_of_runs, room_for

LIMIT = {"pods": 32}
POLICIES = (Policy.RUN_NOW, Policy.DLACS, Policy.LOOKAHEAD)
# Policies, the share of jobs that may not be interrupted, and pods for each job.
CROWDS = {
    "Lookahead": ((Policy.LOOKAHEAD,), 0.0, 2.0),
    "Every policy, a third never interrupted": (tuple(Policy), 1 / 3, 2.0),
    "The same, with half the room that they need": (tuple(Policy), 1 / 3, 0.4),
}

# The share of the room that the runs would fill, if spread evenly over a day.
LOADS = {
    "Room for their own plans": 0.05,
    "Too little room in the clean hours": 0.6,
    "Half the room that they need": 2.0,
}


def most_at_once(changes):
    return max(accumulate(change for _, change in sorted(changes)))


def fleet(runs_file, *traces):
    print(f"| Grid | {' | '.join(POLICIES)} | Late | Most pods |\n|{'---|' * 6}")
    runs = [FleetRun(spec_for(spec_at, each), each.length_seconds, {"pods": 1}) for each in read_runs(runs_file)]
    for zone, trace in read_grids(traces).items():
        scores = score(runs, trace, POLICIES, LIMIT)
        least, outcomes = sum(each.optimum_grams for each in scores), {}
        for policy in POLICIES:
            outcomes[policy] = [each.outcomes[policy] for each in scores]
        ratios = [f"{sum(each.emissions_grams for each in these) / least:.3f}" for these in outcomes.values()]
        late = sum(not each.met_deadline for these in outcomes.values() for each in these)
        most = max(most_at_once(pair for each in these for pair in size_changes(each)) for these in outcomes.values())
        print(f"| {zone} | {' | '.join(ratios)} | {late} | {most} |", flush=True)


def size_changes(outcome):
    return zip(outcome.edges, np.diff(outcome.replicas, prepend=0, append=0).tolist(), strict=True)


def assess(history, *traces):
    series = read_history(history, "24h").series
    arrivals = [arrival for each in series for arrival in each.arrivals]
    pods = most_at_once(
        pair for each in arrivals for pair in ((each.submitted, 1), (each.submitted + each.seconds, -1))
    )
    print("| Grid | Pods | Saved | Emissions ÷ the optimum | Late | Late without lacs | CPU |\n" + "|---" * 7 + "|")
    for zone, trace in read_grids(traces).items():
        began, totals = time.process_time(), assess_series(series, trace, limit={"pods": pods}, longer=False).totals
        late = " | ".join(f"{count / totals.runs:.2%}" for count in (totals.late, totals.late_anyway))
        figures = f"{totals.saving:.1%} | {totals.ratio_to_optimum:.3f} | {late} | {time.process_time() - began:.0f} s"
        print(f"| {zone} | {pods} | {figures} |", flush=True)


def claims_of(count, policies, never_share, resource):
    """Reference jobs of many lengths and deadlines, and as many again foreseen over the next day."""
    draw, signal, claims = np.random.default_rng(0), hourly(solar(noise=20)).view_at(START), []
    for number in range(count):
        cmax = draw.uniform(8, 32) * HOUR
        spec = replace(
            spec_at(START),
            cmin_seconds=cmax / 3,
            cmax_seconds=cmax,
            deadline=START + draw.uniform(8, 36) * HOUR,
            policy=policies[number % len(policies)],
            interruptible=Interruptible.NEVER if draw.random() < never_share else Interruptible.ANYTIME,
        )
        seen = Observation(START, signal, WorkloadState(0), Usage(), 1000.0, grant=Grant())
        claims.append(step(spec, JobState(), seen).claim._replace(name=str(number), demand={resource: 1}))
    return claims, [claim.moved(draw.uniform(0, DAY)) for claim in claims]


async def longest_stall(room, claims, foreseen):
    """How long the event loop goes without a turn while the operator's planner works."""
    clock = SimpleNamespace(now=lambda: START, after=lambda seconds: START + seconds, timeline=Timeline())
    planner = Planner(SimpleNamespace(clock=clock, metrics=Metrics()))
    planning, longest = asyncio.create_task(planner.plan(frozenset(), room, claims, foreseen, {})), 0.0
    while not planning.done():
        began = time.monotonic()
        await asyncio.sleep(0.001)
        longest = max(longest, time.monotonic() - began)
    return longest


def cpu_seconds(room, claims, foreseen):
    times = []
    for _ in range(3):
        began = time.process_time()
        allocate(Timing(START, 2.0, True), room, claims, foreseen)
        times.append(time.process_time() - began)
    return median(times)


def speed():
    speed_of_runs()
    print()
    speed_of_crowds()


def speed_of_runs():
    print("| 5,000 runs | CPU | Longest stall | Moved | At risk |\n|---|---|---|---|---|")
    claims, foreseen = crowd_of_runs(5000)
    for name, load in LOADS.items():
        room = room_for(claims, load)
        grants = allocate(Timing(START, 2.0, True), room, claims, foreseen).grants
        starts = ((first_start(grants[each.name].plan), first_start(each.own_plan)) for each in claims if not each.kept)
        moved = sum(given is None or abs(given - own) >= HOUR for given, own in starts)
        at_risk = sum(bool(grant.risk) for grant in grants.values())
        seconds, stall = cpu_seconds(room, claims, foreseen), asyncio.run(longest_stall(room, claims, foreseen))
        print(f"| {name} | {seconds:.2f} s | {1000 * stall:.0f} ms | {moved} | {at_risk} |", flush=True)


def speed_of_crowds():
    print("| Jobs | 100 | 1,000 | Ratio | Longest stall |\n|---|---|---|---|---|")
    resource = Resource("CarbonPool all", "pods")
    for name, (policies, never_share, pods_each) in CROWDS.items():
        seconds = []
        for count in (100, 1000):
            claims, foreseen = claims_of(count, policies, never_share, resource)
            seconds.append(cpu_seconds({resource: pods_each * count}, claims, foreseen))
        stall = asyncio.run(longest_stall({resource: pods_each * count}, claims, foreseen))
        figures = f"{seconds[0]:.2f} s | {seconds[1]:.2f} s | {seconds[1] / seconds[0]:.1f} | {1000 * stall:.0f} ms"
        print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    command = {"fleet": fleet, "assess": assess, "speed": speed}.get("".join(sys.argv[1:2])) or sys.exit(__doc__)
    command(*map(Path, sys.argv[2:]))
