"""The writes that start and resize a workload."""

import time

from lacs.controller.context import Context
from lacs.controller.jobs.job import Job
from lacs.controller.jobs.targets import Targets
from lacs.controller.patches import send_patch
from lacs.kube.errors import ApiError
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest
from lacs.model.reasons import ReasonMessage
from lacs.workloads.contract import Target
from lacs.workloads.job_template import job_from_template
from lacs.workloads.registry import adapter_for

CONFLICTS_TOLERATED = 2
"""After this many, a workload whose status never stops changing is patched whatever its version."""


class Writer:
    def __init__(self, context: Context, targets: Targets) -> None:
        self._context, self._targets = context, targets

    async def create(self, job: Job, replicas: int) -> Manifest:
        try:
            return await self._context.kube.create(job_from_template(job.manifest, replicas))
        except ApiError as error:
            if error.transient:
                raise
            remedy = " Correct spec.jobTemplate, then delete this and apply it again." * (error.status in (400, 422))
            raise LacsError("JobRefused", f"Cannot create {job.target_ref}: {error.message}{remedy}") from None

    async def resize(self, job: Job, target: Target) -> None:
        """To the size that status already holds. A refusal is left in the job's memory, for its Ready condition."""
        memory, adapter = job.memory, adapter_for(job.target_ref.kind)
        replicas = job.status.target.applied_replicas if job.status.target else None
        patch = None if replicas is None else adapter.resize(target, replicas)
        if patch is None:
            # A RayJob has nowhere to write to until its cluster exists.
            memory.unapplied, memory.refusal = replicas not in (None, adapter.read(target).replicas), None
            return
        memory.unapplied, memory.patched_wall = True, time.monotonic()
        try:
            answer = await send_patch(
                self._context.kube, target, patch, unchanged=memory.conflicts < CONFLICTS_TOLERATED
            )
        except ApiError as error:
            memory.conflicts += error.status == 409
            if error.transient or error.status == 404:
                raise
            memory.refusal = ReasonMessage(error.reason, f"Cannot resize {job.target_ref}: {error.message}")
            return
        memory.unapplied, memory.refusal, memory.conflicts = False, None, 0
        self._targets.remember(patch.place, answer)
        self._context.metrics.resizes.inc()
        change = f"Resized {job.target_ref} from {adapter.read(target).replicas} to {replicas}."
        await self._context.events.emit(job.manifest, "Resized", f"{change} {job.status.reason}: {job.status.message}")
