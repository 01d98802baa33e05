"""Starts what must start, from what is written in the cluster. It needs no operator and no signal."""

from typing import NamedTuple

from lacs.api.labels import time_in
from lacs.controller.events import Event, Events
from lacs.controller.jobs.ownership import Leave
from lacs.controller.jobs.snapshot import Job
from lacs.controller.jobs.status import latest_start
from lacs.controller.ledger.record import record_if_allowed
from lacs.controller.ledger.runs import run_of
from lacs.controller.patches import set_metadata
from lacs.controller.restore import read_target, restore_size
from lacs.controller.runtime.election import LEASE, LEASE_NAME
from lacs.controller.start import run_at_full_size, start_held
from lacs.engine.deadline import must_start_by
from lacs.kube.client import Kube
from lacs.model.clock import Timeline
from lacs.model.job import DEFAULT_MARGIN_SHARE, JobSpec
from lacs.model.manifest import GROUP, Manifest, Ref, dig, is_released
from lacs.model.times import Instant, parse_time
from lacs.workloads import held

_STARTED = Event("StartedByWatchdog", "lacs watchdog started it: its time had come, and no operator had.", warning=True)


class Round(NamedTuple):
    """One run of the watchdog."""

    wall_now: Instant
    period_seconds: float
    operator_runs: bool
    timeline: Timeline = Timeline()

    def is_due(self, start_by: Instant | None) -> bool:
        """With no operator, all that falls due before the next round. With one, only what it has plainly missed."""
        horizon = self.timeline.at(self.wall_now) + (-1 if self.operator_runs else 1) * self.period_seconds
        return start_by is not None and start_by <= horizon

    def is_stuck(self, job: Manifest) -> bool:
        """It is deleted, and waits for one of our finalizers."""
        metadata = job["metadata"]
        if not any(name.startswith(f"{GROUP}/") for name in metadata.get("finalizers", ())):
            return False
        deleted = metadata.get("deletionTimestamp")
        return bool(deleted) and (not self.operator_runs or self.is_due(self.timeline.at(parse_time(deleted))))

    def needs_full_size(self, job: Job) -> bool:
        status, record = job.status, job.status.target
        if status.finished or job.deleting or is_released(job.manifest):
            return False
        if status.start_by:
            return self.is_due(parse_time(status.start_by))
        spec = job.parsed
        if self.operator_runs or not isinstance(spec, JobSpec) or spec.override_at(self.timeline.at(self.wall_now)):
            return False
        if record is None:
            # It was applied while the operator was away, so its Job has never been created.
            return not job.ownership.has_original and self.is_due(_start_by_spec(job))
        if job.steered and record.applied_replicas == 0 and self.is_due(must_start_by(spec, job.state)):
            return True
        return job.steered and self.is_due(parse_time(status.latest_start_time) if status.latest_start_time else None)


def _start_by_spec(job: Job) -> Instant:
    spec, latest = job.spec, latest_start(job, 0.0)
    if latest is None or not spec.length_known:
        return spec.created
    return min(latest - DEFAULT_MARGIN_SHARE * (spec.deadline - spec.created), spec.start_by or latest)


async def operator_runs(kube: Kube, namespace: str, wall_now: Instant) -> bool:
    lease = dig(await kube.get(Ref(LEASE, namespace, LEASE_NAME)), "spec") or {}
    if not (lease.get("holderIdentity") and lease.get("renewTime")):
        return False
    return bool(wall_now < parse_time(lease["renewTime"]) + lease.get("leaseDurationSeconds", 0))


async def check_run(kube: Kube, run: Manifest, now: Round) -> str | None:
    """Says what was done, if anything."""
    if not held.is_held(run) or not now.is_due(time_in(run, held.START_BY_ANNOTATION)):
        return None
    await start_held(kube, run)
    await Events(kube).emit_on_run(run, _STARTED)
    return "started"


async def check_job(kube: Kube, manifest: Manifest, now: Round) -> str | None:
    """Says what was done, if anything."""
    if now.is_stuck(manifest):
        await restore_size(kube, manifest, Leave.DELETED)
        refusal = await record_if_allowed(kube, manifest)
        await set_metadata(kube, manifest, (), {})
        lost = f"; {refusal.message} Its record: {run_of(manifest, now.timeline).model_dump_json()}" if refusal else ""
        return f"was deleted, and is freed from its finalizer{lost}"
    job = Job.of(manifest, now.timeline)
    if not now.needs_full_size(job) or not await run_at_full_size(kube, job):
        return None
    run = await read_target(kube, manifest) if job.ownership.is_labelled else None
    await (Events(kube).emit_on_run(run.manifest, _STARTED) if run else Events(kube).emit(manifest, *_STARTED))
    return f"{job.ownership.ref} now runs at full size"
