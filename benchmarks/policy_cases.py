"""The further tables of `benchmarks.policies`: other shapes of job, trust in the forecast, nights, and providers."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import time
from functools import partial
from statistics import fmean
from typing import Any
from zoneinfo import ZoneInfo

from benchmarks.reference import spec_at, trials_on
from lacs.model.job import JobSpec, Policy
from lacs.model.scaling import Scaling
from lacs.model.times import DAY, HOUR, Instant
from lacs.providers.grids import GRIDS
from lacs.providers.traces import Trace
from lacs.simulator.compare import compare
from lacs.simulator.processes import usable_cores
from lacs.simulator.summary import Summary
from lacs.simulator.trials import SpecAt, Trial, daily_starts, draw_lengths
from tests.support.grids import turned

POLICIES = (Policy.DLACS, Policy.LOOKAHEAD)
SHAPES: dict[str, dict[str, Any]] = {
    "serialFraction 0.1": {"scaling": Scaling(0.1)},
    "serialFraction 0.25": {"scaling": Scaling(0.25)},
    "serialFraction 0.1, 32 replicas": {"scaling": Scaling(0.1), "max_replicas": 32},
    "A speed-up of 3.4 at 4, and 3.6 at 8": {"scaling": Scaling(measured=((1, 1.0), (2, 1.9), (4, 3.4), (8, 3.6)))},
    "minReplicas 1": {"min_replicas": 1},
}
OVERNIGHT: dict[str, dict[str, Any]] = {
    "The reference job": {},
    "One replica, 2 to 4 h": {"max_replicas": 1, "cmin_seconds": 2 * HOUR, "cmax_seconds": 4 * HOUR},
}
EVENING_HOURS = (18, 20, 22)
MOST_NIGHTS = 120
TIME_ZONES = {
    "AU-NSW": "Australia/Sydney",
    "ES": "Europe/Madrid",
    "GB": "Europe/London",
    "NO": "Europe/Oslo",
    "US-CAL-CISO": "America/Los_Angeles",
    "US-TEX-ERCO": "America/Chicago",
}


def changed(changes: dict[str, Any], allowed_seconds: float, start: Instant) -> JobSpec:
    return replace(spec_at(start), deadline=start + allowed_seconds, **changes)


def summaries(job: SpecAt, trace: Trace, trials: list[Trial], policies: tuple[Policy, ...] = POLICIES) -> list[Summary]:
    found = compare(job, trace, trials, policies, workers=usable_cores()).summaries
    return [found[policy] for policy in policies]


def header(*names: str) -> str:
    return f"\n| {' | '.join(names)} | Missed deadlines |\n{'|---' * (len(names) + 1)}|"


def line(name: str, cells: list[str], found: list[Summary]) -> str:
    return f"| {name} | {' | '.join(cells)} | {sum(summary.missed_deadlines for summary in found)} |"


def shapes(grids: dict[str, Trace]) -> Iterator[str]:
    yield header("DLACS, ratio to the optimum", *grids, "Mean")
    for name, changes in SHAPES.items():
        yield ratios_line(name, partial(changed, changes, DAY), grids.values())


def forecast_trust(grids: dict[str, Trace]) -> Iterator[str]:
    yield header("DLACS, ratio to the optimum", *grids, "Mean")
    real, shuffled = list(grids.values()), [turned(trace) for trace in grids.values()]
    for name, traces, trust in (
        ("Real, 0", real, 0.0),
        ("Turned, 0", shuffled, 0.0),
        ("Turned, left out", shuffled, None),
    ):
        yield ratios_line(name, partial(changed, {"forecast_trust": trust}, DAY), traces)


def ratios_line(name: str, job: SpecAt, traces: Iterable[Trace]) -> str:
    found = [summaries(job, trace, trials_on(trace), (Policy.DLACS,))[0] for trace in traces]
    ratios = [summary.ratio_to_optimum for summary in found]
    return line(name, [f"{ratio:.3f}" for ratio in (*ratios, fmean(ratios))], found)


def overnight(grids: dict[str, Trace]) -> Iterator[str]:
    yield header("DLACS due in 8 h, saving", *(zone if zone in TIME_ZONES else f"{zone} (UTC)" for zone in grids))
    for name, changes in OVERNIGHT.items():
        job = partial(changed, changes, 8 * HOUR)
        for hour in EVENING_HOURS:
            found = []
            for zone, trace in grids.items():
                starts = daily_starts(job, trace, time(hour), ZoneInfo(TIME_ZONES.get(zone, "UTC")))
                trials = draw_lengths(job, starts[:: len(starts) // MOST_NIGHTS + 1], 0.3, 0)
                found += summaries(job, trace, trials, (Policy.DLACS,))
            yield line(f"{name}, from {hour}:00", [f"{summary.saving:.1%}" for summary in found], found)


def provider_forecasts() -> Iterator[str]:
    yield header("Shipped grid", *(f"{policy}, {given}" for policy in POLICIES for given in ("without", "with")))
    for grid in GRIDS:
        traces = grid.read(with_forecast=False), grid.read()
        pairs = zip(*(summaries(spec_at, trace, trials_on(trace)) for trace in traces), strict=True)
        found = [summary for pair in pairs for summary in pair]
        yield line(grid.title, [f"{summary.ratio_to_optimum:.3f}" for summary in found], found)
