"""Stops steering one CarbonScaledJob for good. A release that was cut short can be repeated."""

import time

from lacs.api.job_status import JobStatus
from lacs.controller.patches import set_finalizer
from lacs.controller.restore import TRIES, Leave, full_size, hand_back, read_target
from lacs.controller.status import replace_status, set_conditions
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.model.manifest import (
    BATCH_JOB,
    RELEASED_ANNOTATION,
    Manifest,
    Ref,
    dig,
    has_finalizer,
    is_released,
    target_of,
)
from lacs.model.reasons import Reason, ReasonMessage
from lacs.workloads.contract import Target
from lacs.workloads.job_template import job_from_template, template_replicas
from lacs.workloads.registry import adapter_for

_RELEASED = ReasonMessage(Reason.RELEASED, "It was released, so its workload runs on unsteered. It can be deleted.")


async def release_job(kube: Kube, job: Manifest, *, again: bool = False) -> str:
    """Says what was done. `again` is for an operator that may have resized the workload during an earlier release."""
    if is_fully_released(job) and not again:
        return "already released"
    outcome = "released"
    for tries_left in reversed(range(TRIES)):
        try:
            if RELEASED_ANNOTATION not in (dig(job, "metadata", "annotations") or ()):
                # Before the mark, so that a release which is cut short does this when repeated, and no later one does.
                outcome += await _start_unstarted(kube, job)
                marked = {"uid": job["metadata"]["uid"], "annotations": {RELEASED_ANNOTATION: "true"}}
                job = await kube.patch(Ref.of(job), {"metadata": marked})
            if await hand_back(kube, job, Leave.ORPHANED):
                outcome += f"; {target_of(job)} " + ("runs on by itself" if _owns(job) else "has its size back")
            if has_finalizer(job):
                job = await set_finalizer(kube, job, present=False)
            await _say_so(kube, job)
            break
        except ApiError as error:
            if error.status not in (404, 409) or not tries_left:
                raise
            fresh = await kube.get(Ref.of(job))
            if fresh is None or fresh["metadata"]["uid"] != job["metadata"]["uid"]:
                break
            job = fresh
    return outcome


def is_fully_released(job: Manifest) -> bool:
    conditions = dig(job, "status", "conditions") or ()
    return is_released(job) and not has_finalizer(job) and any(c["reason"] == Reason.RELEASED for c in conditions)


def _owns(job: Manifest) -> bool:
    return "jobTemplate" in job["spec"]


async def _start_unstarted(kube: Kube, job: Manifest) -> str:
    """A Job that was applied while the operator was down would otherwise never run."""
    if not _owns(job) or dig(job, "status", "target") or await read_target(kube, job):
        return ""
    size = full_size(job, adapter_for(BATCH_JOB).read(Target(job_from_template(job, 0))))
    manifest = job_from_template(job, template_replicas(job) if job["spec"].get("dryRun") else size)
    del manifest["metadata"]["ownerReferences"]
    try:
        await kube.create(manifest)
    except ApiError as error:
        if error.status == 409:
            return ""
        if error.transient:
            raise
        return f"; its Job was never created, and cannot be: {error.message}"
    return f"; {target_of(job)} was created, and runs by itself"


async def _say_so(kube: Kube, job: Manifest) -> None:
    if "deletionTimestamp" in job["metadata"] or is_fully_released(job):
        return
    status = JobStatus.parse(job.get("status") or {}, "status")
    calm = dict.fromkeys(("Ready", "DeadlineAtRisk", "ScalingLimited", "Contested"), (False, _RELEASED))
    update: Manifest = {
        "conditions": set_conditions(status.conditions, calm, job["metadata"]["generation"], time.time())
    }
    if not status.finished:
        update |= _RELEASED._asdict() | dict.fromkeys(
            ("desired_replicas", "ready_replicas", "plan", "latest_start_time")
        )
        update["phase"] = "Running" if status.phase == "Waiting" else status.phase
    try:
        await replace_status(kube, job, status.model_copy(update=update).dump())
    except ApiError as error:
        # A user who may edit the job need not be allowed to write its status. The operator then does so.
        if error.status != 403:
            raise
