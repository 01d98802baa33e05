"""Replays each run under each policy, and scores it against running at once and against hindsight."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lacs.accounting.power import Requests, estimate_watts
from lacs.engine.replay import Run, replay
from lacs.engine.sizes import legal_sizes
from lacs.model.errors import LacsError
from lacs.model.job import JobSpec, Policy
from lacs.model.scaling import Sizes
from lacs.model.series import Floats
from lacs.model.times import Instant, format_duration, format_time
from lacs.model.workload import WorkloadState
from lacs.providers.traces import Trace
from lacs.simulator.optimum import Hindsight, optima
from lacs.simulator.summary import Outcome, Summary, summarise
from lacs.simulator.trials import SpecAt, Trial

MOST_DECISIONS_IN_A_RUN = 20_000
_JOULES_PER_KWH = 3.6e6
_ROUNDING_SECONDS = 2e-3
_RUNS_IN_A_BATCH = 25


class LeftOut(NamedTuple):
    start: Instant
    cause: str
    """Completes "a run that ..."."""


class Comparison(NamedTuple):
    """Every list but `left_out` has one entry for each run that was scored, in the order given."""

    trials: list[Trial]
    specs: list[JobSpec]
    outcomes: dict[Policy, list[Outcome]]
    summaries: dict[Policy, Summary]
    run_now_grams: list[float]
    optimum_grams: list[float | None]
    """None where the work does not fit before the deadline."""
    left_out: list[LeftOut]

    @property
    def hindsight_saving(self) -> float | None:
        pairs = [
            (best, now) for best, now in zip(self.optimum_grams, self.run_now_grams, strict=True) if best is not None
        ]
        baseline = sum(now for _, now in pairs)
        return 1 - sum(best for best, _ in pairs) / baseline if baseline else None


def compare(
    spec_at: SpecAt,
    trace: Trace,
    trials: Sequence[Trial],
    policies: Iterable[Policy] = tuple(Policy),
    advance: Callable[[int], None] = lambda _: None,
) -> Comparison:
    """`advance` is told of each run done. Raises LacsError if no run can be scored."""
    policies = tuple(policies)
    result = Comparison([], [], {policy: [] for policy in policies}, {}, [], [], [])
    for trial in trials:
        spec = spec_for(spec_at, trial)
        played = _obstacle(spec, trial, trace) or _play(spec, trial, trace, {Policy.RUN_NOW, *policies})
        if isinstance(played, str):
            result.left_out.append(LeftOut(trial.start, played))
        else:
            result.trials.append(trial)
            result.specs.append(spec)
            result.run_now_grams.append(played[Policy.RUN_NOW].emissions_grams)
            for policy, outcomes in result.outcomes.items():
                outcomes.append(played[policy])
            if len(result.trials) % _RUNS_IN_A_BATCH == 0:
                _add_optima(result, trace)
        advance(1)
    if not result.trials:
        cause = Counter(run.cause for run in result.left_out).most_common(1)
        raise LacsError(
            "NoRuns",
            f"No run can be replayed{f': each {cause[0][0]}' if cause else ''}. The trace covers "
            f"{format_time(trace.start)} to {format_time(trace.end)}. Give a longer one, or runs that fit within it.",
        )
    _add_optima(result, trace)
    for policy, outcomes in result.outcomes.items():
        result.summaries[policy] = summarise(outcomes, result.run_now_grams, result.optimum_grams)
    return result


def spec_for(spec_at: SpecAt, trial: Trial) -> JobSpec:
    spec = spec_at(trial.start)
    if trial.prediction_seconds is None:
        return spec
    return replace(spec, prediction_seconds=min(max(trial.prediction_seconds, spec.cmin_seconds), spec.cmax_seconds))


def sizes_of(spec: JobSpec) -> Sizes:
    return legal_sizes(spec, WorkloadState(replicas=0)).sizes


def interval_edges(spec: JobSpec) -> Floats:
    """From the job's creation to its deadline, cut at each time of decision."""
    interval = spec.interval_seconds
    inner = interval * np.arange(spec.created // interval + 1, np.ceil(spec.deadline / interval))
    return np.unique(np.concatenate([[spec.created], inner, [spec.deadline]]))


def _obstacle(spec: JobSpec, trial: Trial, trace: Trace) -> str | None:
    if spec.deadline <= trial.start:
        return "starts after its deadline"
    end = max(spec.deadline, trial.start + trial.length_seconds / sizes_of(spec).speeds[-1])
    if cause := _uncovered(trace, trial.start, end):
        return cause
    if (end - trial.start) / spec.interval_seconds > MOST_DECISIONS_IN_A_RUN:
        raise LacsError(
            "TooManyDecisions",
            f"A run of {format_duration(end - trial.start)} with spec.interval at "
            f"{format_duration(spec.interval_seconds)} is over {MOST_DECISIONS_IN_A_RUN:,} decisions. Raise the "
            f"interval to simulate it; the trace changes only every {format_duration(trace.period_seconds)}.",
        )
    return None


def _uncovered(trace: Trace, start: Instant, end: Instant) -> str | None:
    if start < trace.start or end > trace.end + _ROUNDING_SECONDS:
        return "reaches outside the trace"
    return None if trace.covers(start, end - _ROUNDING_SECONDS) else "crosses a gap in the trace"


def _play(spec: JobSpec, trial: Trial, trace: Trace, policies: set[Policy]) -> dict[Policy, Outcome] | str:
    """Or why the run cannot be scored: a late one may outlast the data."""
    view_at = cache(trace.view_at)
    runs = {policy: replay(replace(spec, policy=policy), trial.length_seconds, view_at) for policy in policies}
    last = max(run.finished for run in runs.values())
    if last > spec.deadline and (cause := _uncovered(trace, trial.start, last)):
        return cause
    switch_cost = _switch_cost(spec, trace)
    return {policy: _score(spec, run, trace, switch_cost) for policy, run in runs.items()}


def _switch_cost(spec: JobSpec, trace: Trace) -> float:
    """Of one start or stop of one replica, in replica-seconds × g/kWh."""
    return spec.restart_overhead_seconds * float(trace.series.means(np.array([spec.created, spec.deadline]))[0])


def _grams(spec: JobSpec, cost: float) -> float:
    return cost * (spec.power_watts or estimate_watts(Requests())) * spec.pue / _JOULES_PER_KWH


def _score(spec: JobSpec, run: Run, trace: Trace, switch_cost: float) -> Outcome:
    edges = (spec.created, *(slot.end for slot in run.slots))
    replicas = tuple(slot.replicas for slot in run.slots)
    integrals, _ = trace.series.totals(np.array(edges))
    switches = sum(abs(after - before) for before, after in pairwise((0, *replicas, 0)))
    grams = _grams(spec, float(integrals @ np.array(replicas)) + switches * switch_cost)
    return Outcome(edges, replicas, grams, run.finished <= spec.deadline + _ROUNDING_SECONDS)


def _add_optima(result: Comparison, trace: Trace) -> None:
    """For the runs that have none yet."""
    done = len(result.optimum_grams)
    specs, trials = result.specs[done:], result.trials[done:]
    problems = [_hindsight(spec, trial, trace) for spec, trial in zip(specs, trials, strict=True)]
    for spec, optimum in zip(specs, optima(problems, sizes_of(result.specs[0])), strict=True):
        result.optimum_grams.append(None if optimum is None else _grams(spec, optimum.cost))


def _hindsight(spec: JobSpec, trial: Trial, trace: Trace) -> Hindsight:
    edges = interval_edges(spec)
    # Within one sample of the trace a steady size is best, so its intervals can be one slot of a smaller program.
    opening = trace.series.starts.searchsorted(edges[:-2], "right")
    closing = trace.series.starts.searchsorted(edges[2:], "left")
    edges = edges[np.concatenate([[True], opening != closing, [True]])]
    means = np.nan_to_num(trace.series.means(edges))
    return Hindsight(means, np.diff(edges), trial.length_seconds, _switch_cost(spec, trace))
