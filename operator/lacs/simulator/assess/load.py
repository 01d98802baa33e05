"""When the runs keep the cluster busy: the peak of each resource, the usual day, and each job's hours."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime, tzinfo
from typing import NamedTuple, TypeAlias

import numpy as np

from lacs.engine.capacity.claims import Resource
from lacs.engine.capacity.peaks import TimedRun, peaks
from lacs.model.series import Floats
from lacs.model.times import DAY, HOUR, Instant
from lacs.simulator.assess.results import Assessment, RunResult, SeriesResult
from lacs.simulator.assess.series import JobSeries
from lacs.workloads.placement import node_requests
from lacs.workloads.quota import pod_shape

Spans: TypeAlias = list[tuple[Instant, Instant]]
StartOf: TypeAlias = Callable[[RunResult], Instant]
PodAmounts: TypeAlias = Callable[[JobSeries], Mapping[str, float]]
_PAUSE_SECONDS = 3 * HOUR
"""A shorter one does not part a job's hours."""


class Peak(NamedTuple):
    today: float
    with_lacs: float


def today(run: RunResult) -> Instant:
    return run.start.today


def with_lacs(run: RunResult) -> Instant:
    return run.start.at


def requests_of(series: JobSeries) -> dict[str, float]:
    """Of one pod, which is also one of `pods`."""
    return dict(node_requests(pod_shape(series.source.pod)))


def peaks_before_and_after(assessment: Assessment) -> dict[str, Peak]:
    def spans(result: SeriesResult, start_of: StartOf) -> Spans:
        return [(start_of(run), start_of(run) + run.arrival.seconds) for run in result.runs if run.arrival.weight]

    before, after = (
        peak_of(((each.series, spans(each, start_of)) for each in assessment.series), requests_of)
        for start_of in (today, with_lacs)
    )
    return {name: Peak(before[name], after[name]) for name in before}


def peak_of(runs: Iterable[tuple[JobSeries, Spans]], amounts: PodAmounts) -> dict[str, float]:
    """The most of each resource in use at once."""
    timed, resources = [], set[Resource]()
    for series, spans in runs:
        resources.update(demand := {Resource("", name): amount for name, amount in amounts(series).items()})
        timed += [TimedRun(demand, series.source.pods, *span) for span in spans]
    most = peaks(timed, keys := sorted(resources), (0.0, math.inf))[0]
    return {key.name: round(amount, 6) for key, amount in zip(keys, most.tolist(), strict=True)}


def joules_by_hour(runs: Sequence[RunResult], start_of: StartOf, zone: tzinfo) -> Floats:
    """Over the whole period, for each hour of the local day."""
    starts = np.array([_local(start_of(run), zone) for run in runs])[:, None]
    ends = starts + np.array([run.arrival.seconds for run in runs])[:, None]

    def seconds_in_each_hour(until: Floats) -> Floats:
        seconds: Floats = until // DAY * HOUR + (until % DAY - HOUR * np.arange(24)).clip(0, HOUR)
        return seconds

    watts = np.array([run.arrival.watts * run.arrival.weight for run in runs])
    joules: Floats = watts @ (seconds_in_each_hour(ends) - seconds_in_each_hour(starts))
    return joules


def hours_of(runs: Sequence[RunResult], start_of: StartOf) -> str:
    """The times of day that hold all these runs of one job, in its own zone: `09:00-14:30`."""
    if not runs[0].arrival.weight:
        return "-"
    times = {(_local(start_of(run), run.series.zone) % DAY, run.arrival.seconds) for run in runs}
    starts, seconds = np.array(sorted(times)).T
    # Twice round the clock, so that a run over midnight covers the morning too.
    starts = np.append(starts, starts + DAY)
    reached = np.maximum.accumulate(starts + np.tile(seconds, 2))
    pauses = [at for at in range(len(times), len(starts)) if starts[at] - reached[at - 1] >= _PAUSE_SECONDS]
    if not 1 <= len(pauses) <= 2:
        return "any hour"
    ends = reached[np.roll(pauses, -1) - 1]
    return ", ".join(f"{_clock(starts[at] + 1)}-{_clock(end + 59)}" for at, end in zip(pauses, ends, strict=True))


def _clock(seconds: float) -> str:
    return f"{seconds % DAY // HOUR:02.0f}:{seconds % HOUR // 60:02.0f}"


def _local(at: Instant, zone: tzinfo) -> float:
    offset = datetime.fromtimestamp(at, zone).utcoffset()
    return at + (offset.total_seconds() if offset else 0.0)
