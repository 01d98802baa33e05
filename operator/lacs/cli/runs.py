"""Finds the run that a user means by `NAME`, `job/NAME`, `cronjob/NAME` or `cscj/NAME`."""

from typing import NamedTuple

from lacs.api.cron_job import CRON_JOB_LABEL
from lacs.api.labels import DEADLINE_LABEL, scaled_job_name
from lacs.cli.kubectl import Scope
from lacs.model.errors import LacsError
from lacs.model.manifest import (
    RUN_KINDS,
    SCALED_CRON_JOB,
    SCALED_JOB,
    Manifest,
    Ref,
    is_finished,
    is_owned_by,
    target_of,
)
from lacs.workloads.held import LABELLED_KINDS, has_ended, is_held

NAME_HELP = "NAME is a CarbonScaledJob, or KIND/NAME as in cronjob/NAME. A schedule stands for its current run."


class FoundRun(NamedTuple):
    job: Manifest | None
    workload: Manifest | None = None
    """Where the user named it, or its CronJob."""

    def scaled_job(self) -> Manifest:
        if self.job:
            return self.job
        assert self.workload
        if is_held(self.workload):
            why = "It is held, but no operator has seen it yet. Check that one runs."
        else:
            why = f"lacs does not steer it. Runs that are created with the label {DEADLINE_LABEL} get one."
        raise LacsError("NotFound", f"{Ref.of(self.workload)} has no CarbonScaledJob. {why}")


class NoRun(LacsError):
    def __init__(self, schedule: Ref) -> None:
        super().__init__("NotFound", f"{schedule} has no run yet. Try again once its schedule has created one.")


async def find_named(scope: Scope, name: str) -> Manifest:
    return await scope.find(name, SCALED_JOB, SCALED_CRON_JOB, *RUN_KINDS, *LABELLED_KINDS)


async def find_run(scope: Scope, name: str) -> FoundRun:
    return await run_of(scope, await find_named(scope, name))


async def run_of(scope: Scope, found: Manifest) -> FoundRun:
    """Of a schedule's runs, the oldest that has not finished, or else the latest."""
    ref = Ref.of(found)
    if ref.kind == SCALED_JOB:
        return FoundRun(found)
    if ref.kind == SCALED_CRON_JOB:
        jobs = await scope.kube.list(SCALED_JOB, ref.namespace, f"{CRON_JOB_LABEL}={ref.name}")
        return FoundRun(_current(ref, jobs, [job for job in jobs if not is_finished(job)]))
    if ref.kind in RUN_KINDS:
        runs = [each for each in await scope.kube.list(RUN_KINDS[ref.kind], ref.namespace) if is_owned_by(each, found)]
        active = [each for each in runs if not has_ended(each)]
        found = _current(ref, runs, [each for each in active if is_held(each)] or active)
    if job := await scope.kube.get(Ref(SCALED_JOB, ref.namespace, scaled_job_name(found))):
        return FoundRun(job, found)
    jobs = [job for job in await scope.kube.list(SCALED_JOB, ref.namespace) if target_of(job) == Ref.of(found)]
    return FoundRun(_current(ref, jobs, [job for job in jobs if not is_finished(job)]) if jobs else None, found)


def _current(schedule: Ref, runs: list[Manifest], unfinished: list[Manifest]) -> Manifest:
    if not runs:
        raise NoRun(schedule)
    return min(unfinished, key=_age) if unfinished else max(runs, key=_age)


def _age(run: Manifest) -> tuple[str, str]:
    return run["metadata"]["creationTimestamp"], run["metadata"]["name"]
