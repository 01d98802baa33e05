"""All that differs between a Job that lacs creates and somebody's existing workload."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, TypeAlias

from lacs.api.job import read_job
from lacs.api.job_status import JobStatus
from lacs.engine.sizes import legal_sizes, survivable
from lacs.model.errors import LacsError
from lacs.model.manifest import Manifest, Ref, dig, is_owned_by, target_of
from lacs.model.reasons import ReasonMessage
from lacs.model.workload import Original, WorkloadState
from lacs.workloads.contract import Patch, Place, Target, Workload
from lacs.workloads.job_template import job_from_template, template_replicas
from lacs.workloads.registry import adapter_for


class Leave(Enum):
    """The state to leave a workload in when lacs stops steering it."""

    AS_FOUND = auto()
    """An existing workload gets its original size, and a Job of ours its template's."""
    RUNNING = auto()
    """The same, but work that would never end at that size gets the full size, and so does a Job of ours."""
    RELEASED = auto()
    """As RUNNING, and a Job of ours is no longer deleted with its CarbonScaledJob."""
    DELETED = auto()
    """As AS_FOUND. A Job of ours is deleted too, unless `--cascade=orphan` keeps it: then it gets the full size."""


@dataclass(frozen=True, slots=True)
class _Base:
    job: Manifest

    @property
    def ref(self) -> Ref:
        return target_of(self.job)

    @property
    def adapter(self) -> Workload:
        return adapter_for(self.ref.kind)

    def full_size(self, workload: WorkloadState) -> int:
        try:
            return legal_sizes(read_job(self.job, 0.0), workload).sizes.full
        except LacsError:
            return survivable(self.job["spec"]["maxReplicas"], workload.limits)


class OwnJob(_Base):
    """From `spec.jobTemplate`."""

    steered_from_creation: ClassVar[bool] = True
    can_return: ClassVar[bool] = False
    """Once deleted it is never run again, since nothing shows how far it got."""
    has_original: ClassVar[bool] = False

    def to_create(self, replicas: int | None = None) -> Manifest | None:
        """At the template's own size by default. None once it has been created."""
        if dig(self.job, "status", "target"):
            return None
        return job_from_template(self.job, template_replicas(self.job) if replicas is None else replicas)

    def recognises(self, manifest: Manifest) -> bool:
        return is_owned_by(manifest, self.job)

    def first_refusal(self, target: Target) -> ReasonMessage | None:
        if self.recognises(target.manifest):
            return self.adapter.refusal(target)
        remedy = "Delete it, or steer it through spec.targetRef."
        return ReasonMessage("NameTaken", f"{self.ref} exists, and lacs did not create it. {remedy}")

    def needs_finalizer(self, status: JobStatus) -> bool:
        return not status.finished

    def restore_patch(self, status: JobStatus, target: Target, leave: Leave) -> Patch | None:
        owned, workload = self.recognises(target.manifest), self.adapter.read(target)
        deleted_too = owned and leave is Leave.DELETED and "orphan" not in self.job["metadata"].get("finalizers", ())
        if deleted_too or not (owned or _is_recorded(status, target)):
            return None
        if workload.ending or (status.shadow and workload.replicas):
            patch = None
        elif leave is Leave.AS_FOUND:
            patch = self.adapter.restore(target, Original(template_replicas(self.job)))
        else:
            patch = self.adapter.resize(target, max(self.full_size(workload), workload.replicas))
        if not owned or leave is not Leave.RELEASED:
            return patch
        owners = target.manifest["metadata"]["ownerReferences"]
        others = [each for each in owners if each["uid"] != self.job["metadata"]["uid"]]
        size = patch.body if patch and isinstance(patch.body, dict) else {}
        return Patch(Place(self.ref), size | {"metadata": {"ownerReferences": others}})


class ExistingWorkload(_Base):
    """From `spec.targetRef`."""

    steered_from_creation: ClassVar[bool] = False
    can_return: ClassVar[bool] = True
    has_original: ClassVar[bool] = True
    """It has a size of its own to get back."""

    def to_create(self, replicas: int | None = None) -> Manifest | None:
        return None

    def recognises(self, manifest: Manifest) -> bool:
        return False

    def first_refusal(self, target: Target) -> ReasonMessage | None:
        refusal = self.adapter.refusal(target)
        if refusal or not self.adapter.read(target).ending:
            return refusal
        return ReasonMessage("TargetFinished", f"{self.ref} had already finished. Create it again to have it steered.")

    def needs_finalizer(self, status: JobStatus) -> bool:
        endless = status.target is not None and status.target.endless
        return status.original_replicas is not None and (endless or not status.finished)

    def restore_patch(self, status: JobStatus, target: Target, leave: Leave) -> Patch | None:
        record, workload = status.target, self.adapter.read(target)
        if record is None or status.original_replicas is None or not _is_recorded(status, target):
            return None
        left_at = status.state.replicas if status.finished and status.state else None
        # If another writer has sized it since, that size stands.
        taken_over = record.clash is not None or left_at not in (None, workload.replicas)
        if workload.ending or (taken_over and workload.replicas and record.applied_replicas is None):
            return None
        if not status.original_replicas and not workload.endless and leave in (Leave.RUNNING, Leave.RELEASED):
            return self.adapter.resize(target, self.full_size(workload))
        return self.adapter.restore(target, Original(status.original_replicas, record.original_suspended))


Ownership: TypeAlias = OwnJob | ExistingWorkload


def ownership_of(job: Manifest) -> Ownership:
    return OwnJob(job) if "jobTemplate" in job["spec"] else ExistingWorkload(job)


def _is_recorded(status: JobStatus, target: Target) -> bool:
    return status.target is not None and status.target.uid == target.manifest["metadata"]["uid"]
