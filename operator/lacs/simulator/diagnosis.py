"""Says why a job has little to gain, and what would change that."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from lacs.model.job import DEFAULT_MARGIN_SHARE, JobSpec, Policy
from lacs.model.reasons import ReasonMessage
from lacs.model.times import DAY, HOUR, Instant, format_duration
from lacs.providers.traces import Trace
from lacs.simulator.compare import Comparison
from lacs.simulator.score import sizes_of

LITTLE_SAVING = 0.05
_LITTLE_SLACK = 0.25
"""Of the time that the job may need."""
_LITTLE_SWING = 0.15
_MUCH_RESTARTING = 0.1
"""Of a run at full size."""
_NO_LENGTH = ReasonMessage(
    "LengthUnknown",
    "Every run starts at once, as no length is learned in the first 3 runs, or under concurrencyPolicy Replace. "
    "Set cmax, or the annotation lacs.dev/max-runtime.",
)


class _Swing(NamedTuple):
    """Means over the runs, in g/kWh."""

    lowest: float
    mean: float

    @property
    def is_small(self) -> bool:
        return self.mean - self.lowest <= _LITTLE_SWING * self.mean


def diagnose(comparison: Comparison, trace: Trace) -> list[ReasonMessage]:
    """Empty if some policy saves enough by its timing, if none but RunNow was tried, or if decisions follow prices."""
    savings = [summary.saving for policy, summary in comparison.summaries.items() if policy is not Policy.RUN_NOW]
    if not savings or trace.carbon_per_tonne is not None:
        return []
    grid = _no_clean_hours(comparison, trace)
    if max(savings) >= LITTLE_SAVING:
        source = "What is saved comes mostly from using fewer replicas, which wastes less on restarts and serial work."
        return [ReasonMessage(grid.reason, f"{grid.message} {source}")] if grid else []
    if not any(spec.length_known or spec.start_by != spec.created for spec in comparison.specs):
        return [_NO_LENGTH]
    found = (_no_slack(comparison), grid, _no_pause(comparison), _restarts(comparison))
    return [note for note in found if note] or [_otherwise(comparison)]


def _no_slack(comparison: Comparison) -> ReasonMessage | None:
    spec = comparison.specs[0]
    sizes = sizes_of(spec)
    needed = spec.cmax_seconds / sizes.speeds[-1]
    allowed = fmean(map(_usable_seconds, comparison.specs))
    if allowed - needed > _LITTLE_SLACK * needed and allowed - needed >= min(spec.interval_seconds, HOUR):
        return None
    return ReasonMessage(
        "NoSlack",
        f"There is no slack: cmax takes {format_duration(needed)} at full size ({sizes.full}), and the deadline "
        f"leaves {format_duration(allowed)} after its margin. Move the deadline, or raise maxReplicas.",
    )


def _usable_seconds(spec: JobSpec) -> float:
    allowed = spec.deadline - spec.created
    return max(allowed - (DEFAULT_MARGIN_SHARE * allowed if spec.margin_seconds is None else spec.margin_seconds), 0)


def _no_clean_hours(comparison: Comparison, trace: Trace) -> ReasonMessage | None:
    windows = [(spec.created, spec.deadline) for spec in comparison.specs]
    window = _swing(trace, windows)
    day = _swing(trace, [(start, max(end, start + DAY)) for start, end in windows])
    if day.is_small:
        return ReasonMessage(
            "FlatGrid",
            f"The grid is flat: a day's cleanest hour averages {day.lowest:.0f} g/kWh against a mean of "
            f"{day.mean:.0f}. Waiting cannot help much here; a cleaner region would.",
        )
    if window.is_small and window.lowest > day.lowest * (1 + _LITTLE_SWING):
        return ReasonMessage(
            "NoCleanHours",
            f"There are no clean hours in the window: the best between start and deadline averages "
            f"{window.lowest:.0f} g/kWh, and the best of the day {day.lowest:.0f}. Start earlier or move the deadline, "
            "to take in the clean hours that lacs trace show names.",
        )
    return None


def _swing(trace: Trace, windows: list[tuple[Instant, Instant]]) -> _Swing:
    hours = [trace.series.means(np.linspace(a, b, max(round((b - a) / HOUR), 1) + 1)) for a, b in windows]
    return _Swing(fmean(map(np.nanmin, hours)), fmean(map(np.nanmean, hours)))


def _no_pause(comparison: Comparison) -> ReasonMessage | None:
    sizes = sizes_of(comparison.specs[0])
    if not sizes.least:
        return None
    return ReasonMessage(
        "CannotPause",
        f"The job cannot pause: it runs on at least {sizes.least} through the dirty hours. "
        "Allow 0 in minReplicas and allowedReplicas.",
    )


def _restarts(comparison: Comparison) -> ReasonMessage | None:
    spec = comparison.specs[0]
    run_seconds = fmean(trial.length_seconds for trial in comparison.trials) / sizes_of(spec).speeds[-1]
    if 2 * spec.restart_overhead_seconds < _MUCH_RESTARTING * run_seconds:
        return None
    return ReasonMessage(
        "CostlyRestarts",
        f"Restarts are costly: each start or stop burns {format_duration(spec.restart_overhead_seconds)}, and the job "
        f"takes only {format_duration(run_seconds)} at full size. Check restartOverhead.",
    )


def _otherwise(comparison: Comparison) -> ReasonMessage:
    best = comparison.hindsight_saving or 0.0
    if best < 2 * LITTLE_SAVING:
        return ReasonMessage(
            "StartsClean",
            f"The job already starts in the cleanest hours that it can reach: hindsight saves only {best:.0%}.",
        )
    untried = " Try --policy Lookahead." if Policy.LOOKAHEAD not in comparison.summaries else ""
    return ReasonMessage(
        "HardToForesee",
        f"Hindsight would save {best:.0%}, but the clean hours are hard to foresee from this trace's past. "
        f"A longer trace, a forecast column or a cmax nearer the real length may help.{untried}",
    )
