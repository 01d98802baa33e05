"""Says why a series has little to gain or is unsafe to delay, and which ones to label."""

import re
from statistics import fmean, median

import numpy as np

from lacs.api.durations import write_duration
from lacs.api.labels import DEADLINE_LABEL, MAX_RUNTIME_ANNOTATION
from lacs.engine.lengths import FEWEST
from lacs.model.job import DEFAULT_MARGIN_SHARE
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.times import DAY, HOUR, format_duration
from lacs.providers.traces import Trace
from lacs.providers.traces.problems import counted
from lacs.simulator.assess.results import SeriesResult

LITTLE_SAVING = 0.03
UNSAFE_LATE_SHARE = 0.02
_LITTLE_SWING = 0.1
_SHORT_WINDOW_SECONDS = 4 * HOUR
_LITTLE_SLACK = 0.25
"""Of the time allowed."""
_NAME = re.compile(r"[a-z0-9]([-a-z0-9.]{0,251}[a-z0-9])?")


def verdict(result: SeriesResult, trace: Trace) -> ReasonMessage | None:
    """None for a series that is worth labelling. Otherwise the first cause that applies."""
    if found := result.series.obstacle or _late(result):
        return found
    if result.totals.gain >= LITTLE_SAVING:
        return None
    causes = (cause(result) for cause in (_frequent, _replaced, _unmeasured, _no_slack))
    return next(filter(None, causes), None) or _flat(result, trace) or _otherwise(result)


def label_command(result: SeriesResult, context: str | None = None) -> list[str] | None:
    """Its words. None where there is no CronJob to label: a Job is held only if it is created with the label."""
    series = result.series
    names = (series.name, series.namespace or "default")
    if series.labelled or series.kind not in ("CronJob", "") or not all(map(_NAME.fullmatch, names)):
        return None
    place = [*(["--context", context] if context else []), *(["-n", series.namespace] if series.namespace else [])]
    deadline = series.job["metadata"]["labels"][DEADLINE_LABEL]
    return ["kubectl", "label", "cronjob", series.name, *place, f"{DEADLINE_LABEL}={deadline}"]


def _late(result: SeriesResult) -> ReasonMessage | None:
    totals = result.totals
    if totals.late <= UNSAFE_LATE_SHARE * totals.runs:
        return None
    longest = max(run.arrival.seconds for run in result.runs)
    if totals.late == totals.late_anyway:
        return ReasonMessage(
            "LongerThanDeadline",
            f"It runs for up to {format_duration(longest)}, so it is late even if it starts at once. Give it longer.",
        )
    return ReasonMessage(
        "UnsteadyLength",
        f"Unsafe to delay on a learned length: {totals.late - totals.late_anyway:,.0f} of {totals.runs:,.0f} runs "
        f"outlasted it and ended late. Annotate it with {MAX_RUNTIME_ANNOTATION}={write_duration(longest)} or more.",
    )


def _frequent(result: SeriesResult) -> ReasonMessage | None:
    gap = median(run.spec.ends_by - run.spec.created for run in result.runs)
    if gap > _SHORT_WINDOW_SECONDS or gap >= median(run.spec.deadline - run.spec.created for run in result.runs):
        return None
    return ReasonMessage(
        "FrequentSchedule", f"It runs every {format_duration(gap)}, and each run must end before the next is due."
    )


def _replaced(result: SeriesResult) -> ReasonMessage | None:
    if not any(run.spec.declared_length_only and not run.start.cmax_seconds for run in result.runs):
        return None
    return ReasonMessage(
        "Replace",
        "Unsafe to delay: concurrencyPolicy Replace would delete a run that overran. "
        f"lacs holds it only once you annotate it with {MAX_RUNTIME_ANNOTATION}.",
    )


def _unmeasured(result: SeriesResult) -> ReasonMessage | None:
    blind = [run for run in result.runs if run.start.reason is Reason.LENGTH_UNKNOWN]
    if 2 * sum(run.arrival.weight * run.at_once.grams for run in blind) <= result.totals.at_once.grams:
        return None
    return ReasonMessage(
        "TooFewRuns",
        f"{len(blind):,} of {counted(len(result.runs), 'run')} started at once, as lacs needs {FEWEST} successes "
        f"to learn a length. Annotate it with {MAX_RUNTIME_ANNOTATION} to save from the first run.",
    )


def _no_slack(result: SeriesResult) -> ReasonMessage | None:
    allowed = fmean(run.spec.ends_by - run.spec.created for run in result.runs)
    kept = fmean(run.start.cmax_seconds for run in result.runs)
    if (1 - DEFAULT_MARGIN_SHARE) * allowed - kept > max(_LITTLE_SLACK * allowed, HOUR):
        return None
    return ReasonMessage(
        "NoSlack",
        f"It has little room to move: lacs keeps {format_duration(kept)} for the run, "
        f"of the {format_duration(allowed)} allowed.{_longer(result)}",
    )


def _flat(result: SeriesResult, trace: Trace) -> ReasonMessage | None:
    if trace.carbon_per_tonne is not None:
        return None
    hours = np.arange(25) * HOUR
    days = np.array([trace.series.means(day * DAY + hours) for day in {run.spec.created // DAY for run in result.runs}])
    days = days[~np.isnan(days).any(axis=1)]
    if not len(days) or (lowest := days.min(axis=1).mean()) < (1 - _LITTLE_SWING) * days.mean():
        return None
    return ReasonMessage(
        "FlatGrid",
        f"The grid is flat: a day's cleanest hour averages {lowest:.0f} g/kWh, and all hours {days.mean():.0f}.",
    )


def _otherwise(result: SeriesResult) -> ReasonMessage:
    best = _hindsight_gain(result)
    if best < 2 * LITTLE_SAVING:
        return ReasonMessage("StartsClean", f"It already starts near the best time that it can reach.{_longer(result)}")
    return ReasonMessage(
        "HardToForesee",
        f"Hindsight would save {best:.0%}, but its lengths or the best hours were hard to foresee.{_longer(result)}",
    )


def _hindsight_gain(result: SeriesResult) -> float:
    return result.totals.share(result.totals.at_once.aim - result.totals.optimum.aim)


def _longer(result: SeriesResult) -> str:
    totals = result.totals
    gain = totals.gain + totals.share(result.longer.aim) if result.longer else 0.0
    return f" Twice the deadline would save {gain:.0%}." if gain >= 2 * LITTLE_SAVING else ""
