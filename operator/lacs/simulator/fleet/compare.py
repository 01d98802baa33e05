"""`lacs simulate --capacity`: scores the runs of all the jobs, played together under each policy."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from lacs.model.job import Policy
from lacs.providers.traces import Trace
from lacs.simulator.compare import Comparison, collect, spec_for
from lacs.simulator.fleet.limit import check_count, check_runs, demand_of
from lacs.simulator.fleet.optimum import fleet_optimum
from lacs.simulator.fleet.replay import replay_fleet
from lacs.simulator.fleet.run import FleetRun
from lacs.simulator.lineup import Lineup
from lacs.simulator.score import Score, charge, grams_of, obstacle, uncovered
from lacs.workloads.fields import section


def compare_together(
    lineups: Sequence[Lineup],
    trace: Trace,
    policies: Sequence[Policy],
    limit: Mapping[str, float],
    advance: Callable[[int], None] = lambda _: None,
) -> list[Comparison]:
    """One for each job. `advance` is told of each run that is done, under each policy and under RunNow."""
    check_count(sum(len(lineup.trials) for lineup in lineups))
    rows = [[(spec_for(job.spec_at, trial), trial) for trial in trials] for job, trials, _ in lineups]
    scores: dict[tuple[int, int], Score | str] = {}
    runs: dict[tuple[int, int], FleetRun] = {}
    for number, (lineup, these) in enumerate(zip(lineups, rows, strict=True)):
        demand = demand_of(
            section(lineup.job.source.manifest, "spec", "jobTemplate", "spec", "template", "spec"), limit
        )
        for place, (spec, trial) in enumerate(these):
            if cause := obstacle(spec, trial, trace):
                scores[number, place] = cause
            else:
                runs[number, place] = FleetRun(spec, trial.length_seconds, demand)
    if runs:
        check_runs(list(runs.values()), [lineups[number].job.name for number, _ in runs], limit)
        scores |= zip(runs, _score(list(runs.values()), trace, policies, limit, advance), strict=True)
    return [
        collect(((*run, scores[number, place]) for place, run in enumerate(these)), policies, trace, shared_limit=True)
        for number, these in enumerate(rows)
    ]


def _score(
    runs: list[FleetRun],
    trace: Trace,
    policies: Sequence[Policy],
    limit: Mapping[str, float],
    advance: Callable[[int], None],
) -> list[Score | str]:
    tried = dict.fromkeys((Policy.RUN_NOW, *policies))
    played = {
        policy: replay_fleet(
            [run._replace(spec=replace(run.spec, policy=policy)) for run in runs],
            limit,
            trace.view_at,
            lambda _place, _run: advance(1),
        )
        for policy in tried
    }
    scores: list[Score | str] = []
    for place, (run, best) in enumerate(zip(runs, fleet_optimum(runs, limit, trace.series), strict=True)):
        last = max(each[place].finished for each in played.values())
        outcomes = {policy: charge(run.spec, each[place], trace) for policy, each in played.items()}
        cause = uncovered(trace, run.spec.created, last) if last > run.spec.deadline else None
        scores.append(cause or Score(outcomes, None if best is None else grams_of(run.spec, best)))
    return scores
