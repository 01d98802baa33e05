"""Puts a workload in a state that needs us no longer. It reads afresh, so it works without a running operator."""

from enum import Enum, auto

from lacs.api.job import read_job
from lacs.api.job_status import JobStatus
from lacs.controller.patches import send_patch
from lacs.engine.sizes import legal_sizes, survivable
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError, UnknownKind
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest, dig, is_owned_by, target_of, worker_group_of
from lacs.model.workload import Original, WorkloadState
from lacs.workloads.contract import TAKEN_OVER, Patch, Place, Target
from lacs.workloads.job_template import template_replicas
from lacs.workloads.registry import adapter_for

TRIES = 6


class Leave(Enum):
    AS_FOUND = auto()
    """A target gets its original size, and a Job of ours its template's."""
    RUNNING = auto()
    """The same, but work that would never end at that size gets the full size, and so does a Job of ours."""
    ORPHANED = auto()
    """The same, and a Job of ours is no longer deleted with its CarbonScaledJob."""


async def read_target(kube: Kube, job: Manifest) -> Target | None:
    ref = target_of(job)
    try:
        manifest = await kube.get(ref)
    except UnknownKind:
        return None
    if manifest is None:
        return None
    place = adapter_for(ref.kind).companion(manifest)
    try:
        companion = await kube.get(*place) if place else None
    except UnknownKind:
        companion = None
    return Target(manifest, companion, worker_group_of(job))


async def hand_back(kube: Kube, job: Manifest, leave: Leave) -> Target | None:
    """The workload as it was just before, if there was anything to write."""
    if "jobTemplate" not in job["spec"] and dig(job, "status", "originalReplicas") is None:
        return None  # It was never steered, perhaps for want of the very right that reading it would need.
    for tries_left in reversed(range(TRIES)):
        target = await read_target(kube, job)
        patch = target and _patch(job, target, leave)
        if not target or not patch:
            break
        try:
            # A busy workload's status changes all the time, and must not hold this up for good.
            await send_patch(kube, target, patch, unchanged=tries_left > TRIES // 2)
        except ApiError as error:
            if error.status not in (404, 409) or not tries_left:
                raise
        else:
            return target
    return None


def full_size(job: Manifest, workload: WorkloadState) -> int:
    try:
        return legal_sizes(read_job(job, 0.0), workload).sizes.full
    except LacsError:
        return survivable(job["spec"]["maxReplicas"], workload.limits)


def _patch(job: Manifest, target: Target, leave: Leave) -> Patch | None:
    status = JobStatus.parse(job.get("status") or {}, "status")
    recorded = status.target is not None and status.target.uid == target.manifest["metadata"]["uid"]
    refusal = adapter_for(target_of(job).kind).refusal(target)
    if refusal and refusal.reason not in TAKEN_OVER:
        return None
    if "jobTemplate" not in job["spec"]:
        return _restore(job, status, target, leave) if recorded else None
    owned = is_owned_by(target.manifest, job)
    if not owned and not recorded:
        return None
    patch = _finish_alone(job, status, target, leave)
    if not owned or leave is not Leave.ORPHANED:
        return patch
    others = [each for each in target.manifest["metadata"]["ownerReferences"] if each["uid"] != job["metadata"]["uid"]]
    size = patch.body if patch and isinstance(patch.body, dict) else {}
    return Patch(Place(target_of(job)), size | {"metadata": {"ownerReferences": others}})


def _restore(job: Manifest, status: JobStatus, target: Target, leave: Leave) -> Patch | None:
    adapter = adapter_for(target_of(job).kind)
    if status.target is None or status.original_replicas is None:
        return None
    workload = adapter.read(target)
    left_at = status.state.replicas if status.finished and status.state else None
    # Whoever else has sized it since then has the later word.
    taken_over = status.target.clash is not None or left_at not in (None, workload.replicas)
    if workload.ending or (taken_over and workload.replicas and status.target.applied_replicas is None):
        return None
    original = Original(status.original_replicas, status.target.original_suspended)
    if not original.replicas and not workload.endless and leave is not Leave.AS_FOUND:
        return adapter.resize(target, full_size(job, workload))
    return adapter.restore(target, original)


def _finish_alone(job: Manifest, status: JobStatus, target: Target, leave: Leave) -> Patch | None:
    adapter = adapter_for(target_of(job).kind)
    workload = adapter.read(target)
    if workload.ending or (status.shadow and workload.replicas):
        return None
    if leave is Leave.AS_FOUND:
        return adapter.restore(target, Original(template_replicas(job)))
    return adapter.resize(target, max(full_size(job, workload), workload.replicas))
