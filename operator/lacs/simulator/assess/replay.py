"""Replays every series under its deadline, and some of its runs again under one twice as long."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lacs.model.job import JobSpec
from lacs.model.times import Instant
from lacs.providers.traces import Trace
from lacs.simulator.assess.dates import fit
from lacs.simulator.assess.meter import Bill, Meter
from lacs.simulator.assess.results import Assessment, RunResult, SeriesResult
from lacs.simulator.assess.series import Arrival, JobSeries
from lacs.simulator.assess.starts import Advance, ChooseStarts, HeldRun, Lengths, Start, choose_starts

LONGER_RUNS = 16
"""How many runs of a series are replayed under the longer deadline, at most."""
_ROUNDING_SECONDS = 2e-3


def steps(series: Sequence[JobSeries], *, longer: bool = True) -> int:
    """What `assess` will pass to `advance` in all."""
    return sum(len(each.arrivals) + longer * len(_sample(each)) for each in series)


def assess(
    series: Sequence[JobSeries],
    trace: Trace,
    advance: Advance = lambda _: None,
    *,
    choose: ChooseStarts = choose_starts,
    longer: bool = True,
) -> Assessment:
    groups = [_held_runs(each) for each in series]
    held = [run for group in groups for run in group]
    submitted = [run.arrival.submitted for run in held]
    until = max(latest_start(_doubled(run.asked), 0.0) + run.arrival.seconds for run in held)
    trace = fit(trace, submitted, until)
    starts = dict(zip(held, choose(held, trace.view_at, advance), strict=True))
    meter = Meter(trace, min(submitted), max(until, *(start.at + run.arrival.seconds for run, start in starts.items())))
    results = {run: _result(run, start, meter) for run, start in starts.items()}
    extra = _with_longer_deadline(groups, results, trace, meter, advance) if longer else [None] * len(groups)
    by_series = [
        SeriesResult(group[0].series, [results[run] for run in group], more)
        for group, more in zip(groups, extra, strict=True)
    ]
    by_series.sort(key=lambda each: (each.totals.bill.aim - each.totals.at_once.aim, -each.totals.at_once.grams))
    return Assessment(by_series, sorted(results.values(), key=lambda run: run.arrival.order), trace)


def _held_runs(series: JobSeries) -> list[HeldRun]:
    lengths = Lengths(series)
    return [HeldRun(series, arrival, series.spec_for(arrival), lengths) for arrival in series.arrivals]


def latest_start(spec: JobSpec, seconds: float) -> Instant:
    return min(spec.ends_by - seconds, spec.deadline if spec.start_by is None else spec.start_by)


def is_on_time(spec: JobSpec, end: Instant) -> bool:
    # Under Replace, a run that is still there when the next is due is deleted.
    return end <= (spec.ends_by if spec.declared_length_only else spec.deadline) + _ROUNDING_SECONDS


def _result(run: HeldRun, start: Start, meter: Meter) -> RunResult:
    arrival, spec = run.arrival, run.asked
    at_once = meter.bill(arrival, arrival.submitted)
    return RunResult(
        run.series,
        arrival,
        spec,
        start,
        meter.bill(arrival, start.at),
        at_once,
        at_once if run.series.obstacle else meter.least(arrival, latest_start(spec, arrival.seconds)),
        met_deadline=is_on_time(spec, start.at + arrival.seconds),
        late_anyway=not is_on_time(spec, arrival.submitted + arrival.seconds),
    )


def _doubled(spec: JobSpec) -> JobSpec:
    return replace(
        spec,
        deadline=2 * spec.deadline - spec.created if spec.has_deadline else spec.deadline,
        start_by=None if spec.start_by is None else 2 * spec.start_by - spec.created,
    )


def _energy(arrival: Arrival) -> float:
    return arrival.weight * arrival.watts * arrival.seconds


def _sample(series: JobSeries) -> dict[int, float]:
    """Runs at even steps through the series' energy, each with how many times its own it stands for."""
    energy = np.array([_energy(arrival) for arrival in series.arrivals])
    if series.obstacle or not energy.sum():
        return {}
    if len(energy) <= LONGER_RUNS:
        return dict.fromkeys(range(len(energy)), 1.0)
    stride = energy.sum() / LONGER_RUNS
    chosen, hits = np.unique(energy.cumsum().searchsorted(stride * (np.arange(LONGER_RUNS) + 0.5)), return_counts=True)
    return dict(zip(chosen.tolist(), (hits * stride / energy[chosen]).tolist(), strict=True))


def _with_longer_deadline(
    groups: list[list[HeldRun]], results: dict[HeldRun, RunResult], trace: Trace, meter: Meter, advance: Advance
) -> list[Bill | None]:
    """The runs know the lengths that the first replay had measured by each moment."""
    picks = [
        (place, group[index], scale)
        for place, group in enumerate(groups)
        for index, scale in _sample(group[0].series).items()
    ]
    again = [HeldRun(run.series, run.arrival, _doubled(run.asked), run.lengths) for _, run, _ in picks]
    saved = np.zeros((len(groups), len(Bill._fields)))
    for (place, run, scale), start in zip(
        picks, choose_starts(again, trace.view_at, advance, learn=False), strict=True
    ):
        saved[place] += scale * run.arrival.weight * np.subtract(results[run].bill, meter.bill(run.arrival, start.at))
    return [Bill(*row) for row in saved.tolist()]
