"""Says why a job saves little and what would change that, for `lacs simulate` and `lacs assess`."""

from collections.abc import Iterable, Iterator, Sequence
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from lacs.api.labels import MAX_RUNTIME_ANNOTATION
from lacs.engine.sizes import sizes_of
from lacs.model.job import DEFAULT_MARGIN_SHARE, Interruptible, JobSpec
from lacs.model.reasons import ReasonMessage
from lacs.model.text import counted
from lacs.model.times import DAY, HOUR, Instant, format_duration
from lacs.providers.traces import Trace

LITTLE_SAVING = 0.03
_SHORT_WINDOW_SECONDS = 4 * HOUR
_LITTLE_SLACK = 0.25
"""Of the time allowed."""
_LITTLE_SWING = 0.1
_MUCH_RESTARTING = 0.1
"""Of a run at full size."""


class Evidence(NamedTuple):
    """What a replay showed of one job."""

    trace: Trace
    specs: Sequence[JobSpec]
    """Of each run, with the length that was known when it started."""
    baseline_grams: Sequence[float]
    mean_work_seconds: float
    hindsight_saving: float | None
    hint: str = ""
    """A sentence on what else might help, with a space before it."""


def causes(job: Evidence) -> Iterator[ReasonMessage]:
    """At least one, the plainest first."""
    found = False
    for cause in (_frequent, _no_length, _no_slack, no_cleaner_hours, _no_pause, _restarts):
        if note := cause(job):
            found = True
            yield note
    if not found:
        yield _otherwise(job)


def _frequent(job: Evidence) -> ReasonMessage | None:
    gap = median(spec.ends_by - spec.created for spec in job.specs)
    if gap > _SHORT_WINDOW_SECONDS or gap >= median(spec.deadline - spec.created for spec in job.specs):
        return None
    return ReasonMessage(
        "FrequentSchedule", f"It runs every {format_duration(gap)}, and each run must end before the next is due."
    )


def _no_length(job: Evidence) -> ReasonMessage | None:
    if any(spec.declared_length_only and not spec.length_known for spec in job.specs):
        return ReasonMessage(
            "Replace",
            "Unsafe to delay: its concurrencyPolicy would lose a run if one overran. "
            f"lacs holds it only once you annotate it with {MAX_RUNTIME_ANNOTATION}.",
        )
    runs = zip(job.specs, job.baseline_grams, strict=True)
    at_once = [grams for spec, grams in runs if not spec.length_known and spec.start_by == spec.created]
    if 2 * sum(at_once) <= sum(job.baseline_grams):
        return None
    return ReasonMessage(
        "TooFewRuns",
        f"{len(at_once):,} of {counted(len(job.specs), 'run')} started at once, as lacs had too few successes to "
        f"learn a length from. To save from the first run, annotate it with {MAX_RUNTIME_ANNOTATION}, or set its cmax.",
    )


def _no_slack(job: Evidence) -> ReasonMessage | None:
    allowed, margin = fmean(spec.ends_by - spec.created for spec in job.specs), job.specs[0].margin_seconds
    needed = fmean(spec.cmax_seconds / sizes_of(spec).speeds[-1] for spec in job.specs)
    slack = allowed - needed - (DEFAULT_MARGIN_SHARE * allowed if margin is None else margin)
    if slack > max(_LITTLE_SLACK * allowed, HOUR):
        return None
    return ReasonMessage(
        "NoSlack",
        f"It has little or no slack: at full size it may run for {format_duration(needed)} of the "
        f"{format_duration(allowed)} allowed. Move the deadline, or give it more replicas.{job.hint}",
    )


def no_cleaner_hours(job: Evidence) -> ReasonMessage | None:
    days = {spec.created // DAY * DAY for spec in job.specs}
    if job.trace.carbon_per_tonne is not None or not (day := _swing(job.trace, ((at, at + DAY) for at in days))):
        return None
    if day.is_small:
        return ReasonMessage(
            "FlatGrid",
            f"The grid is flat: a day's cleanest hour averages {day.lowest:.0f} g/kWh, and all hours {day.mean:.0f}. "
            "Waiting cannot help much here. A cleaner region would.",
        )
    window = _swing(job.trace, {(spec.created, min(spec.ends_by, spec.created + DAY)) for spec in job.specs})
    if window and window.is_small and window.lowest > day.lowest * (1 + _LITTLE_SWING):
        return ReasonMessage(
            "StartsClean",
            f"There are no clean hours before its deadline: the best averages {window.lowest:.0f} g/kWh, and the "
            f"best of the day {day.lowest:.0f}. Move its start or its deadline.{job.hint}",
        )
    return None


class _Swing(NamedTuple):
    """Means over some stretches of time, in g/kWh."""

    lowest: float
    mean: float

    @property
    def is_small(self) -> bool:
        return self.lowest >= (1 - _LITTLE_SWING) * self.mean


def _swing(trace: Trace, windows: Iterable[tuple[Instant, Instant]]) -> _Swing | None:
    means = (trace.series.means(np.linspace(a, b, max(round((b - a) / HOUR), 1) + 1)) for a, b in windows)
    whole = [hours for hours in means if not np.isnan(hours).any()]
    return _Swing(fmean(map(np.min, whole)), fmean(map(np.mean, whole))) if whole else None


def _no_pause(job: Evidence) -> ReasonMessage | None:
    if not (least := sizes_of(job.specs[0]).least):
        return None
    return ReasonMessage(
        "CannotPause",
        f"The job cannot pause: it runs on at least {least} through the dirty hours. "
        "Allow 0 in minReplicas and allowedReplicas.",
    )


def _restarts(job: Evidence) -> ReasonMessage | None:
    spec = job.specs[0]
    run_seconds = job.mean_work_seconds / sizes_of(spec).speeds[-1]
    if spec.interruptible is Interruptible.NEVER or 2 * spec.restart_overhead_seconds < _MUCH_RESTARTING * run_seconds:
        return None
    return ReasonMessage(
        "CostlyRestarts",
        f"Restarts are costly: each start or stop burns {format_duration(spec.restart_overhead_seconds)}, and the job "
        f"takes only {format_duration(run_seconds)} at full size. Check restartOverhead.",
    )


def _otherwise(job: Evidence) -> ReasonMessage:
    if (best := job.hindsight_saving) is None:
        return ReasonMessage("NoSlack", "The runs cannot all be on time, so they have no time to wait for clean power.")
    if best < 2 * LITTLE_SAVING:
        message = f"It already starts near the best time that it can reach: hindsight saves only {best:z.0%}."
        return ReasonMessage("StartsClean", message + job.hint)
    message = f"Hindsight would save {best:.0%}, but its lengths or the best hours were hard to foresee."
    return ReasonMessage("HardToForesee", message + job.hint)
