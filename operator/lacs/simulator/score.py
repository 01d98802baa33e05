"""Replays runs through the operator's own step, and charges each for what it emitted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lacs.accounting.charge import JOULES_PER_KWH
from lacs.accounting.power import Requests, estimate_watts
from lacs.accounting.price import integrate_price
from lacs.engine.replay import Run, replay
from lacs.engine.sizes import legal_sizes
from lacs.model.errors import LacsError
from lacs.model.job import JobSpec, Policy
from lacs.model.price import PriceView
from lacs.model.scaling import Sizes
from lacs.model.series import Floats
from lacs.model.times import Instant, format_duration
from lacs.model.workload import WorkloadState
from lacs.providers.traces import Trace
from lacs.simulator.optimum import Hindsight, optima
from lacs.simulator.summary import Outcome
from lacs.simulator.trials import Trial

MOST_DECISIONS_IN_A_RUN = 20_000
_ROUNDING_SECONDS = 2e-3


class Score(NamedTuple):
    outcomes: dict[Policy, Outcome]
    optimum_grams: float | None


def score(runs: Sequence[tuple[JobSpec, Trial]], trace: Trace, policies: set[Policy]) -> list[Score | str]:
    """For a run that cannot be scored, the words that complete "a run that ...". The runs are of one job."""
    played = [obstacle(spec, trial, trace) or _play(spec, trial, trace, policies) for spec, trial in runs]
    problems = [
        _hindsight(*run, trace) for run, outcomes in zip(runs, played, strict=True) if isinstance(outcomes, dict)
    ]
    spec = runs[0][0]
    best = (None if found is None else grams_of(spec, found.cost) for found in optima(problems, sizes_of(spec)))
    return [Score(outcomes, next(best)) if isinstance(outcomes, dict) else outcomes for outcomes in played]


def sizes_of(spec: JobSpec) -> Sizes:
    return legal_sizes(spec, WorkloadState(replicas=0)).sizes


def _interval_edges(spec: JobSpec) -> Floats:
    """From the job's creation to its deadline, cut at each time of decision."""
    interval = spec.interval_seconds
    inner = interval * np.arange(spec.created // interval + 1, np.ceil(spec.deadline / interval))
    return np.unique(np.concatenate([[spec.created], inner, [spec.deadline]]))


def obstacle(spec: JobSpec, trial: Trial, trace: Trace) -> str | None:
    if spec.deadline <= trial.start:
        return "starts after its deadline"
    end = max(spec.deadline, trial.start + trial.length_seconds / sizes_of(spec).speeds[-1])
    if cause := uncovered(trace, trial.start, end):
        return cause
    if (end - trial.start) / spec.interval_seconds > MOST_DECISIONS_IN_A_RUN:
        raise LacsError(
            "TooManyDecisions",
            f"A run of {format_duration(end - trial.start)} with spec.interval at "
            f"{format_duration(spec.interval_seconds)} is over {MOST_DECISIONS_IN_A_RUN:,} decisions. Raise the "
            f"interval to simulate it; the trace changes only every {format_duration(trace.period_seconds)}.",
        )
    return None


def uncovered(trace: Trace, start: Instant, end: Instant) -> str | None:
    if start < trace.start or end > trace.end + _ROUNDING_SECONDS:
        return "reaches outside the trace"
    return None if trace.covers(start, end - _ROUNDING_SECONDS) else "crosses a gap in the trace"


def _play(spec: JobSpec, trial: Trial, trace: Trace, policies: set[Policy]) -> dict[Policy, Outcome] | str:
    """Or why the run cannot be scored: a late one may outlast the data."""
    view_at = cache(trace.view_at)
    runs = {policy: replay(replace(spec, policy=policy), trial.length_seconds, view_at) for policy in policies}
    last = max(run.finished for run in runs.values())
    if last > spec.deadline and (cause := uncovered(trace, trial.start, last)):
        return cause
    return {policy: charge(spec, run, trace) for policy, run in runs.items()}


def _switch_cost(spec: JobSpec, trace: Trace) -> float:
    """Of one start or stop of one replica, in replica-seconds × g/kWh."""
    return spec.restart_overhead_seconds * float(trace.series.means(np.array([spec.created, spec.deadline]))[0])


def grams_of(spec: JobSpec, cost: float) -> float:
    return cost * (spec.power_watts or estimate_watts(Requests())) * spec.pue / JOULES_PER_KWH


def charge(spec: JobSpec, run: Run, trace: Trace) -> Outcome:
    edges = (spec.created, *(slot.end for slot in run.slots))
    replicas = tuple(slot.replicas for slot in run.slots)
    integrals, _ = trace.series.totals(np.array(edges))
    grams = grams_of(spec, float(integrals @ np.array(replicas)) + _switches(replicas) * _switch_cost(spec, trace))
    cost = cost_of(spec, edges, replicas, trace)
    return Outcome(edges, replicas, grams, run.finished <= spec.deadline + _ROUNDING_SECONDS, cost)


def cost_of(spec: JobSpec, edges: Sequence[Instant], replicas: Sequence[int], trace: Trace) -> float | None:
    """Counted as grams are, with the price in place of the intensity. None without prices."""
    if not trace.prices:
        return None
    price = PriceView(trace.prices.currency, trace.prices.per_kwh)
    spans = zip(pairwise(edges), replicas, strict=True)
    running = sum(size * (integrate_price(price, *span) or 0.0) for span, size in spans if size)
    mean = (integrate_price(price, spec.created, spec.deadline) or 0.0) / (spec.deadline - spec.created)
    return grams_of(spec, running + _switches(replicas) * spec.restart_overhead_seconds * mean)


def _switches(replicas: Sequence[int]) -> int:
    return sum(abs(after - before) for before, after in pairwise((0, *replicas, 0)))


def _hindsight(spec: JobSpec, trial: Trial, trace: Trace) -> Hindsight:
    edges = _interval_edges(spec)
    # Within one sample of the trace a steady size is best, so its intervals can be one slot of a smaller program.
    opening = trace.series.starts.searchsorted(edges[:-2], "right")
    closing = trace.series.starts.searchsorted(edges[2:], "left")
    edges = edges[np.concatenate([[True], opening != closing, [True]])]
    means = np.nan_to_num(trace.series.means(edges))
    return Hindsight(means, np.diff(edges), trial.length_seconds, _switch_cost(spec, trace))
