"""Scores a job's runs under each policy, against running at once and against hindsight."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeAlias

from lacs.model.errors import LacsError
from lacs.model.job import JobSpec, Policy
from lacs.model.times import Instant, format_time
from lacs.providers.traces import Trace
from lacs.simulator.fleet.limit import check_count, demand_of
from lacs.simulator.fleet.sharing import FleetRun, Limit
from lacs.simulator.kinds import links_of
from lacs.simulator.lineup import Lineup
from lacs.simulator.processes import map_in_processes
from lacs.simulator.score import Score, score
from lacs.simulator.summary import Outcome, Summary, summarise
from lacs.simulator.trials import SpecAt, Trial

_DECISIONS_IN_A_BATCH = 240
"""Enough to share the cost of a call to the solver, and few enough to keep progress moving."""


class LeftOut(NamedTuple):
    start: Instant
    cause: str
    """Completes "a run that ..."."""


ScoredRun: TypeAlias = tuple[JobSpec, Trial, Score | str]


class Comparison(NamedTuple):
    """Every list but `runs` and `left_out` has one entry for each run that was scored, in the order given."""

    runs: list[ScoredRun]
    trials: list[Trial]
    specs: list[JobSpec]
    outcomes: dict[Policy, list[Outcome]]
    summaries: dict[Policy, Summary]
    run_now_grams: list[float]
    optimum_grams: list[float | None]
    """None where the work does not fit before the deadline."""
    left_out: list[LeftOut]
    run_now_costs: tuple[float, ...] = ()
    """Empty without prices."""
    shared_limit: bool = False
    """The optimum is then of all the runs together, so only totals can be compared with it."""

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
    workers: int = 1,
) -> Comparison:
    """`advance` is told how many more runs are done. Raises LacsError if no run can be scored."""
    policies, runs = list(policies), [FleetRun(spec_for(spec_at, trial), trial.length_seconds) for trial in trials]
    scores: list[Score | str] = []
    for batch in map_in_processes(partial(score, trace=trace, policies=policies), _batches(runs), workers):
        scores += batch
        advance(len(batch))
    return _collect(runs, trials, scores, policies, trace)


def compare_together(
    lineups: Sequence[Lineup], trace: Trace, policies: list[Policy], limit: Limit, advance: Callable[[int], None]
) -> list[Comparison]:
    """One for each job, with the runs of all in order and under one limit, if any. `advance` is as for `score`."""
    if limit:
        check_count(sum(len(lineup.trials) for lineup in lineups))
    groups = []
    for (job, trials, _), link in zip(lineups, links_of([each.job.source for each in lineups]), strict=True):
        demand = demand_of(job.source.pod, limit)
        specs = ((spec_for(job.spec_at, each), each.length_seconds) for each in trials)
        groups.append([FleetRun(spec, seconds, demand, job.name, link=link) for spec, seconds in specs])
    scores = iter(score([run for runs in groups for run in runs], trace, policies, limit, advance))
    return [
        _collect(runs, lineup.trials, [next(scores) for _ in runs], policies, trace, shared_limit=bool(limit))
        for runs, lineup in zip(groups, lineups, strict=True)
    ]


def merged(parts: Sequence[Comparison]) -> Comparison:
    """Of several jobs, with the runs in the order of their file."""
    runs = sorted((run for part in parts for run in part.runs), key=lambda run: run[1].row)
    return _summed_up(runs, parts[0].outcomes, parts[0].shared_limit)


def _collect(
    runs: Sequence[FleetRun],
    trials: Sequence[Trial],
    scores: Sequence[Score | str],
    policies: Iterable[Policy],
    trace: Trace,
    shared_limit: bool = False,
) -> Comparison:
    if all(isinstance(each, str) for each in scores):
        causes = " or ".join(dict.fromkeys(map(str, scores))) or "would reach outside the trace"
        raise LacsError(
            "NoRuns",
            f"No run can be replayed: each {causes}. The trace covers {format_time(trace.start)} to "
            f"{format_time(trace.end)}. Give a longer one, or runs that fit within it.",
        )
    return _summed_up(list(zip((run.spec for run in runs), trials, scores, strict=True)), policies, shared_limit)


def _summed_up(runs: list[ScoredRun], policies: Iterable[Policy], shared_limit: bool) -> Comparison:
    specs, trials, scores = map(list, zip(*(run for run in runs if isinstance(run[2], Score)), strict=True))
    outcomes = {policy: [each.outcomes[policy] for each in scores] for policy in policies}
    run_now, optimum = [each.outcomes[Policy.RUN_NOW] for each in scores], [each.optimum_grams for each in scores]
    run_now_grams = [each.emissions_grams for each in run_now]
    idle = [spec.idle_share for spec in specs]
    return Comparison(
        runs,
        trials,
        specs,
        outcomes,
        {policy: summarise(each, run_now_grams, optimum, shared_limit, idle) for policy, each in outcomes.items()},
        run_now_grams,
        optimum,
        [LeftOut(trial.start, cause) for _, trial, cause in runs if isinstance(cause, str)],
        tuple(each.cost for each in run_now if each.cost is not None),
        shared_limit,
    )


def spec_for(spec_at: SpecAt, trial: Trial) -> JobSpec:
    spec = spec_at(trial.start)
    if trial.prediction_seconds is None or not spec.length_known:
        return spec
    return replace(spec, prediction_seconds=min(max(trial.prediction_seconds, spec.cmin_seconds), spec.cmax_seconds))


def _batches(runs: list[FleetRun]) -> list[list[FleetRun]]:
    decisions = max([1.0, *((spec.deadline - spec.created) / spec.interval_seconds for spec, *_ in runs)])
    size = max(int(_DECISIONS_IN_A_BATCH / decisions), 1)
    return [runs[first : first + size] for first in range(0, len(runs), size)]
