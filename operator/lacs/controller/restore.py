"""Gives a workload its size back. It reads from the API server, so it works without a running operator."""

from lacs.api.job_status import JobStatus
from lacs.api.run_record import RunRecord
from lacs.controller.jobs.ownership import Leave, ownership_of
from lacs.controller.patches import send_patch
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError, UnknownKind
from lacs.model.manifest import Manifest, target_of, worker_group_of
from lacs.workloads.contract import TAKEN_OVER, Target
from lacs.workloads.registry import adapter_for

TRIES = 6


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


async def restore_size(kube: Kube, job: Manifest, leave: Leave) -> Target | None:
    """The workload as it was just before, if there was anything to write."""
    ownership, status = ownership_of(job), JobStatus.parse(job.get("status") or {}, "status")
    unrecorded = status.original_replicas is None and RunRecord.of(job).original_replicas is None
    if unrecorded and not ownership.steered_from_creation:
        return None  # It was never steered, perhaps for lack of the permission that reading it would need.
    for tries_left in reversed(range(TRIES)):
        target = await read_target(kube, job)
        refusal = target and ownership.adapter.refusal(target)
        if not target or (refusal and refusal.reason not in TAKEN_OVER):
            break
        if not (patch := ownership.restore_patch(status, target, leave)):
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
