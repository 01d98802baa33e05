"""Checks that runs can be replayed under a limit."""

from collections.abc import Sequence

from lacs.engine.capacity.peaks import TimedRun
from lacs.engine.sizes import sizes_of
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest
from lacs.model.times import format_duration
from lacs.simulator.fleet.sharing import FleetRun, Limit
from lacs.workloads.quota import pod_shape
from lacs.workloads.requests import format_quantity

MOST_RUNS = 20_000
MOST_INTERVALS = 100_000


def demand_of(pod: Manifest, limit: Limit, pods: int = 1) -> Limit:
    return {name: pods * pod_shape(pod).amount(name) for name in limit}


def check_count(runs: int) -> None:
    if runs > MOST_RUNS:
        raise LacsError(
            "TooManyRuns",
            f"--capacity replays every run, and takes at most {MOST_RUNS:,}. Give fewer jobs, or a shorter trace.",
        )


def check_runs(runs: Sequence[FleetRun], limit: Limit, background: Sequence[TimedRun] = ()) -> None:
    others = {resource.name for run in background for resource in run.demand}
    for resource, amount in limit.items():
        if resource not in others and not any(run.demand[resource] for run in runs):
            raise LacsError(
                "UnusedResource",
                f"--capacity limits {resource}, which no job requests. Check its spelling, or limit pods instead: "
                "only a manifest with a pod template shows what it requests.",
            )
        for run in runs:
            if (needed := sizes_of(run.spec).at_least(1) * run.demand[resource]) > amount * (1 + 1e-9):
                raise LacsError(
                    "NeverFits",
                    f"{run.name} needs {resource}={format_quantity(resource, needed)} to run at all, and --capacity "
                    f"gives {format_quantity(resource, amount)}. Raise it, or leave that job out.",
                )
    covered = reached = queue_ends = 0.0
    for run in sorted(runs, key=lambda run: run.spec.created):
        spec, share = run.spec, max(run.demand[resource] / amount for resource, amount in limit.items())
        queue_ends = max(queue_ends, spec.created) + share * run.length_seconds
        end = max(reached, queue_ends, spec.ends_by if spec.has_deadline else spec.start_by or spec.created)
        covered, reached = covered + end - max(reached, spec.created), end
    shortest = min(run.spec.interval_seconds for run in runs)
    if covered / shortest > MOST_INTERVALS:
        raise LacsError(
            "TooManyDecisions",
            f"Under --capacity these runs take over {MOST_INTERVALS:,} intervals of {format_duration(shortest)}. "
            "Raise the limit or the shortest spec.interval, or give a shorter trace.",
        )
