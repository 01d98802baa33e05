"""Keeps a held run behind the CronJobs that `lacs.dev/after` names. It needs no running operator.

A run waits until its `lacs.dev/cronjob-run` says that those runs have ended. That is written from what the API
server holds, so neither a stale cache nor an earlier Job that has since been deleted can start it early or hold it up.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple, Self

from lacs.api.cron_job_run import SCHEDULED_TIMESTAMP_ANNOTATION, CronJobRun
from lacs.api.cron_times import schedule_of, utc_offset_minutes
from lacs.api.labelled_run import CANCELLED_ANNOTATION, REMADE_ANNOTATION, LabelledRun
from lacs.api.labels import awaited, comes_after, time_in
from lacs.api.schedule import Schedule
from lacs.engine.order import Order
from lacs.kube.client import Kube
from lacs.kube.events import Event, Events
from lacs.lifecycle.cron_job_rules import RETURN_WALL_SECONDS, last_scheduled
from lacs.lifecycle.hold_rules import is_manual
from lacs.model.errors import LacsError
from lacs.model.manifest import (
    AFTER_ANNOTATION,
    BATCH_JOB,
    CRON_JOB,
    SCALED_JOB,
    Manifest,
    Ref,
    annotation,
    controlling_owner,
    cron_job_of,
    is_finished,
    is_released,
    target_of,
)
from lacs.model.reasons import Reason, ReasonMessage
from lacs.model.times import MINUTE, Instant, parse_time
from lacs.workloads import held
from lacs.workloads.fields import ending_from_conditions

CREATION_WALL_SECONDS = 2 * MINUTE
"""How long a run waits for an earlier one that is due, and has not been created."""


class EarlierRun(NamedTuple):
    cron_job: str
    job: str
    scheduled: Instant
    ended: Instant | None = None
    failed: bool = False

    @classmethod
    def of(cls, job: Manifest) -> Self | None:
        """None unless a CronJob's schedule made it."""
        if not (owner := cron_job_of(job)) or owner["kind"] != CRON_JOB.name or is_manual(job):
            return None
        ending, scheduled = ending_from_conditions(job, success="Complete"), scheduled_time(job)
        ended = ending and (ending.at or scheduled)
        return cls(owner["name"], job["metadata"]["name"], scheduled, ended, bool(ending and not ending.succeeded))


class Verdict(NamedTuple):
    waits_for: ReasonMessage | None = None
    on_a_job: bool = False
    """Nothing changes until that Job does."""
    warnings: tuple[Event, ...] = ()


def scheduled_time(job: Manifest) -> Instant:
    if origin := CronJobRun.of(job):
        return parse_time(origin.scheduled)
    return time_in(job, SCHEDULED_TIMESTAMP_ANNOTATION) or parse_time(job["metadata"]["creationTimestamp"])


def order_of(cron_jobs: Iterable[Manifest]) -> Order:
    return Order({each["metadata"]["name"]: names for each in cron_jobs if (names := comes_after(each))})


def schedule_beside(cron_job: Manifest, run: Manifest) -> Schedule | None:
    """From its last time. Until it has one, `run` shows the controller manager's zone. None if it cannot be read."""
    last, origin = last_scheduled(cron_job), CronJobRun.of(run)
    offset = utc_offset_minutes(cron_job, last) if last else origin.utc_offset_minutes if origin else 0
    try:
        return schedule_of(cron_job, last or parse_time(cron_job["metadata"]["creationTimestamp"]), offset)
    except LacsError:
        return None


def judge(
    run: Manifest, order: Order, cron_jobs: Mapping[str, Manifest], runs: Iterable[EarlierRun], wall_now: Instant
) -> Verdict:
    """Pure. `cron_jobs` has those that `run` names, if they exist, and `runs` has their Jobs."""
    ours, warnings = scheduled_time(run), []
    runs = [each for each in runs if each.scheduled <= ours]
    for name in awaited(run):
        if _in_cycle(run, order, [name]):
            warnings.append(_ignored(name, "comes after this one in turn. Remove one link of that cycle"))
            continue
        cron_job, theirs = cron_jobs.get(name), [each for each in runs if each.cron_job == name]
        due, created = (_latest_time(cron_job, run, ours), last_scheduled(cron_job)) if cron_job else (0.0, 0.0)
        latest = max((min(due, created), *(each.scheduled for each in theirs)))
        current = [each for each in theirs if each.scheduled >= latest]
        if unfinished := next((each for each in current if each.ended is None), None):
            return Verdict(_waiting(f"Job {unfinished.job} ends"), on_a_job=True)
        if cron_job is None:
            warnings.append(_ignored(name, "does not exist in this namespace. Check its spelling"))
        elif cron_job["spec"].get("suspend"):
            warnings.append(_ignored(name, "is suspended"))
        elif due > latest and _is_still_to_come(cron_job, due, run, theirs, wall_now):
            return Verdict(_waiting(f"the run of CronJob {name} that is due has been created, and has ended"))
        for each in current:
            if each.failed:
                message = f"Job {each.job}, which it comes after, failed. It goes on, as it would without lacs."
                warnings.append(Event("EarlierJobFailed", message, warning=True))
    return Verdict(warnings=tuple(warnings))


def mended(run: Manifest, order: Order) -> dict[str, str]:
    """Annotations that make a held run wait again for those that are no longer in a cycle with it. Empty if none."""
    if not (held.is_held(run) and (origin := CronJobRun.of(run)) and origin.in_cycle):
        return {}
    still = _in_cycle(run, order, origin.in_cycle)
    waited_for = tuple(name for name in origin.waited_for if name in still or name not in origin.in_cycle)
    return {} if still == origin.in_cycle else origin.annotations(waited_for=waited_for, in_cycle=still)


async def keep_order(
    kube: Kube, run: Manifest, wall_now: Instant, failures: Iterable[EarlierRun] = ()
) -> tuple[Manifest, bool]:
    """The run as it then stands, and whether it must wait. `failures` are those seen, whose Jobs may have gone."""
    if not (held.is_held(run) and (origin := CronJobRun.of(run)) and (awaited(run) or origin.in_cycle)):
        return run, False
    # In this order: a CronJob's status names a time only once its Job exists, and a lost Job leaves its record behind.
    namespace = run["metadata"]["namespace"]
    cron_jobs = {each["metadata"]["name"]: each async for each in kube.each(CRON_JOB, namespace)}
    order = order_of(cron_jobs.values())
    if annotations := mended(run, order):
        return await keep_order(kube, await _annotate(kube, run, annotations), wall_now, failures)
    if not (names := awaited(run)):
        return run, False
    jobs = {job["metadata"]["name"]: EarlierRun.of(job) async for job in kube.each(BATCH_JOB, namespace)}
    runs = [*filter(None, jobs.values()), *(each for each in failures if each.job not in jobs)]
    async for job in kube.each(SCALED_JOB, namespace):
        if LabelledRun.of(job) and target_of(job).kind == BATCH_JOB and target_of(job).name not in jobs:
            runs += _may_be_remade(job, wall_now)
    verdict = judge(run, order, cron_jobs, runs, wall_now)
    if verdict.waits_for:
        return run, True
    in_cycle = (*origin.in_cycle, *_in_cycle(run, order, names))
    run = await _annotate(kube, run, origin.annotations(waited_for=(*origin.waited_for, *names), in_cycle=in_cycle))
    for warning in verdict.warnings:
        await Events(kube).emit_on_run(run, warning)
    return run, False


async def _annotate(kube: Kube, run: Manifest, annotations: dict[str, str]) -> Manifest:
    """With its version, so that the Events come once."""
    metadata = {"resourceVersion": run["metadata"]["resourceVersion"], "annotations": annotations}
    return await kube.patch(Ref.of(run), {"metadata": metadata})


def _in_cycle(run: Manifest, order: Order, names: Iterable[str]) -> tuple[str, ...]:
    owner = cron_job_of(run)
    return tuple(name for name in names if owner and order.is_cycle(owner["name"], name))


def _may_be_remade(job: Manifest, wall_now: Instant) -> Iterator[EarlierRun]:
    """For a CarbonScaledJob whose Job has gone."""
    record, deleted = LabelledRun.of(job), job["metadata"].get("deletionTimestamp")
    settled = annotation(job, CANCELLED_ANNOTATION) or annotation(job, REMADE_ANNOTATION) or is_released(job)
    too_old = deleted and wall_now > parse_time(deleted) + RETURN_WALL_SECONDS + CREATION_WALL_SECONDS
    if record and record.owner and controlling_owner(job) and not (settled or too_old or is_finished(job)):
        yield EarlierRun(record.owner.name, target_of(job).name, parse_time(record.owner.run.scheduled))


def _latest_time(cron_job: Manifest, run: Manifest, ours: Instant) -> Instant:
    """Of its schedule, up to ours. 0 once Kubernetes has gone past that, so that only its Jobs count."""
    last, schedule = last_scheduled(cron_job), schedule_beside(cron_job, run)
    return 0.0 if last > ours else (schedule and schedule.latest(schedule.origin, ours)) or last


def _is_still_to_come(cron_job: Manifest, due: Instant, run: Manifest, runs: list[EarlierRun], now: Instant) -> bool:
    """Under Forbid, Kubernetes creates it once the run before has ended, and lacs does if that is too late."""
    patience = cron_job["spec"].get("startingDeadlineSeconds")
    in_time = patience is None or now <= due + patience
    if cron_job["spec"].get("concurrencyPolicy") == "Forbid":
        return in_time or any(each.ended and now < each.ended + CREATION_WALL_SECONDS for each in runs)
    return in_time and now < parse_time(run["metadata"]["creationTimestamp"]) + CREATION_WALL_SECONDS


def _waiting(until: str) -> ReasonMessage:
    return ReasonMessage(Reason.WAITING_FOR_JOB, f"It goes on once {until}, as {AFTER_ANNOTATION} asks")


def _ignored(name: str, why: str) -> Event:
    return Event("OrderIgnored", f"It does not wait for CronJob {name}, which {why}.", warning=True)
